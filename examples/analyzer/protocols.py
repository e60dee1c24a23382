"""The protocols, as data."""

from examples.analyzer.model import Protocol, Role, receive, send

A_AND_B = {"A": "a", "B": "b"}


def needham_schroeder(name: str, reply: str) -> Protocol:
    """The public-key protocol with this second message. Is the responder's nonce secret?"""
    first, second, third = "aenc(pair(NA, A), pk(B))", f"aenc({reply}, pk(A))", "aenc(NB, pk(B))"
    initiator = Role("initiator", "A", ("NA",), (send(first), receive(second), send(third)))
    responder = Role("responder", "B", ("NB",), (receive(first), send(second), receive(third)))
    return Protocol(name, (initiator, responder), ((responder, A_AND_B),), "'nb1':Nonce")


def diffie_hellman() -> Protocol:
    """An exchange with no authentication. If b gets the S that a sent, is it secret?"""
    initiator = Role(
        "initiator",
        player="A",
        fresh=("EA", "S"),
        steps=(
            send("pair(A, pair(B, exp(g, EA)))"),
            receive("pair(B, pair(A, GB))"),
            send("senc(S, exp(GB, EA))"),
        ),
    )
    responder = Role(
        "responder",
        player="B",
        fresh=("EB",),
        steps=(
            receive("pair(A, pair(B, GA))"),
            send("pair(B, pair(A, exp(g, EB)))"),
            receive("senc(S, exp(GA, EB))"),
        ),
    )
    secret = "'s1':Nonce"
    finished = (initiator, A_AND_B), (responder, A_AND_B | {"S": secret})
    return Protocol("Diffie-Hellman", (initiator, responder), finished, secret)


PROTOCOLS = {
    "ns": needham_schroeder("Needham-Schroeder", "pair(NA, NB)"),
    "nsl": needham_schroeder("Needham-Schroeder-Lowe", "pair(NA, pair(NB, B))"),
    "nsl-xor": needham_schroeder("Needham-Schroeder-Lowe with XOR", "pair(NB, NA xor B)"),
    "dh": diffie_hellman(),
}
