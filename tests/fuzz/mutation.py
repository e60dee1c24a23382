"""Edits of whole tokens and lines, which get further into a parser than edits of bytes."""

import re

_TOKEN = re.compile(rb"[\w'\x80-\xff-]+|\s+|.", re.DOTALL)
_ODD = [
    *(word.encode() for word in ["²", "٣", "é", "\u2028", "\xa0", "\ufeff", "\x85", "ß", "İ"]),
    *rb"0 -1 1e999 NaN null true [] {} () \ud800 \u0000 \ ` _ __ # ^ ---( /* */ {* . , :".split(),
    *[b'"', b'""', b"'", b"''", b"\r", b"\t", b"\x0c", b"\x1a", b"\xff", b"9" * 20, b"9" * 5000],
]


def mutate(data, random, donor):
    """The data after an edit or a few, some of which borrow from the donor."""
    for _ in range(random.choice([1, 1, 1, 2, 3])):
        by_line = random.random() < 0.2
        pieces, others = (
            text.splitlines(keepends=True) if by_line else _TOKEN.findall(text)
            for text in (data, random.choice([data, donor]))
        )
        if pieces and others:
            data = b"".join(_edit(pieces, others, random))
    return data


def _edit(pieces, others, random):
    at = random.randrange(len(pieces))
    end = at + random.choice([1, 1, 1, 2, 3, 8])
    start = random.randrange(len(others))
    borrowed = others[start : start + random.choice([1, 1, 2, 4, 12])]
    match random.randrange(12):
        case 0 | 1:
            pieces[at:end] = []
        case 2 | 3:
            pieces[at:at] = borrowed
        case 4:
            pieces[at:end] = borrowed
        case 5:
            pieces[at:end] *= random.choice([2, 2, 3, 40])
        case 6:
            pieces[at : at + random.randrange(2)] = [random.choice(_ODD)]
        case 7:  # a name changes everywhere, so the text is still likely to be read
            old, new = _word(pieces, random), random.choice([random.choice(_ODD), *borrowed])
            new = random.choice([new, old + new, new + old])
            pieces = [new if piece == old else piece for piece in pieces]
        case _:
            old = _word(pieces, random)
            at = random.choice([n for n, piece in enumerate(pieces) if piece == old])
            alike = [piece for piece in others if piece.isdigit() == old.isdigit()]
            pieces[at] = _word(alike or others, random)
    return pieces


def _word(pieces, random):
    return random.choice([piece for piece in pieces if piece[:1].isalnum()] or pieces)
