"""Oracles and generators that the engine's tests share."""
