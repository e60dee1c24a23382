"""The problems of a Maude file, as text that either engine can read."""

import re
from dataclasses import dataclass
from pathlib import Path

from cru_plugin import Theory

CHECKOUT = Path(__file__).resolve().parent.parent
CASES = CHECKOUT / "tests" / "cases"
SHARED = CHECKOUT.parent / "shared" / "cases"

_COMMAND = re.compile(r"^(variant unify|get variants) in (\S+) : (.*?) \.$", re.M | re.S)


@dataclass(frozen=True)
class Case:
    source: str  # the modules
    module: str
    verb: str
    body: str

    def theory(self) -> Theory:
        return Theory.parse(self.source, self.module)

    @property
    def command(self) -> str:
        return f"{self.verb} in {self.module} : {self.body} .\n"


def recordings(folder: str, pattern: str) -> list[Path]:
    if paths := sorted((SHARED / folder).glob(pattern)):
        return paths
    raise FileNotFoundError(f"the recordings are not in {SHARED / folder}")


def read_cases(path: Path) -> list[Case]:
    text = path.read_text(encoding="utf-8")
    source = _COMMAND.sub("", text)
    return [
        Case(source, module, verb, " ".join(body.split()))
        for verb, module, body in _COMMAND.findall(text)
    ]
