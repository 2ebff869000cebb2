"""Comparisons and studies in the forms that people read."""
