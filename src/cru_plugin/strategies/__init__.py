"""The unification strategies, and the engine that runs them."""
