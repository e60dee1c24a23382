"""The compatibility promise: what a release offered stays as it was."""

from pathlib import Path

from support.surface import describe, surface

PROMISED = set(Path(__file__).with_name("surface.txt").read_text(encoding="utf-8").splitlines())


def test_nothing_promised_is_removed_or_changed():
    assert sorted(PROMISED - set(surface())) == []


def test_nothing_becomes_public_by_accident():
    assert sorted(set(surface()) - PROMISED) == [], "add these to surface.txt, or hide them"


def test_a_changed_name_order_or_default_shows():
    versions = [lambda a, b=1: 0, lambda a, c=1: 0, lambda a, b=2: 0, lambda a, *, b=1: 0]
    assert len({tuple(describe("f", version)) for version in versions}) == len(versions)
