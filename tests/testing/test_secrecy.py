import pytest

import cru_tamarin
from cru_plugin import Theory, TheoryBuilder
from cru_plugin.testing import Secret, TheoryLaws

CIPHER = Theory.builtin("symmetric-encryption").with_constructors(k=0, s=0)
SECRET = Secret("s", ["senc(s, k)"], ["k", "s"])


def edited(left, right):
    builder = TheoryBuilder("EDITED").include(CIPHER).op("peek", "Msg", "Msg")
    return builder.equation(left, right).build()


def laws(theory, secrets):
    return type("Laws", (TheoryLaws,), {"theory": theory, "secrets": secrets})()


def test_the_law_exists_only_where_there_are_secrets():
    laws(CIPHER, [SECRET]).test_secrecy()
    assert not hasattr(laws(CIPHER, []), "test_secrecy")


def test_a_leak_fails_with_its_derivation():
    with pytest.raises(AssertionError, match=r"(?s)secret s:.*R1 = peek\(W1\) +k"):
        laws(edited("peek(senc(M, K))", "K"), [SECRET]).test_secrecy()


def test_unknown_does_not_pass():
    with pytest.raises(AssertionError, match="not shown that s stays secret.*ever more terms"):
        SECRET.check(edited("peek(senc(M, K))", "senc(senc(M, M), K)"))


def test_a_model_has_its_own_attacker():
    model = cru_tamarin.loads("theory T begin builtins: multiset, hashing end")
    Secret("~s", ["h(~s) ++ 'a'"]).check(model)
    with pytest.raises(AssertionError, match="an element of W1"):
        Secret("~s", ["~s ++ 'a'"]).check(model)
