"""The study file: its keys, its defaults, and its errors."""
