"""The forecasts, and their scores."""
