"""What the runs show: cross-validation, and the figures over them."""
