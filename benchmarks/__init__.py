"""Speed and growth, measured. `make bench` runs `__main__`."""
