"""The problems of a Maude file, as text that either engine can read."""

import re
from dataclasses import dataclass
from pathlib import Path

from cru_plugin import Theory

CHECKOUT = Path(__file__).resolve().parent.parent
CASES = CHECKOUT / "tests" / "cases"
SHARED = CHECKOUT.parent / "shared" / "cases"

_COMMAND = re.compile(
    r"^((?:\w+ ){0,2}?(?:unify|match|variants)) (?:in (\S+) : )?(.*?) \.$", re.M | re.S
)
_MODULE = re.compile(r"^fmod (\S+)", re.M)


@dataclass(frozen=True)
class Case:
    source: str  # the modules
    module: str
    verb: str  # without the word `variant`, it is for a module that has no equations
    body: str

    def theory(self) -> Theory:
        return Theory.parse(self.source, self.module)

    @property
    def minimal(self) -> bool:
        return self.verb.startswith(("filtered", "irredundant"))

    @property
    def command(self) -> str:
        return f"{self.verb} in {self.module} : {self.body} .\n"


def recordings(folder: str, pattern: str) -> list[Path]:
    if paths := sorted((SHARED / folder).glob(pattern)):
        return paths
    raise FileNotFoundError(f"the recordings are not in {SHARED / folder}")


def read_cases(path: Path) -> list[Case]:
    return parse_cases(path.read_text(encoding="utf-8"))


def parse_cases(text: str) -> list[Case]:
    source = _COMMAND.sub("", text)
    return [
        Case(source, module or _MODULE.findall(source)[-1], verb, " ".join(body.split()))
        for verb, module, body in _COMMAND.findall(text)
    ]
