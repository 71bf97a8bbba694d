"""The figures for each district."""
