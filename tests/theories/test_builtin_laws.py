"""Every built-in theory keeps the laws."""

from cru_plugin import Theory
from cru_plugin.api.composing import builtin_names
from cru_plugin.testing import TheoryLaws


class Laws(TheoryLaws):
    examples = 25


def with_hash(*names):
    """Sums and powers need a free operator to have more than one unifier."""
    return Theory.builtin(*names).with_constructors(h=1)


class TestXor(Laws):
    theory = with_hash("xor")


class TestAbelianGroup(Laws):
    theory = with_hash("abelian-group")


class TestDiffieHellman(Laws):
    theory = with_hash("diffie-hellman")


class TestDiffieHellmanBasic(Laws):
    theory = Theory.builtin("diffie-hellman-basic")


class TestBilinearPairing(Laws):
    theory = Theory.builtin("bilinear-pairing")


class TestPairs(Laws):
    theory = Theory.builtin("pairs")


class TestSymmetricEncryption(Laws):
    theory = Theory.builtin("symmetric-encryption")


class TestAsymmetricEncryption(Laws):
    theory = Theory.builtin("asymmetric-encryption")


class TestSigning(Laws):
    theory = Theory.builtin("signing")


class TestBlindSigning(Laws):
    theory = Theory.builtin("blind-signing")


class TestMultiset(Laws):
    theory = with_hash("multiset")


class TestHomomorphicEncryption(Laws):
    theory = Theory.builtin("homomorphic-encryption")


class TestXorHomomorphism(Laws):
    theory = with_hash("xor-homomorphism")


class TestGroupHomomorphism(Laws):
    theory = with_hash("group-homomorphism")


class TestXorWithDestructors(Laws):
    theory = Theory.builtin("xor", "pairs", "symmetric-encryption")


def test_no_builtin_theory_is_left_out():
    tested = [laws.theory for laws in Laws.__subclasses__()]
    for name in builtin_names():
        assert Theory.builtin(name) in tested or with_hash(name) in tested
