"""The worked cases. Their verdicts are model-labelled; `checked` lists what confirmed each."""

import json
from functools import cache
from pathlib import Path

import pytest

from cru_plugin import Theory
from support.recipes import check_recipe, check_test

WORKED = json.loads(Path(__file__).with_name("cases.json").read_text(encoding="utf-8"))


@cache
def theory_named(name):
    return Theory.parse(WORKED["theories"][name])


@pytest.mark.parametrize("case", WORKED["cases"], ids=lambda case: case["name"])
def test_each_case_gets_its_verdict(case):
    theory, private = theory_named(case["theory"]), case["private"]
    if "goal" not in case:
        left, right = (theory.knowledge(case[side], private=private) for side in ("left", "right"))
        test = left.distinguish(right)
        assert (test is None) == case["equivalent"]
        assert (right.distinguish(left) is None) == case["equivalent"]
        if test is not None:
            check_test(theory, left, right, test, private)
        return
    known = theory.knowledge(case["frame"], private=private)
    recipe = known.recipe(case["goal"])
    assert (recipe is not None) == case["derivable"]
    if recipe is not None:
        check_recipe(theory, known, recipe, case["goal"], private)
        size, known_size = (len([*t.subterms()]) for t in (recipe, theory.term(case["recipe"])))
        assert size <= known_size + 1
