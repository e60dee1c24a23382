"""Testing a theory: Hypothesis strategies, a ready-made suite of laws, and snapshots."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cru_plugin.testing.generation import Problem, problems, substitutions, terms
    from cru_plugin.testing.laws import TheoryLaws
    from cru_plugin.testing.secrecy import Secret
    from cru_plugin.testing.snapshots import Snapshot

__all__ = ["Problem", "Secret", "Snapshot", "TheoryLaws", "problems", "substitutions", "terms"]

_MODULES = {"TheoryLaws": "laws", "Secret": "secrecy", "Snapshot": "snapshots"}


def __getattr__(name: str) -> object:
    # Every run of pytest imports the plugin, and so this package. Hypothesis is slow to import.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        return getattr(import_module(f"{__name__}.{_MODULES.get(name, 'generation')}"), name)
    except ModuleNotFoundError as error:
        raise ImportError(f"{name} needs {error.name}: install cru-plugin[testing]") from error
