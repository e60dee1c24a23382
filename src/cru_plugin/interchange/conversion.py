"""Writing a theory, or a term over it, in another tool's format. See docs/converting.md."""

from __future__ import annotations

import os
import warnings

from cru_plugin.api.core import BUILTIN_UNIFY, hint
from cru_plugin.api.declarations import Equation
from cru_plugin.api.term import App, Term, Var, wrap
from cru_plugin.errors import CruError, OptionError, TheoryError
from cru_plugin.interchange import losses
from cru_plugin.interchange.registry import Format, Model, NativeModel, formats, load_model
from cru_plugin.runtime.depth import deep
from cru_plugin.solvers.permutations import permutes
from cru_plugin.storage.json import to_json
from cru_plugin.syntax import spelling
from cru_plugin.syntax.prelude import MAUDE_MODULES
from cru_plugin.syntax.spec import EquationSpec, ModuleSpec, decode, encode
from cru_plugin.theory import Theory, from_spec

_OWN = ("maude", "json")

# What an adapter's `export` answers for, if it has no `KEEPS`.
_KEPT_BY_DEFAULT = (
    *("sorts", "subsorts", "assoc", "comm", "idem", "identity", "identity_side"),
    *("ctor", "label", "nonexec"),
)


def targets() -> list[str]:
    """The formats that can be written: the library's own, and those of the installed adapters."""
    return sorted({*_OWN, *formats()})


def convert(
    source: Theory | Model | str | os.PathLike[str],
    to: str,
    *,
    term: Term | str | None = None,
    lossy: bool = False,
    reserved: spelling.Reserved = (),
) -> str:
    """The theory of a file or a model in the format `to`; or else `term`, as that text spells it.

    The text of a term is in the source's syntax. What the target cannot hold is a `TheoryError`,
    or with `lossy` a warning; so is, always, the loss of something that no answer depends on.
    `reserved` has names to avoid in Maude's notation, for adapters whose formats are built on it;
    a (name, arity) pair there leaves the name to operators of other arities.
    """
    adapter = None if to in _OWN else formats().get(to)
    if adapter is None and to not in _OWN:
        known = targets()
        advice = hint(to, known) or f"; there are {', '.join(known)}"
        raise OptionError(f"no format is called {to!r}{advice}")
    model = _model(source)
    theory = model.theory
    if term is not None:
        term = theory.term(model.parse_term(term) if isinstance(term, str) else term)
    restoring = spelling.restoring(theory._core.spec)
    spec = theory._core.spec
    labelled = spec._replace(
        equations=tuple(map(spelling.with_old_label, spec.equations)),
        rules=tuple(map(spelling.with_old_label, spec.rules)),
    )
    if any(restoring) or labelled != spec:
        theory, term = _renamed(labelled, term, restoring)
    if to == "json":
        return to_json(theory) + "\n" if term is None else to_json(term)
    if adapter is None:
        for rule in spec.unread_rules if term is None else ():
            warnings.warn(f"a rule is left out: {rule.reason}", stacklevel=2)
        for law in _permuting(theory) if term is None else ():
            warnings.warn(
                f"Maude cannot orient `{law}`, which only permutes its variables, and will "
                "rewrite with it for ever; state it with `comm` or `assoc comm` there",
                stacklevel=2,
            )
        return _maude(theory, term, reserved)
    text, lost = _exported(adapter, to, theory, term)
    grave = [loss.phrase for loss in lost if loss.changes_meaning]
    if grave and not lossy:
        raise TheoryError(
            f"{to} cannot hold {'; '.join(grave)}. A lossy conversion (--lossy) does without."
        )
    for loss in lost:
        warnings.warn(f"{to} cannot hold {loss.phrase}", stacklevel=2)
    return text


def _model(source: Theory | Model | str | os.PathLike[str]) -> Model:
    if isinstance(source, Theory):
        return NativeModel(source)
    if isinstance(source, str | os.PathLike):
        return load_model(source)
    if not isinstance(getattr(source, "theory", None), Theory):
        raise TypeError(f"expected a theory, a model or a path, not {type(source).__name__}")
    return source


@deep
def _renamed(
    spec: ModuleSpec, term: Term | None, renaming: spelling.Renaming
) -> tuple[Theory, Term | None]:
    theory = from_spec(renaming.module(spec))
    if term is not None:
        core, portable = theory._core, renaming.term(encode(term._inner))
        term = wrap(core, decode(core.signature, portable, check_axioms=False))
    return theory, term


def _exported(
    adapter: Format, to: str, theory: Theory, term: Term | None
) -> tuple[str, list[losses.Loss]]:
    try:
        if hasattr(adapter, "export"):
            text, phrases = adapter.export(theory, term)
            keeps = getattr(adapter, "KEEPS", _KEPT_BY_DEFAULT)
            # A term has no annotations to lose.
            lost = losses.unkept(
                theory, keeps, lambda: adapter.loads(text).theory if term is None else theory
            )
            return text, [*map(losses.Loss, phrases), *lost]
        text = adapter.dumps(theory)
        model = adapter.loads(text)
        if term is not None:
            text = model.format_term(model.theory.term(term))
        # It may have kept these in another form, so what seems lost is only warned of.
        lost = losses.missing(theory, model.theory)
        return text, [loss._replace(changes_meaning=False) for loss in lost]
    except CruError:
        raise
    except Exception as error:
        raise CruError(f"the adapter {to} failed: {type(error).__name__}: {error}") from error


def _maude(theory: Theory, term: Term | None, reserved: spelling.Reserved) -> str:
    spec = theory._core.spec
    spec = spec._replace(
        name=spec.name + spelling.TAKEN if spec.name in MAUDE_MODULES else spec.name,
        equations=(*map(spelling.portable, spec.equations), *_xor_extensions(theory)),
        rules=tuple(map(spelling.portable, spec.rules)),
    )
    spec = spelling.with_words(spec)
    theory, term = _renamed(spec, term, spelling.for_maude(spec, reserved))
    return theory.to_maude() if term is None else theory.format(term, implicit=False)


@deep
def _permuting(theory: Theory) -> list[Equation]:
    laws = zip(theory.equations, theory._core.module.equations, strict=True)
    return [law for law, inner in laws if not law.nonexec and permutes(inner)]


def _xor_extensions(theory: Theory) -> list[EquationSpec]:
    """`X * X * Y = Y`, which a built-in XOR goes without but Maude's narrowing needs."""
    laws = [eq for eq in theory.equations if eq.metadata == BUILTIN_UNIFY and eq.variant]
    if any(law.label == "XOR-Extension" for law in laws):
        return []
    found = []
    for law in laws:
        match law.left:
            case App(op, (Var(name, sort) as first, second)) if first == second:
                rest = theory.var(f"{name}'", sort)
                left = theory.app(op, first, first, rest)
                sides = encode(left._inner), encode(rest._inner)
                found.append(EquationSpec(*sides, "XOR-Extension", True, False, BUILTIN_UNIFY))
    return found
