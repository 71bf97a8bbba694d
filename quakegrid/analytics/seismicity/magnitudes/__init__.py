"""How many earthquakes there are of each size."""
