"""From text, a workbook or Python values to grids of cells. What the cells mean is for `table` to say."""
