"""Narrowing with rules. docs/searching.md argues what it finds."""
