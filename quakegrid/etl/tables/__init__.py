"""Catalogs that are tables with a header, whatever holds them."""
