"""Tamarin's models and terms."""
