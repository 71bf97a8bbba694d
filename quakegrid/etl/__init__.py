"""Reading catalogs, zones and faults from the files that people have."""
