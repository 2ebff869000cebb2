"""Skill matrices: who can do what, and how fast."""
