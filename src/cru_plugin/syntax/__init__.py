"""Maude's notation, read and written: modules, mixfix terms and commands."""
