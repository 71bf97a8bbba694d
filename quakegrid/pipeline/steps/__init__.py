"""One module for each product: its section of the study, and how it is computed."""
