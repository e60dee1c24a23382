"""Matching and unification modulo the axioms B."""
