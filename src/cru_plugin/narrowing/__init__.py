"""Narrowing, and the variants that it finds."""
