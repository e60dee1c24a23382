"""Seeded random theories and queries, on which to hunt for cliffs."""
