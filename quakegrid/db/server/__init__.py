"""The private PostgreSQL server that quakegrid sets up and runs for its user."""
