"""Completeness, b, the correlation dimension, rate changes and declustering."""
