"""hGA, construction and smoothing. Internal: reach them through `malbp.solve`."""
