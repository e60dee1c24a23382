"""Queries that go on for long, and the ways to stop them. The tests use these too."""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from multiprocessing import get_context
from multiprocessing.connection import Connection
from threading import Event, Timer
from time import monotonic, sleep
from typing import NamedTuple

from cru_plugin import LimitExceeded, Limits, Theory

STRATEGIES = ("auto", "variant", "fast", "cr", "cr+fast")
SPAWN = get_context("spawn")

_COUNTER = """
fmod COUNTER is
  sort Bits .
  op nil : -> Bits .
  ops o l next : Bits -> Bits .
  op repeat : Bits Bits -> Bits .
  vars B N : Bits .
  eq next(nil) = l(nil) .
  eq next(o(B)) = l(B) .
  eq next(l(B)) = o(next(B)) .
  eq repeat(nil, B) = next(B) .
  eq repeat(l(N), B) = repeat(N, repeat(N, B)) .
endfm
"""


def builtin(*names: str) -> Theory:
    return Theory.builtin(*names).with_constructors(h=1, pair=2, a=0, b=0)


def join(operator: str, pattern: str, count: int) -> str:
    return f" {operator} ".join(pattern.format(n) for n in range(count))


class Hard(NamedTuple):
    """A query that goes on for seconds at least. `easy` is a problem in the same theory."""

    theory: Callable[[], Theory]
    ask: Callable[[Theory, Limits], object]
    easy: str


def _unifying(name: str, problem: str, easy: str, **options: object) -> Hard:
    return Hard(partial(builtin, name), lambda t, at: t.unify(problem, limits=at, **options), easy)


def _count(theory: Theory, limits: Limits) -> object:
    # With no time limit, rewriting would give up by itself within a second.
    timed = Limits(seconds=limits.seconds or 120, cancel=limits.cancel)
    return theory.normalize(f"repeat({'l(' * 40}nil{')' * 40}, nil)", limits=timed)


_BAGS = f"{join('++', 'X{}', 7)} =? {join('++', 'Y{}', 7)}", "X ++ Y =? a ++ b"
_HASHES = f"{join('xor', 'h(X{})', 12)} =? {join('xor', 'h(Y{})', 12)}", "X xor Y =? a"
_SUMS = f"{join('+', 'h(X{} + Z)', 11)} =? {join('+', 'h(Y{})', 11)}", "X + a =? b"
_POWERS = f"{join('*', 'h(exp(X{}, a))', 9)} =? {join('*', 'h(Y{})', 9)}", "exp(X, a) =? b"
_SHARES = f"{join('++', 'X{}', 9)} <=? " + join("++", "'c{}'", 30)

HARD = {
    **{
        f"unify, {name}, {strategy}": _unifying(name, *problems, strategy=strategy)
        for strategy in STRATEGIES
        for name, problems in (("xor", _HASHES), ("diffie-hellman", _POWERS))
    },
    "unify, abelian-group": _unifying("abelian-group", *_SUMS),
    "unify, multiset": _unifying("multiset", *_BAGS),
    "unify, multiset, minimal": _unifying("multiset", *_BAGS, minimal=True),
    "unifiers": Hard(
        partial(builtin, "xor"), lambda t, at: list(t.unifiers(_HASHES[0], limits=at)), _HASHES[1]
    ),
    "match": Hard(
        partial(builtin, "multiset"), lambda t, at: t.match(_SHARES, limits=at), _BAGS[1]
    ),
    "variants": Hard(
        partial(builtin, "abelian-group"),
        lambda t, at: t.variants(join("+", "X{}", 8), limits=at),
        _SUMS[1],
    ),
    "normalize": Hard(partial(Theory.parse, _COUNTER), _count, "o(B) =? o(next(nil))"),
}


def time_out(hard: Hard, theory: Theory, moment: float) -> tuple[float, LimitExceeded]:
    """The delay from the moment to the query's end, and its error."""
    return _stop(hard, theory, Limits(seconds=moment), monotonic() + moment)


def cancel(hard: Hard, theory: Theory, moment: float) -> tuple[float, LimitExceeded]:
    # Timed from when the event was due, so a query that starves the other thread pays for it.
    event, due = Event(), monotonic() + moment
    timer = Timer(moment, event.set)
    timer.start()
    try:
        return _stop(hard, theory, Limits(cancel=event), due)
    finally:
        timer.join()


def _stop(hard: Hard, theory: Theory, limits: Limits, due: float) -> tuple[float, LimitExceeded]:
    try:
        hard.ask(theory, limits)
    except LimitExceeded as error:
        if monotonic() < due:
            raise
        return monotonic() - due, error
    raise RuntimeError("the query ended by itself, so it is too easy")


@contextmanager
def interrupter() -> Iterator[Callable[[str, float], tuple[float, list[str]]]]:
    """A function that has a child ask a hard query, and sends it Ctrl-C at a moment.

    It returns the delay, and the answers to the easy problem that the same theory then gave.
    """
    ours, theirs = SPAWN.Pipe()
    child = SPAWN.Process(target=_serve, args=(theirs,))
    child.start()
    theirs.close()

    def interrupt(name: str, moment: float) -> tuple[float, list[str]]:
        ours.send(name)
        ours.recv()
        sleep(moment)
        sent = monotonic()
        os.kill(child.pid, signal.SIGINT)
        if not ours.poll(120):
            raise TimeoutError(f"Ctrl-C did not stop {name}")
        stopped, answers = ours.recv()
        return stopped - sent, answers

    try:
        yield interrupt
    finally:
        child.kill()
        child.join()
        ours.close()


def _serve(parent: Connection) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    while True:
        hard = HARD[parent.recv()]
        theory = hard.theory()
        try:
            parent.send("started")
            hard.ask(theory, Limits())
        except KeyboardInterrupt:
            stopped = monotonic()
        else:
            raise RuntimeError("the query ended by itself, so it is too easy")
        parent.send((stopped, [str(answer) for answer in theory.unify(hard.easy)]))
