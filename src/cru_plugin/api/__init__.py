"""Theories, terms, queries and results, as users see them."""
