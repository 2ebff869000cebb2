"""The models for CP-SAT: the cumulative one, and the paper's."""
