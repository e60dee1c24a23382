"""Sorts, operators and terms in canonical form modulo the axioms."""
