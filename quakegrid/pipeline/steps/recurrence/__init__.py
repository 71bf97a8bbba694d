"""Recurrence: the fits of each zone, and the tables made of them."""
