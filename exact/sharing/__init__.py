"""Shared operations: one model, for CP-SAT and HiGHS, and the search that all the exact solvers make with it."""
