"""The compatibility promise: what a release offered stays as it was."""

from pathlib import Path

from support.surface import describe, extends, surface

PROMISED = set(Path(__file__).with_name("surface.txt").read_text(encoding="utf-8").splitlines())


def test_nothing_promised_is_removed_or_changed():
    lines = set(surface())
    changed = sorted(PROMISED - lines)
    assert [old for old in changed if not any(extends(new, old) for new in lines)] == []


def test_nothing_becomes_public_by_accident():
    assert sorted(set(surface()) - PROMISED) == [], "add these to surface.txt, or hide them"


def test_a_changed_name_order_or_default_shows():
    versions = [lambda a, b=1: 0, lambda a, c=1: 0, lambda a, b=2: 0, lambda a, *, b=1: 0]
    assert len({tuple(describe("f", version)) for version in versions}) == len(versions)


def test_only_optional_parameters_at_the_end_extend_a_signature():
    for new in ["f(a, b=1, c=2)", "f(a, b=1, *, c=())"]:
        assert extends(new, "f(a, b=1)")
    for new in ["f(a, b=1, *, c)", "f(a, c=2, b=1)", "f(a, b=12)", "f(a)", "g(a, b=1, c=2)"]:
        assert not extends(new, "f(a, b=1)")
    assert extends("f(*, a=1, b=2, **options)", "f(*, a=1, **options)")
