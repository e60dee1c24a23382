"""Unification and matching modulo the equations and the axioms."""
