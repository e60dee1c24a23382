"""Two public names that a type checker should know more about than their own layers can say."""

from typing import TYPE_CHECKING, Any

__all__ = ["LimitExceeded", "Term"]

if TYPE_CHECKING:
    from cru_plugin import errors
    from cru_plugin.api.result import Result
    from cru_plugin.api.term import AnyTerm as Term

    class LimitExceeded(errors.LimitExceeded):
        partial: Result[Any]

else:
    from cru_plugin.api.term import Term
    from cru_plugin.errors import LimitExceeded
