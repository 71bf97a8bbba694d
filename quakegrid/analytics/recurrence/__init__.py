"""How often earthquakes of each size come."""
