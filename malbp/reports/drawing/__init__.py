"""Charts. Importing any of these imports Matplotlib."""
