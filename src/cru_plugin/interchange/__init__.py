"""Theories in and out: JSON, other tools' formats, and conversion among them."""
