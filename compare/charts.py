"""Each chart draws on the Matplotlib axes that it is given, or on new ones, and returns them."""

from compare.reports.charts import profile, progress, spread

__all__ = ["profile", "progress", "spread"]
