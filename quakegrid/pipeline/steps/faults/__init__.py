"""Stress transfer, fault probabilities and the slip budget."""
