"""Where larger earthquakes are more likely to come."""
