"""Bringing a catalog's magnitudes to one scale."""
