"""Unification modulo XOR, groups, Diffie-Hellman and any theory with finite variants."""

# Each name is imported when it is first asked for, so a command loads only what it uses.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from cru_plugin.api.declarations import Decomposition, Equation, Operator, Rule
    from cru_plugin.api.index import TermIndex
    from cru_plugin.api.limits import Limits
    from cru_plugin.api.names import Names
    from cru_plugin.api.query import Query, Strategy
    from cru_plugin.api.result import Result, Stats, Variant
    from cru_plugin.api.steps import Path, Step
    from cru_plugin.api.substitution import Substitution
    from cru_plugin.api.term import App, Literal, Var
    from cru_plugin.api.typed import LimitExceeded, Term
    from cru_plugin.builder import TheoryBuilder
    from cru_plugin.check.checker import check_theory
    from cru_plugin.check.report import Finding, Report
    from cru_plugin.errors import (
        CruError,
        Incomplete,
        OptionError,
        ParseError,
        SortError,
        TheoryError,
    )
    from cru_plugin.frames.derivation import Derivation
    from cru_plugin.frames.knowledge import Knowledge, Test
    from cru_plugin.interchange.conversion import convert
    from cru_plugin.interchange.registry import Format, Model, formats, load_model
    from cru_plugin.runtime.host import configure
    from cru_plugin.searching import Search
    from cru_plugin.session.reply import Reply
    from cru_plugin.session.session import Session
    from cru_plugin.storage.json import from_json, to_json
    from cru_plugin.syntax.source import decode_text, read_text
    from cru_plugin.theory import Theory
else:
    _NAMES = {
        "api.declarations": "Decomposition Equation Operator Rule",
        "api.index": "TermIndex",
        "api.limits": "Limits",
        "api.names": "Names",
        "api.query": "Query Strategy",
        "api.result": "Result Stats Variant",
        "api.steps": "Path Step",
        "api.substitution": "Substitution",
        "api.term": "App Literal Var",
        "api.typed": "LimitExceeded Term",
        "builder": "TheoryBuilder",
        "check.checker": "check_theory",
        "check.report": "Finding Report",
        "errors": "CruError Incomplete OptionError ParseError SortError TheoryError",
        "frames.derivation": "Derivation",
        "frames.knowledge": "Knowledge Test",
        "interchange.conversion": "convert",
        "interchange.registry": "Format Model formats load_model",
        "runtime.host": "configure",
        "searching": "Search",
        "session.reply": "Reply",
        "session.session": "Session",
        "storage.json": "from_json to_json",
        "syntax.source": "decode_text read_text",
        "theory": "Theory",
    }
    _HOMES = {name: home for home, names in _NAMES.items() for name in names.split()}

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = __import__(f"{__name__}.{_HOMES[name]}", fromlist=[name])
        return globals().setdefault(name, getattr(home, name))

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__version__ = "0.2.0"

__all__ = [
    "App",
    "CruError",
    "Decomposition",
    "Derivation",
    "Equation",
    "Finding",
    "Format",
    "Incomplete",
    "Knowledge",
    "LimitExceeded",
    "Limits",
    "Literal",
    "Model",
    "Names",
    "Operator",
    "OptionError",
    "ParseError",
    "Path",
    "Query",
    "Reply",
    "Report",
    "Result",
    "Rule",
    "Search",
    "Session",
    "SortError",
    "Stats",
    "Step",
    "Strategy",
    "Substitution",
    "Term",
    "TermIndex",
    "Test",
    "Theory",
    "TheoryBuilder",
    "TheoryError",
    "Var",
    "Variant",
    "check_theory",
    "configure",
    "convert",
    "decode_text",
    "formats",
    "from_json",
    "load_model",
    "read_text",
    "to_json",
]
