"""Shared operations: how soon there is a plan, how near its bound it ends, and the memory that takes."""
