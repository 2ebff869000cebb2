"""Immutable values: instances, questions, solutions, verdicts and results."""
