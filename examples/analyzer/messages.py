"""The algebra of messages, and their notation."""

from cru_plugin import App, Literal, Term, Theory

THEORY = Theory.parse("""
fmod MESSAGES is
  sorts Honest Name Nonce Data Exponent Generator Power Group Msg .
  subsort Honest < Name .
  subsorts Name Nonce < Data < Msg .
  subsorts Nonce < Exponent < Msg .
  subsorts Generator Power < Group < Msg .

  ops a b : -> Honest .
  op i : -> Name .    --- the intruder
  op ni : -> Nonce .  --- its nonce
  op pair : Msg Msg -> Msg .
  ops pk sk : Name -> Msg .
  ops aenc senc : Msg Msg -> Msg .

  op zero : -> Data .
  op _xor_ : Data Data -> Data [assoc comm] .
  eq X:Data xor zero = X:Data .
  eq X:Data xor X:Data = zero .
  eq X:Data xor X:Data xor Y:Data = Y:Data .

  op g : -> Generator .
  op exp : Group Exponent -> Power .
  op _*_ : Exponent Exponent -> Exponent [assoc comm] .
  eq exp(exp(G:Generator, X:Exponent), Y:Exponent) = exp(G:Generator, X:Exponent * Y:Exponent) .

  sort Task .  --- the intruder's
  op from : -> Task .
  ops get from : Msg -> Task .
  ops has from : Msg Msg -> Task .

  vars A B : Name .
  vars NA NB S : Data .
  vars EA EB : Exponent .
  vars GA GB : Power .
endfm
""")


def show(term: Term) -> str:
    """The notation of protocol papers, such as `{na1, a}pk(b)`."""
    match term:
        case Literal():
            return term.name
        case App("pair", (App("pair") as first, second)):
            return f"({show(first)}), {show(second)}"
        case App("pair", (first, second)):
            return f"{show(first)}, {show(second)}"
        case App("aenc" | "senc", (body, key)):
            return f"{{{show(body)}}}{show(key)}"
        case App("_xor_" | "_*_" as op, args):
            return op.replace("_", " ").join(sorted(map(show, args)))
        case App(op, args) if args:
            return f"{op}({', '.join(map(show, args))})"
        case _:
            return str(term)
