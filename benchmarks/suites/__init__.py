"""Each module here is a suite, and is found by its name.

Its `run(settings)` returns a `Table`. It raises `Disagreement` if the engines' answers differ, and
`FileNotFoundError` to be skipped. For `--against`, it may also have `costs(settings)`, which
returns our seconds for each of its cases and does not run Maude.
"""

import pkgutil
from importlib import import_module
from types import ModuleType

NAMES = [module.name.replace("_", "-") for module in pkgutil.iter_modules(__path__)]


def load(name: str) -> ModuleType:
    return import_module(f"{__name__}.{name.replace('-', '_')}")
