"""Faults: their earthquakes, the stress that they pass on, and when they may break."""
