"""One module for each catalog format. Each recognises its files by their content."""
