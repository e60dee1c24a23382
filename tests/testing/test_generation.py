import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

from cru_plugin import OptionError, SortError, Theory
from cru_plugin.testing import TheoryLaws, problems, substitutions, terms

XOR = Theory.builtin("xor").with_constructors(h=1)
# Three kinds, sorts without constants, overloading within and across kinds, identities, a kind.
AWKWARD = Theory.parse("""fmod AWKWARD is
  sorts Key Nonce Msg Elem Bag Lonely .
  subsorts Key Nonce < Msg . subsort Elem < Bag .
  op empty : -> Bag . op _&_ : Bag Bag -> Bag [assoc comm id: empty] .
  op wrap : Msg -> Elem . op size : Bag -> Nonce . op X : -> Nonce .
  op inv : Key -> Key . op inv : Msg -> Msg . op inv : Bag -> Bag .
  op enc : Key Msg -> Msg . op dec : Key Msg -> Msg . op open : Elem ~> Msg .
  op mix : Msg Msg -> Msg [comm] .
  var K : Key . var M : Msg . var Y : Bag .
  eq dec(K, enc(K, M)) = M [variant] . eq inv(inv(K)) = K [variant] .
  eq open(wrap(M)) = M [variant] .
endfm""")
THEORIES = pytest.mark.parametrize(
    "theory", [XOR, AWKWARD, Theory.builtin("diffie-hellman-basic")], ids=lambda t: t.name
)
few = settings(max_examples=40)
unshrunk = settings(phases=[Phase.generate], max_examples=500)


class TestAwkward(TheoryLaws):
    theory = AWKWARD
    examples = 30


@pytest.mark.parametrize("sort", AWKWARD.sorts)
@settings(max_examples=15)
@given(data=st.data())
def test_every_sort_has_terms_and_ground_ones(sort, data):
    assert AWKWARD.is_subsort(data.draw(terms(AWKWARD, sort)).sort, sort)
    assert not data.draw(terms(AWKWARD, sort, variables=0)).variables


@THEORIES
@few
@given(data=st.data())
def test_substitutions_are_sorted_normal_and_idempotent(theory, data):
    term = data.draw(terms(theory))
    assert term.sort in theory.sorts
    whole = data.draw(substitutions(theory, term.variables, ground=True))
    assert not whole(term).variables
    substitution = data.draw(substitutions(theory))
    for variable, value in substitution.items():
        assert theory.is_subsort(value.sort, variable.sort)
        assert theory.normalize(value) == value == substitution(value)


@THEORIES
@few
@given(data=st.data())
def test_a_planted_solution_solves_its_problem(theory, data):
    problem = data.draw(problems(theory, planted=True))
    assert set(problem.solution) == set(problem.variables)
    assert len(problem.variables) <= 3
    for left, right in problem:
        assert {left.sort, right.sort} <= set(theory.sorts)
        assert theory.equal(problem.solution(left), problem.solution(right))
    assert theory.unify(problem) == theory.unify(str(problem))


def test_problems_are_varied():
    axioms = XOR.without_equations()
    for wanted in (
        lambda problem: not XOR.unify(problem),
        lambda problem: len(XOR.unify(problem)) > 1,
        lambda problem: problem.solution and not axioms.unify(problem),
        lambda problem: len(problem) == 2,
    ):
        assert wanted(find(problems(XOR), wanted, settings=unshrunk))


def test_redexes_come_up_where_random_arguments_would_not_fit():
    theory = Theory.builtin("signing")
    term = find(terms(theory), lambda term: theory.normalize(term) != term)
    assert str(term) == "verify(sign(X, X), X, pk(X))"


def test_cases_shrink():
    assert str(find(terms(XOR), lambda term: "h(" in str(term))) == "h(X)"
    assert len(str(find(problems(XOR), lambda problem: not XOR.unify(problem)))) <= len(
        "zero =? h(X)"
    )


def test_bad_arguments_are_reported_at_once():
    with pytest.raises(SortError, match="Mgs"):
        terms(XOR, "Mgs")
    with pytest.raises(OptionError, match="max_equations"):
        problems(XOR, max_equations=0)
    with pytest.raises(TypeError, match="Theory"):
        substitutions("xor")
