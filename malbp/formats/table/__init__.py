"""From grids of cells to an instance: find the table, its columns and its precedence."""
