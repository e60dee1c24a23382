"""Maude-NPA's published examples."""

import csv

import cru_maude_npa
from cru_plugin import Theory, convert, from_json


def test_the_models_load_with_their_counts_and_their_messages_read_back(shared):
    folder = shared / "cases" / "maude-npa-models"
    rows = list(csv.DictReader((folder / "models.tsv").read_text().splitlines(), delimiter="\t"))
    assert {row["file"] for row in rows} == {path.name for path in folder.glob("*.maude")}
    for row in rows:
        model = cru_maude_npa.load(folder / row["file"])
        intruder = sum(strand.intruder for strand in model.strands)
        assert row == {
            "file": row["file"],
            "intruder_strands": str(intruder),
            "protocol_strands": str(len(model.strands) - intruder),
            "attacks": str(len(model.attacks)),
            "equations": str(len(model.theory.equations)),
        }
        patterns = [*model.attacks, *(each for attack in model.attacks for each in attack.never)]
        for strand in [*model.strands, *(each for p in patterns for each in p.strands)]:
            for message in strand.messages:
                assert model.parse_term(model.format_term(message.term)) == message.term
        there = cru_maude_npa.loads(cru_maude_npa.dumps(model.theory))
        written = from_json(convert(there, "json"), Theory)
        assert written.without_equations() == model.theory.without_equations()
        assert [law[:3] for law in written.equations] == [law[:3] for law in model.theory.equations]
