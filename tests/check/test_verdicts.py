"""Theories whose verdicts are known."""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from cru_plugin import LimitExceeded, Limits, OptionError, Theory, check_theory
from cru_plugin.api.composing import builtin_names

PAPER = Path(__file__).parents[1] / "cases" / "paper"
XOR = "X * X = 0 . X * 0 = X"
GROUP = "X + 0 = X . X + - X = 0 . - - X = X . - 0 = 0"
SPREAD = f"{GROUP} . -(X + Y) = - X + - Y"
GATHERED = "X * 1 = X . g(1) = 1 . g(g(X)) = X . X * g(X) = 1 . g(X) * g(Y) = g(X * Y)"
GATHERED += " . g(g(X) * Y) = X * g(Y) . g(X * Y) * Y = g(X)"


def theory(equations, declarations=""):
    stated = "".join(f"eq {each} . " for each in equations.split(" . "))
    return Theory.parse(
        "fmod T is sort S . ops 0 1 a b c d e : -> S . ops -_ f g h : S -> S . "
        "ops p q : S S -> S . ops _+_ _*_ : S S -> S [assoc comm] . op _;_ : S S -> S [assoc] . "
        f"op _&_ : S S -> S [assoc comm id: 0] . vars X Y K : S . {declarations} {stated} endfm"
    )


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    """No test needs a verdict that comes after a loop or a fork."""
    monkeypatch.setattr("cru_plugin.check.checker._DIVERGENT", 0.05)


def verdicts(report):
    return {finding.verdict for finding in report}


@pytest.mark.parametrize(
    "names", [*builtin_names(), "diffie-hellman,xor,pairs,blind-signing,multiset"]
)
def test_built_in_theories_pass(names):
    report = check_theory(Theory.builtin(*names.split(",")), seconds=None)
    assert report.ok and verdicts(report) == {"holds"}, report


@pytest.mark.parametrize(
    ("file", "module", "counts"),
    [
        ("xor", None, [7]),
        ("abelian-group", None, [4, 47]),
        ("examples", "EXCLUSIVE-OR", [7]),
        ("examples", "DH-CFVP", [2]),
        ("examples", "FASTvsCR", [2, 4]),
    ],
)
def test_the_papers_modules_pass(file, module, counts):
    report = check_theory(Theory.load(PAPER / f"{file}.maude", module), seconds=None)
    assert verdicts(report) == {"holds"}, report
    lines = report["finite-variants"].witness.splitlines()
    assert [int(line.split()[-2]) for line in lines] == counts


@pytest.mark.parametrize(
    ("equations", "method"),
    [
        ("f(g(X)) = X . f(h(X)) = f(a)", "subterm"),
        ("f(X & a) = X", "subterm"),
        ("p(p(X, Y), K) = p(X, p(Y, K)) . q(X, q(Y, K)) = q(q(X, Y), K)", "path order"),
        ("f(g(X)) = g(f(X)) . h(X) = p(f(X), f(X))", "path order"),
        ("f(f(X)) = g(X) . g(g(X)) = f(X)", "interpretation"),
        ("f(f(X)) = g(X) . g(g(X)) = f(X) . h(p(X, Y)) = p(h(X), h(Y))", "interpretations"),
    ],
)
def test_each_method_proves_termination(equations, method):
    finding = check_theory(theory(equations))["termination"]
    assert finding.verdict == "holds" and method in finding.reason


def test_both_presentations_of_a_group_converge_together():
    report = check_theory(theory(f"{SPREAD} . {GATHERED}"))
    assert report["termination"].verdict == report["confluence"].verdict == "holds"
    assert report["finite-variants"].reason == (
        "the variants of -_ keep growing; the variants of _+_ keep growing"
    )


@pytest.mark.parametrize(
    ("equations", "last"),
    [
        ("p(X, Y) = f(p(Y, X))", "with X as Y, Y as X"),
        ("f(X) = g(f(h(X)))", "with X as h(X)"),
        ("f(X) = g(X) . g(a) = f(a)", "(a)"),
        ("g(X & Y) = g(X)", "with Y as 0"),  # a subterm, were it not for the identity
        ("0 = a", "rewrites to a"),
        ("a + b = c + d . c + e = a + e . d + e = b + e", "+ e"),  # each right side is normal
    ],
)
def test_a_loop_is_found_and_nothing_hangs(equations, last):
    report = check_theory(theory(equations))
    assert report["termination"].verdict == "fails" and not report.ok
    assert report["termination"].witness.endswith(last)
    assert report["confluence"].verdict != "holds" != report["finite-variants"].verdict


def test_joinable_pairs_prove_nothing_without_termination():
    report = check_theory(theory("f(f(X)) = f(g(f(X)))"), seconds=0.5)
    assert report.ok and report["termination"].verdict == "unknown"
    assert report["confluence"].verdict == report["finite-variants"].verdict == "unknown"


def test_an_overlap_counts_though_the_rest_of_its_sum_rewrites():
    assert check_theory(theory("X + X + X = f(X)"))["confluence"].verdict == "fails"


def test_a_variable_that_rewrites_is_no_normal_form():
    report = check_theory(
        theory("p(X, Y) = X . p(X, Y) = Y . X | Y = a", "op _|_ : S S -> S [idem] .")
    )
    assert (report["termination"].verdict, report["confluence"].verdict) == ("fails", "unknown")


def test_an_overlap_of_extensions_is_found():
    finding = check_theory(theory("a + b = c . b + d = e"))["confluence"]
    assert finding.verdict == "fails"
    assert sorted(map(str, finding.terms[:3])) == ["a + b + d", "a + e", "c + d"]


@pytest.mark.parametrize(
    "equations",
    [
        "q(p(X, K), p(Y, K)) = p(q(X, Y), K)",
        "h(X + Y) = h(X) + h(Y)",
        "q(X + Y, K) = q(X, K) + q(Y, K) . q(K, X + Y) = q(K, X) + q(K, Y)",
        f"{XOR} . h(X) * h(Y) = h(X * Y) . h(0) = 0",  # too wide a tree to follow layer by layer
    ],
)
def test_homomorphisms_have_endless_variants(equations):
    finding = check_theory(theory(equations))["finite-variants"]
    assert finding.verdict == "fails" and finding.witness.count("rewrites to") == 3


@pytest.mark.parametrize(
    "equations",
    [
        "q(K, p(X, Y)) = p(q(K, X), q(K, Y))",
        "q(K, p(X, Y)) = p(q(K, X), q(K, Y)) . g(X) = q(a, X)",
        f"{XOR} . X * X * Y = Y . h(X * Y) = h(X) * h(Y) . h(0) = 0",
        f"{SPREAD} . X + - X + Y = Y . h(X + Y) = h(X) + h(Y) . h(- X) = - h(X) . h(0) = 0",
    ],
)
def test_a_homomorphism_with_a_solver_passes_and_needs_no_mending(equations):
    given = theory(equations)
    report = check_theory(given.checked(), seconds=None)
    assert report.proved and "solved exactly" in report["finite-variants"].reason
    assert "variant unification" not in repr(report)
    assert given.completed() == given


def test_a_deep_tree_is_not_an_endless_one():
    names = [f"k{n}" for n in range(21)]
    equations = " . ".join(f"{a}(f(X)) = {b}(X)" for a, b in zip(names, names[1:], strict=False))
    finding = check_theory(theory(equations, f"ops {' '.join(names)} : S -> S ."))
    assert "k0(X) has 21 variants" in finding["finite-variants"].witness


def test_xor_lacks_its_extension():
    bare = theory(XOR)
    finding = check_theory(bare)["coherence"]
    assert (finding.verdict, finding.witness) == ("fails", "X * X * Z = Z")
    whole = bare.coherent()
    assert [str(each) for each in whole.equations[2:]] == ["X * X * Z = Z"]
    assert verdicts(check_theory(whole)) == {"holds"}
    assert whole.coherent() is whole
    assert whole.normalize(bare.term("a * b * a")) == bare.normalize("a * b * a") == bare.term("b")


@pytest.mark.parametrize(
    ("equations", "missing"),
    [
        (GATHERED, 3),
        ("a ; b = c", 3),
        ("a & b = c", 1),
        (f"{XOR} . X * X * Y = a", 2),  # the longer sum rewrites, but to something else
        ("X * 0 = 0", 0),
        ("X * X = X . X * X * Y = X * Y", 0),
    ],
)
def test_coherent_adds_what_is_missing(equations, missing):
    bare = theory(equations)
    whole = bare.coherent()
    assert len(whole.equations) - len(bare.equations) == missing
    assert whole.coherent() is whole


def test_a_left_side_that_collapses_to_a_sum_needs_an_extension():
    bare = theory("k(X, a + b) = k(X, c)", "op k : S S -> S [left id: e] .")
    assert check_theory(bare)["coherence"].verdict == "fails"
    assert bare.coherent().equal("a + b + d", "c + d")


def test_an_extension_avoids_names_that_are_taken():
    bare = theory("X * X = 0", "sort Other . var Z : Other .")
    assert check_theory(bare)["coherence"].witness == "X * X * Y = Y * 0"


def test_coherent_obeys_limits():
    with pytest.raises(LimitExceeded):
        theory(GATHERED).coherent(limits=Limits(seconds=0))


def test_a_step_that_raises_a_sort_is_shown():
    sorts = "sort Low . subsort Low < S . op f : Low -> Low ."
    report = check_theory(theory("f(X) = a", sorts))
    assert "of sort Low to a of sort S" in report["well-formed"].witness
    assert report["confluence"].verdict == "unknown"


def test_axioms_that_change_sorts_end_the_checks():
    sorts = "sort Low . subsort Low < S . op _&_ : S S -> Low [assoc comm id: 0] ."
    report = check_theory(theory("f(X) = X", sorts))
    assert [finding.verdict for finding in report.findings] == ["fails", *["unknown"] * 5]


def test_only_false_ctor_claims_fail():
    claims = "op k : S -> S [ctor] . op m : S -> S [ctor] ."
    finding = check_theory(theory("k(m(X)) = X", claims))["constructors"]
    assert finding.verdict == "fails" and "op m" not in finding.witness
    assert finding.witness.endswith("but k(m(X)) rewrites to X")
    # Its arguments are never in normal form, so the equation for k takes nothing away.
    assert check_theory(theory("k(f(X)) = X . f(X) = X", claims))["constructors"].verdict == "holds"
    assert "not free" in check_theory(Theory.builtin("xor"))["constructors"].reason
    assert "is free" in check_theory(Theory.builtin("pairs"))["constructors"].reason


def test_nonexec_equations_are_left_out():
    assert verdicts(check_theory(theory("f(X) = f(f(X)) [nonexec]"))) == {"holds"}


def test_running_out_of_time_is_unknown():
    report = check_theory(Theory.builtin("abelian-group"), seconds=0)
    assert report.ok and report["confluence"].verdict == "unknown"
    assert "time limit" in report["confluence"].reason


def test_bad_arguments_are_refused():
    with pytest.raises(TypeError, match="expected a Theory"):
        check_theory("xor")
    with pytest.raises(OptionError):
        check_theory(Theory.builtin("xor"), seconds=-1)


def test_a_report_is_a_value_that_displays():
    report = check_theory(theory("<b> X = a . <b> X = b", "op <b>_ : S -> S ."))
    assert pickle.loads(pickle.dumps(report)) == report
    assert not report and "confluence       fails" in str(report)
    assert "&lt;b&gt; X rewrites" in report._repr_html_() and "<b> X" not in report._repr_html_()


def test_the_checker_is_imported_on_first_use():
    code = "import sys, cru_plugin; assert 'cru_plugin.check' not in sys.modules"
    subprocess.run([sys.executable, "-c", f"{code}; cru_plugin.check_theory"], check=True)
