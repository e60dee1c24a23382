"""Fuzzing the parsers. See docs/limits.md."""
