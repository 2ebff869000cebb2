"""A plan as a table. Planners edit these, so no derived figure is believed."""
