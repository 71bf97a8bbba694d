"""`python -m quakegrid`."""

from quakegrid.cli import main

if __name__ == "__main__":
    main()
