"""The paper's model in CP-SAT."""
