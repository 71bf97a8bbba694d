"""Files made from results. Nothing here knows a product by name."""
