import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import pytest
from benchmarks.hard import STRATEGIES

from support.workload import JOBS, cold_theory

ROOT = Path(__file__).parents[2]
SCRIPT = b"""
fmod SUMS is
  sorts Elem Sum . subsort Elem < Sum .
  ops a b c : -> Elem . op 0 : -> Sum . op h : Sum -> Sum .
  op _+_ : Sum Sum -> Sum [assoc comm] .
  vars X Y Z W : Sum .
  eq X + 0 = X [variant] . eq X + X = 0 [variant] . eq X + X + Y = Y [variant] .
endfm
get variants X + Y .
variant unify X + Y =? h(Z) + a .
variant unify h(X) + h(Y) =? h(a) + h(E:Elem) .
filtered variant unify X + a =? Y + b .
variant match X + Y <=? a + h(Z) .
unify X + Y =? Z + W .
match X + Y <=? a + b + c .
reduce c + W + b + Z + a + c .
"""


@pytest.fixture
def restless_threads():
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    yield
    sys.setswitchinterval(usual)


def test_eight_threads_on_a_cold_theory_get_the_answers_that_one_gets(restless_threads):
    alone, shared, together = cold_theory(), cold_theory(), Barrier(8)
    expected = [job(alone) for job in JOBS]

    def work(thread):
        # Threads go in twos, so they race both for the same table and for different ones.
        order = list(range(thread // 2, len(JOBS), 4))
        random.Random(thread // 2).shuffle(order)
        together.wait()
        return [(number, JOBS[number](shared)) for number in order]

    with ThreadPoolExecutor(8) as pool:
        found = [item for items in pool.map(work, range(8)) for item in items]
    assert sorted(found) == sorted(2 * list(enumerate(expected)))


def outputs(words, seeds, text=b""):
    """The different things that the command prints, under the hash seeds."""
    path = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), str(ROOT)]))

    def run(seed):
        environment = os.environ | {"PYTHONHASHSEED": seed, "PYTHONPATH": path}
        return subprocess.check_output(words, input=text, env=environment, cwd=ROOT / "tests")

    with ThreadPoolExecutor() as pool:
        return set(pool.map(run, map(str, seeds)))


def test_the_api_prints_the_same_under_any_hash_seed():
    [output] = outputs([sys.executable, "-m", "support.workload"], [0, 1, 4242])
    assert len(output.splitlines()) == len(JOBS)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_cru_run_prints_the_same_under_any_hash_seed(strategy, cru_command):
    seeds = 0, 1 + STRATEGIES.index(strategy)
    [output] = outputs([*cru_command, "run", "--strategy", strategy, "-"], seeds, SCRIPT)
    assert b"Unifier 2" in output
    assert b"Variant 7" in output
