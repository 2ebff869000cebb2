"""An unpaced line whose times vary: the simulator, and a search that it guides. See docs/simulation.md."""
