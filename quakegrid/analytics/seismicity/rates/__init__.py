"""How the rate of earthquakes changes in time."""
