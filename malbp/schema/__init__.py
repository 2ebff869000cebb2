"""Immutable values: the instance, the question, and a line as it is given and as it is evaluated."""
