"""The parts that the hunt's theories are made of."""

XOR = """  op zero : -> Msg .
  op _xor_ : Msg Msg -> Msg [assoc comm] .
  eq X xor zero = X [variant] .
  eq X xor X = zero [variant] .
  eq X xor X xor Y = Y [variant] .
"""
GROUP = """  op one : -> Msg .
  op inv : Msg -> Msg .
  op _*_ : Msg Msg -> Msg [assoc comm] .
  eq X * one = X [variant] .
  eq inv(one) = one [variant] .
  eq inv(inv(X)) = X [variant] .
  eq inv(Y * inv(X)) = X * inv(Y) [variant] .
  eq X * inv(X) = one [variant] .
  eq inv(X) * inv(Y) = inv(X * Y) [variant] .
  eq Y * inv(X * Y) = inv(X) [variant] .
  eq X * Y * inv(X) = Y [variant] .
  eq Z * inv(X) * inv(Y) = Z * inv(X * Y) [variant] .
  eq Y * Z * inv(X * Y) = Z * inv(X) [variant] .
"""
DH = (
    GROUP
    + """  op exp : Msg Msg -> Msg .
  eq exp(X, one) = X [variant] .
  eq exp(exp(X, Y), Z) = exp(X, Y * Z) [variant] .
"""
)
BP = (
    DH
    + """  op pmult : Msg Msg -> Msg .
  op em : Msg Msg -> Msg [comm] .
  eq pmult(one, X) = X [variant] .
  eq pmult(X, pmult(Y, Z)) = pmult(X * Y, Z) [variant] .
  eq em(X, pmult(Y, Z)) = exp(em(X, Z), Y) [variant] .
"""
)
DESTRUCTORS = """  ops fst snd : Msg -> Msg .
  ops senc sdec : Msg Msg -> Msg .
  eq fst(pair(X, Y)) = X [variant] .
  eq snd(pair(X, Y)) = Y [variant] .
  eq sdec(senc(X, Y), Y) = X [variant] .
"""
CANCEL = DESTRUCTORS + "  eq senc(sdec(X, Y), Y) = X [variant] .\n"
BAG = "  op _++_ : Msg Msg -> Msg [assoc comm] .\n"
WORD = "  op _;_ : Msg Msg -> Msg [assoc] .\n"
UNIT_BAG = "  op nil : -> Msg .\n  op _&_ : Msg Msg -> Msg [assoc comm id: nil] .\n"
COUNTING_BAG = """  op _+_ : Msg Msg -> Msg [assoc comm] .
  eq c0 + c0 = c1 [variant] .
  eq c0 + c0 + X = c1 + X [variant] .
"""
UNORDERED = "  op both : Msg Msg -> Msg [comm] .\n"
KEYS = """  ops sign open : Msg Msg -> Msg .
  op pk : Msg -> Msg .
  eq pk(X) = exp(g, X) [variant] .
  eq open(sign(X, Y), Y) = exp(X, Y) [variant] .
"""


def module(name: str, parts: str) -> str:
    messages = " ".join(f"c{i}" for i in range(40))
    nonces = " ".join(f"n{i}" for i in range(8))
    return f"""set include BOOL off .
fmod {name.upper()} is
  sorts Msg Fresh .
  subsort Fresh < Msg .
  vars X Y Z : Msg .
  ops g {messages} : -> Msg .
  ops {nonces} : -> Fresh .
  op h : Msg -> Msg .
  op pair : Msg Msg -> Msg .
{parts}endfm
"""
