"""The two pages on a district."""
