"""What an attacker who has seen some messages can derive, and tell apart."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from cru_plugin.api.core import TheoryCore, hint
from cru_plugin.api.limits import Limits
from cru_plugin.api.query import TermLike, Terms, read_within, singles
from cru_plugin.api.run import run
from cru_plugin.api.substitution import Substitution, from_pairs
from cru_plugin.api.term import AnyTerm, Var, show, variables_of, wrap, wrap_variable
from cru_plugin.errors import Incomplete, OptionError
from cru_plugin.frames.conditions import Conditions
from cru_plugin.knowledge.attacker import Attacker, Powers
from cru_plugin.knowledge.deduction import derive, doubt_of, elements_of, evaluation
from cru_plugin.knowledge.equivalence import Comparison
from cru_plugin.knowledge.handles import handle
from cru_plugin.knowledge.recipes import Evaluation
from cru_plugin.knowledge.saturation import saturate
from cru_plugin.knowledge.state import State
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import bind_all
from cru_plugin.terms.term import Term as Inner

if TYPE_CHECKING:
    from cru_plugin.frames.derivation import Derivation


class Test(NamedTuple):
    """Two recipes that are equal in just one of two frames.

    `holds_in` is "left" for the frame that was asked, and "right" for the other.
    """

    left: AnyTerm
    right: AnyTerm
    holds_in: Literal["left", "right"]

    def __str__(self) -> str:
        return f"{self.left} = {self.right}"


setattr(Test, "__test__", False)  # noqa: B010 - or pytest would collect it


class Knowledge:
    """A frame, and all that follows from it. Immutable; `Theory.knowledge` makes one.

    A recipe or a test has been checked. None is a proof; where there is neither, `Incomplete`.
    """

    __slots__ = ("_added", "_before", "_conditions", "_handles", "_powers", "_state", "_terms")
    _conditions: Conditions
    _powers: Powers
    _terms: list[Inner]  # as they were given
    _handles: list[Inner]
    _added: tuple[int, ...]  # the frame's length after each call that built it
    _before: Knowledge | None  # a shorter frame whose work it will reuse
    _state: State | None

    def __init__(self) -> None:
        raise TypeError("make knowledge with Theory.knowledge")

    @property
    def handles(self) -> tuple[Var, ...]:
        """The variables W1 … Wn."""
        return tuple([wrap_variable(self._core, each) for each in self._handles])

    @property
    def frame(self) -> Substitution:
        """From the handles to the frame's terms; and from E1, E2, … to the elements split off."""
        pairs = list(zip(self._handles, self._terms, strict=True))
        if self._powers.split:
            elements = run(lambda context: elements_of(self._saturated(context)), None)
            pairs += [(element.handle, element.value) for element in elements]
        return from_pairs(self._core, pairs)

    def __len__(self) -> int:
        return len(self._terms)

    def add(self, *terms: TermLike, limits: Limits | None = None) -> Knowledge:
        """The knowledge of a longer frame. It goes on from the work on this one."""
        added = _read(self._core, terms, limits)
        return _made(self._conditions, self._powers, self, added, limits)

    def recipe(self, goal: TermLike, *, limits: Limits | None = None) -> AnyTerm | None:
        """A term over the handles and the public operators whose value is the goal, or None."""
        [wanted] = _read(self._core, [goal], limits)

        def search(context: Context) -> Inner | None:
            state = self._saturated(context)
            normal = state.attacker.rewriter.canonical(wanted, context)
            found = derive(state, self._handles, normal, context)
            if found is None:
                doubt = doubt_of(state, normal)
                if doubt is not None:
                    self._vouch("no recipe", doubt, state, context)
            return found

        recipe = run(search, limits)
        return None if recipe is None else wrap(self._core, recipe)

    def distinguish(self, other: Knowledge, *, limits: Limits | None = None) -> Test | None:
        """The smallest test found that holds in just one frame, or None if they are equivalent."""
        frames = self._with(other)

        def search(context: Context) -> Test | None:
            first, second = [frame._whole()._saturated(context) for frame in frames]
            if first.frame == second.frame:
                return None
            comparison = Comparison([first, second], [each._handles for each in frames], context)
            found = comparison.find(self._conditions.sort_classes(context), frames[0]._powers.split)
            if found is None:
                self._vouch("no test", comparison.doubt, first, context)
                return None
            left, right = wrap(self._core, found[0]), wrap(self._core, found[1])
            return Test(left, right, "left" if comparison.frames[0].holds(*found) else "right")

        return run(search, limits)

    def value(self, recipe: TermLike, *, limits: Limits | None = None) -> AnyTerm | None:
        """The normal form of the recipe in this frame, or None if a destructor in it fails."""
        [term] = _read(self._core, [recipe], limits)
        value = run(lambda context: self._evaluation(context).value(term), limits)
        return None if value is None else wrap(self._core, value)

    def derivation(
        self,
        *recipes: TermLike,
        beside: Knowledge | None = None,
        show: Callable[[AnyTerm], str] | None = None,
        limits: Limits | None = None,
    ) -> Derivation:
        """The recipes step by step, with the values in this frame, and in the one `beside` it."""
        from cru_plugin.frames.derivation import derivation

        terms = _read(self._core, recipes, limits)
        frames = (self,) if beside is None else self._with(beside)

        def work(context: Context) -> Derivation:
            evaluations = [frame._evaluation(context) for frame in frames]
            state = frames[0]._saturated(context) if frames[0]._powers.split else None
            return derivation(self._core, terms, evaluations, state, show or str)

        return run(work, limits)

    def __repr__(self) -> str:
        return f"<Knowledge of {len(self._terms):,} term{'s' * (len(self._terms) != 1)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        terms = [wrap(self._core, term) for term in self._terms]
        return _revive, (self._core, self._powers.fields(), terms, self._added)

    @property
    def _core(self) -> TheoryCore:
        return self._conditions.core

    def _vouch(self, missing: str, doubt: str, state: State, context: Context) -> None:
        doubt = doubt or self._conditions.divergence(state.attacker, context)
        if doubt:
            raise Incomplete(f"{missing} was found, but there may be one: {doubt}")

    def _saturated(self, context: Context) -> State:
        """Each call's terms are taken in turn, so no answer depends on earlier questions."""
        before = self._before
        engine = self._core.engine(context)
        if self._state is None:
            if before is not None and before._state is None:
                chain = [before]
                while (earlier := chain[-1]._before) is not None and earlier._state is None:
                    chain.append(earlier)
                while chain:  # each state is freed once the next is made
                    chain.pop()._saturated(context)
            start = None if before is None else before._state
            attacker = Attacker(engine, self._powers) if start is None else start.attacker
            first = 0 if start is None else len(start.frame)
            added = self._messages(attacker, first, context)
            self._state = saturate(attacker, start, added, self._handles, context)
            self._before = None
        return self._state

    def _messages(self, attacker: Attacker, first: int, context: Context) -> list[Inner]:
        """The normal forms of the terms from that place on."""
        terms = self._terms[first:]
        if self._powers.destructors:
            strict = Evaluation(attacker, {}, context)
            for each, term in zip(self._handles[first:], terms, strict=True):
                if strict.value(term) is None:
                    text = show(self._core, term)
                    raise OptionError(f"{each.name} is no message: a destructor fails in {text}")
        return attacker.rewriter.canonical_all(terms, context)

    def _evaluation(self, context: Context) -> Evaluation:
        if self._powers.split:
            return evaluation(self._saturated(context), self._handles, context)
        attacker = Attacker(self._core.engine(context), self._powers)
        frame = bind_all(self._handles, self._messages(attacker, 0, context))
        return Evaluation(attacker, frame, context)

    def _whole(self) -> Knowledge:
        """With no splitting: which element comes off cannot be said of two frames at once."""
        powers = self._powers
        whole = Powers(powers.private, powers.public, powers.destructors, "")
        return self._facing(self._conditions, whole)

    def _with(self, other: object) -> tuple[Knowledge, Knowledge]:
        """Both frames, before one attacker: a name that is private in either is in both."""
        if not isinstance(other, Knowledge):
            raise TypeError(f"expected Knowledge from Theory.knowledge, not {type(other).__name__}")
        if len(other) != len(self):
            raise OptionError(f"the frames have different lengths: {len(self)} and {len(other)}")
        mine, theirs = self._powers, other._powers
        both = Powers(
            mine.private | theirs.private,
            mine.public | theirs.public,
            mine.destructors,
            mine.split or theirs.split,
        )
        first, second = self._facing(self._conditions, both), other._facing(self._conditions, both)
        for one, another in zip(first._handles, second._handles, strict=True):
            if one.sort.kind is not another.sort.kind:
                kinds = f"{one.sort.kind} and {another.sort.kind}"
                raise OptionError(f"{one.name} is of different kinds in the frames: {kinds}")
        return first, second

    def _facing(self, conditions: Conditions, powers: Powers) -> Knowledge:
        """This frame in that theory, before that attacker."""
        if conditions.core is self._core and powers.fields() == self._powers.fields():
            return self
        return _made(conditions, powers, None, conditions.core.translate(self._terms), None)


def knowledge(
    conditions: Conditions,
    frame: Terms,
    private: Iterable[str],
    public: Iterable[str],
    split: str | None,
    limits: Limits | None,
) -> Knowledge:
    """`Theory.knowledge`."""
    core = conditions.core
    terms = _read(core, frame, limits)
    powers = Powers(
        conditions.private | _private(core, _names(private, "private"), terms),
        {core.sort(name).name for name in _names(public, "public")},
        conditions.destructors,
        "" if split is None else _checked_split(core, split),
    )
    return _made(conditions, powers, None, terms, limits)


def _made(
    conditions: Conditions,
    powers: Powers,
    before: Knowledge | None,
    terms: list[Inner],
    limits: Limits | None,
) -> Knowledge:
    """The work waits for the first question, unless limits are given for it."""
    made = Knowledge.__new__(Knowledge)
    made._conditions = conditions
    made._powers = powers
    made._before = before
    made._state = None
    made._terms = terms if before is None else before._terms + terms
    made._handles = [] if before is None else before._handles.copy()
    made._added = (*(() if before is None else before._added), len(made._terms))
    for term in terms:
        new = handle(f"W{len(made._handles) + 1}", term)
        if new.sort.name in powers.public:
            raise OptionError(f"public= takes sorts below {new.sort}, the handles' own")
        made._handles.append(new)
    if limits is not None:
        run(made._saturated, limits)
    return made


def _read(core: TheoryCore, terms: Terms, limits: Limits | None) -> list[Inner]:
    return [group[0] for group in read_within(core, singles(core, terms), limits)]


def _names(names: Iterable[str], option: str) -> list[str]:
    listed = [names] if isinstance(names, str) else list(names)
    for name in listed:
        if not isinstance(name, str):
            raise TypeError(f"{option}= takes names, not {name!r}")
    return listed


def _private(core: TheoryCore, names: list[str], terms: list[Inner]) -> set[str]:
    """A misspelt name is refused, since it would leave a secret public."""
    named = core.signature.named
    found = {name for name in names if name in named}
    strangers = [name for name in names if name not in named]
    variables = {each.name for each in variables_of(terms).values()} if strangers else set()
    for name in strangers:
        literal = core.literal_named(name)
        if literal is not None:
            found.add(literal.key)
        elif name not in variables:
            advice = hint(name, named) or f"; a literal is named as '{name}':Sort"
            raise OptionError(f"private: the theory has no operator {name}{advice}")
    return found


def _checked_split(core: TheoryCore, name: str) -> str:
    symbols = core.signature.named.get(name, []) if isinstance(name, str) else []
    rewritten = {equation.left.symbol for equation in core.module.equations}
    if len(symbols) != 1 or not (symbols[0].assoc and symbols[0].comm) or symbols[0] in rewritten:
        raise OptionError(f"split: {name!r} names no assoc comm operator without equations")
    return name


def _revive(
    core: TheoryCore, fields: Any, terms: list[AnyTerm], added: tuple[int, ...]
) -> Knowledge | None:
    made = None
    conditions, powers = Conditions(core), Powers(*fields)
    for start, end in zip((0, *added), added, strict=False):
        made = _made(conditions, powers, made, _read(core, terms[start:end], None), None)
    return made
