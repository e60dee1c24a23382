"""A file gives the same answer in each of the three formats, however an editor saved it."""

import pytest

from fuzz.targets import TERMS, seeds

SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize(
    "name, comment",
    [("maude", "--- {}"), ("tamarin", "// {}"), ("maude_npa", "--- {}"), ("proverif", "(* {} *)")],
)
def test_the_theory_is_the_same(cru, tmp_path, name, comment, how):
    text = seeds(name)[0].decode().partition(TERMS)[0] + "\n"
    clean, saved = tmp_path / "clean.txt", tmp_path / "my modèle (2).txt"
    clean.write_text(text, "utf-8")
    saved.write_bytes(SAVED[how](comment.format("à la Bézout") + f"\n{text}"))
    wanted, found = (cru("convert", path, "--to", "maude") for path in (clean, saved))
    assert wanted.returncode == 0 and " eq " in wanted.stdout
    assert (found.returncode, found.stdout) == (0, wanted.stdout)


@pytest.mark.parametrize("text", ['{"format": ', '{"format": "cru-plugin", "version": 99}'])
def test_a_fault_in_a_json_file_names_the_file(cru, tmp_path, text):
    (tmp_path / "mine.json").write_text(text)
    done = cru("convert", tmp_path / "mine.json", "--to", "maude")
    assert done.returncode == 2 and "mine.json:" in done.stderr
