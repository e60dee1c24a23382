"""`python -m cru_plugin.cli`."""

from cru_plugin.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
