"""A small protocol analyzer that searches backwards from a leaked secret."""
