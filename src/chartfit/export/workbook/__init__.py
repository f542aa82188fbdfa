"""One layout of cells, and a writer for each file format."""
