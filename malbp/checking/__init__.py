"""The verifier. It shares no logic with a solver, and so imports nothing from `reasoning`."""
