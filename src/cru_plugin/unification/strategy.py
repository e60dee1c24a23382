"""The five strategies, as data."""

from __future__ import annotations

from typing import Final, final


@final
class Strategy:
    def __init__(self, by_variants: bool, direct: bool, minimal: bool) -> None:
        self.by_variants = by_variants  # all variants first, or else the constructor-root search
        self.direct = direct  # whether that search uses the direct solvers
        self.minimal = minimal  # whether it drops instances modulo the equations, unasked


STRATEGIES: Final = {
    "auto": Strategy(by_variants=False, direct=True, minimal=False),
    "variant": Strategy(by_variants=True, direct=False, minimal=False),
    "fast": Strategy(by_variants=True, direct=False, minimal=True),
    "cr": Strategy(by_variants=False, direct=False, minimal=False),
    "cr+fast": Strategy(by_variants=False, direct=False, minimal=True),
}
