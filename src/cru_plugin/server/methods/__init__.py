"""What is served. A method of the API needs one line; a function adapts what JSON lacks."""

import cru_plugin
from cru_plugin.server.methods import (  # noqa: F401 - each registers its own
    indexes,
    knowledge,
    queries,
    rules,
    terms,
    theories,
)
from cru_plugin.server.registry import METHODS, served


@served()
def version() -> str:
    return cru_plugin.__version__


@served()
def methods() -> object:
    return {name: [method.names for method in METHODS[name]] for name in sorted(METHODS)}
