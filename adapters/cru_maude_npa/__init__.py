"""Maude-NPA's protocols and terms."""
