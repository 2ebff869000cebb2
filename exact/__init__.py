"""The exact solvers. Internal: reach them through `malbp.solve`."""
