"""Make the runs, here or on a cluster."""
