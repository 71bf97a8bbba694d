"""PostGIS as the record: the private server, the schema, and reading and writing."""
