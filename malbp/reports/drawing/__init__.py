"""Charts. Matplotlib is imported here and nowhere else in `malbp`."""
