"""Telling main shocks from their foreshocks and aftershocks."""
