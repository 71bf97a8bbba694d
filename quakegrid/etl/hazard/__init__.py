"""The files that the shaking hazard reads."""
