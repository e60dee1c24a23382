"""Times cru-plugin beside Maude. Run `python -m benchmarks --help` from the checkout."""
