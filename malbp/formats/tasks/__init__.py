"""Task tables: their fields, and how their rows become tasks."""
