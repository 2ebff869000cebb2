"""Keep runs and proofs in a folder, and read back what was stored or saved."""
