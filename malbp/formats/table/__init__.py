"""What all tables share: finding the block in a grid, matching columns to fields, and reading their cells."""
