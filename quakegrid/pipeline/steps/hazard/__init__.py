"""The shaking hazard: its keys, its sources, and its maps and tables."""
