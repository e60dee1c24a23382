"""The cheap checks that come before a command calls an answer complete."""

from __future__ import annotations

from argparse import Namespace

from cru_plugin import Model
from cru_plugin.cli import console, models


def is_unfit(args: Namespace, model: Model) -> bool:
    """Whether answers in the theory cannot be trusted to be all. If so, say why."""
    if args.no_check or models.is_builtin(args.theory) or not model.theory._core.spec.equations:
        return False
    from cru_plugin.check.screening import find_fault

    fault = find_fault(model.theory._core, model.format_term)
    if fault is not None:
        console.say(f"warning: answers may be missing, as {fault}")
    return fault is not None
