"""From bytes to tables of cells, for each format."""
