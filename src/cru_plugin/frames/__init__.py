"""`Knowledge` as users see it: its verdicts, their conditions, and derivations to read."""
