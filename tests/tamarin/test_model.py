"""Questions about a model, from Python and from the commands."""

import csv

import pytest

from cru_plugin import CruError
from cru_tamarin import load, loads

TEXT = """theory T begin builtins: xor, hashing, diffie-hellman
rule Plain: [ In(x) ] --> [ Out(h(x)) ]
rule Nonces: [ Fr(~x), Fr(~y) ] --> [ Out(~x XOR ~y) ]
rule Product: [ In(x), In(y) ] --> [ Out(x * y) ]
rule Project: [ In(x) ] --> [ Out(<fst(x), diff(x, 'a')>) ]
end"""
MODEL = loads(TEXT)


def test_variants_follow_tamarins_abstraction():
    assert [len(MODEL.rule_variants(rule)) for rule in MODEL.rules] == [1, 2, 1, 2]
    values = [v.substitution(MODEL.parse_term("x")) for v in MODEL.rule_variants("Project")]
    assert [getattr(value, "op", None) for value in values] == [None, "pair"]


def test_variants_where_pairs_reduce():
    model = loads(
        "theory T begin equations: <fst(x), snd(x)> = x rule R: [] --> [A(fst(x), snd(x))] end"
    )
    assert all(variant.term.op not in ("pair", "fst") for variant in model.rule_variants("R"))


def test_facts_unify_only_under_one_name_arity_and_persistence():
    [unifier] = MODEL.unify_facts("A(x XOR 'a', y)", "A('b', h(x))")
    assert MODEL.format_term(unifier["y"]) == "h('a' XOR 'b')"
    assert len(MODEL.unify_facts("A()", "A()")) == 1
    for other in ["B(x)", "A(x, y)", "!A(x)", "A(h(x))"]:
        assert not MODEL.unify_facts("A(x)", other)


def test_a_diff_rule_has_two_sides():
    sides = [MODEL.format_term(side.terms[-1]) for side in MODEL.sides("Project")]
    assert sides == ["<fst(x), x>", "<fst(x), 'a'>"]


def test_commands_speak_tamarins_syntax(cru, tmp_path):
    path = tmp_path / "model.spthy"
    path.write_text(TEXT)
    assert "x --> 'a' XOR ~n\n" in cru("unify", "--theory", path, "h(~n XOR x) =? h('a')").stdout
    assert "x --> <new." in cru("variants", "--theory", path, "--rule", "Project").stdout
    table = cru("variants", "--theory", path).stdout.split()
    assert table[2:] == ["Plain", "1", "Nonces", "2", "Product", "1", "Project", "2"]


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


@pytest.fixture(scope="module")
def public(shared):
    folder = shared / "cases/tamarin-models"
    return folder, {path.name: load(path) for path in folder.glob("*.spthy")}


def test_public_models_load_and_their_terms_survive_printing(public):
    folder, models = public
    expected = {row["file"]: int(row["written_rules"]) for row in rows(folder / "models.tsv")}
    assert {name: len(model.rules) for name, model in models.items()} == expected
    for model in models.values():
        for term in {term for rule in model.rules for term in rule.terms}:
            assert model.parse_term(model.format_term(term)) == term


def test_public_rules_have_the_variants_that_tamarin_counted(public):
    folder, models = public
    for row in rows(folder / "variants.tsv"):
        assert len(models[row["file"]].rule_variants(row["rule"])) == int(row["variants"]), row


def test_traps_load_unless_they_are_malformed(shared):
    paths = list((shared / "cases/traps").glob("*.spthy"))
    assert paths
    for path in paths:
        word = path.read_text().splitlines()[0].split()[-1]
        if word in ("accepted", "confluence", "variant"):
            assert load(path).rules
        else:
            with pytest.raises(CruError) as caught:
                load(path)
            assert word in caught.value.reason
