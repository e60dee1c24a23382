"""The benchmark command's parts. Nothing here depends on a time."""

import sys

import pytest
from benchmarks import baseline, referee, suites
from benchmarks.report import Settings


@pytest.mark.parametrize("name", suites.NAMES)
def test_each_suite_loads(name):
    assert callable(suites.load(name).run)


def test_engines_disagree_if_only_one_that_ended_has_answers():
    referee.compare_existence([1, 0, None, 2], [57, 0, 0, None])
    with pytest.raises(referee.Disagreement, match="command 2"):
        referee.compare_existence([1, 0], [1, 3])


@pytest.mark.parametrize(("ours", "slower"), [(1.05, False), (1.2, True)])
def test_a_suite_may_be_a_tenth_slower_than_another_installs(ours, slower, monkeypatch):
    monkeypatch.setattr(baseline, "_best_costs", lambda *_: [{"case": 1.0}, {"case": ours}])
    table, failed = baseline.compare(["paper", "memory"], Settings(1, 1, ()), sys.executable)
    assert failed == slower
    assert "Not compared: `memory`" in str(table)
