"""Text from files, in the encodings that people save them in."""

from __future__ import annotations

import codecs
import os
import re
from typing import Final

from cru_plugin.errors import ParseError

MAX_BYTES: Final = 64 * 2**20

_MARKS: Final = (  # the mark of UTF-32 starts with that of UTF-16, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ODD_SPACES: Final = "[\f\v\xa0\u2000-\u200b\u202f\u205f\u3000\ufeff]"


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file, as `decode_text` gives it."""
    with open(path, "rb") as file:
        return decode_text(file.read(MAX_BYTES + 1), os.fspath(path))


def decode_text(data: bytes, source: str = "") -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Latin-1, and give plain spaces and line ends."""
    if len(data) > MAX_BYTES:
        raise ParseError(f"the file is larger than {MAX_BYTES >> 20} MiB", source=source)
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            reason = f"the file starts as {encoding.upper()} but is damaged at byte {error.start}"
            raise ParseError(reason, source=source) from None
        # Byte by byte, since one file may hold both UTF-8 names and Latin-1 comments.
        text = data.decode("utf-8", "surrogateescape")
        text = text.translate({0xDC00 + byte: byte for byte in range(128, 256)})
    text = plain_text(text)
    null = text.find("\0")
    if null >= 0:
        line, column = text.count("\n", 0, null) + 1, null - text.rfind("\n", 0, null)
        raise ParseError("this is not a text file: it holds a null byte", line, column, source)
    return text


def plain_text(text: str) -> str:
    """The text without a byte-order mark, with `\\n` for line ends and no unusual spaces."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if text.isascii():
        return text
    return re.sub(_ODD_SPACES, " ", text.removeprefix("\ufeff"))


def _wide_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a null in every other byte.
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) // 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""
