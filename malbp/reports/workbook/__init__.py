"""A plan as a workbook whose formulas follow an engineer's changes. `malbp/formats/plans/` reads it back."""
