"""Other tools' formats: what an adapter provides, and conversion between them."""
