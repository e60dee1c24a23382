"""What the host lets us do to its interpreter."""

from __future__ import annotations

allowed = {"tune_collector": True, "raise_recursion_limit": True}


def configure(
    *, tune_collector: bool | None = None, raise_recursion_limit: bool | None = None
) -> dict[str, bool]:
    """Allow or forbid changes to settings of the whole process, from now on.

    Without `tune_collector`, long searches are slower. Without `raise_recursion_limit`, a term
    that is too deep for the limit raises `LimitExceeded`. None leaves a setting as it is.
    Returns the settings as they were, so that `configure(**before)` restores them.
    """
    before = dict(allowed)
    given = {"tune_collector": tune_collector, "raise_recursion_limit": raise_recursion_limit}
    allowed.update({name: bool(value) for name, value in given.items() if value is not None})
    return before
