"""Finding, among many terms, those that may unify with one, or match it either way."""
