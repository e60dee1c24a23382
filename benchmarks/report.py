"""Tables, and the plot of every ratio to Maude."""

from dataclasses import dataclass, field
from pathlib import Path
from statistics import geometric_mean

from benchmarks.timing import Timing


@dataclass(frozen=True)
class Settings:
    seconds: float  # when either engine is stopped
    rounds: int
    strategies: tuple[str, ...]
    brief: float = 2  # the same, for the figures that are not headlines
    seed: int = 0  # of the hunt


@dataclass
class Table:
    title: str
    columns: list[str]
    rows: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    ratios: list[float] = field(default_factory=list)  # Maude's time over ours, for the plot

    def __str__(self) -> str:
        lines = [self.columns, *self.rows]
        widths = [max(len(line[i]) for line in lines) for i in range(len(self.columns))]
        lines.insert(
            1, [("-" * width)[:-1] + ("-" if i == 0 else ":") for i, width in enumerate(widths)]
        )
        body = [
            "| "
            + " | ".join(
                c.rjust(w) if i else c.ljust(w)
                for i, (c, w) in enumerate(zip(line, widths, strict=True))
            )
            + " |"
            for line in lines
        ]
        return "\n".join([f"### {self.title}", "", *body, "", *self.notes, ""]).rstrip() + "\n"


def duration(seconds: float) -> str:
    for unit, scale in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= scale:
            return f"{figure(seconds / scale)} {unit}"
    return f"{figure(seconds * 1e6)} µs"


def figure(value: float) -> str:
    """Three significant digits."""
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 99.95 else f"{value:.3g}"


def outcome(timing: Timing) -> str:
    if timing.answers is None:
        return "stopped"
    return f"{timing.answers} in {duration(timing.seconds)}"


def spread(ratios: list[float]) -> str:
    losses = sum(ratio < 1 for ratio in ratios)
    return (
        f"Geometric mean {figure(geometric_mean(ratios))}, least {figure(min(ratios))}; "
        f"Maude wins {losses} of {len(ratios)}."
    )


def stops(who: str, timings: list[Timing]) -> str:
    stopped = [timing.seconds for timing in timings if timing.answers is None]
    if not stopped:
        return f"{who} was never stopped."
    return (
        f"{who} was stopped, and counted at {stopped[0]:g} s, on {len(stopped)} of {len(timings)}."
    )


def plot(tables: list[Table], path: Path) -> None:
    from matplotlib.figure import Figure

    tables = [table for table in reversed(tables) if table.ratios]
    canvas = Figure(figsize=(8, 1.2 + 0.5 * len(tables)), layout="constrained")
    axes = canvas.subplots()
    for row, table in enumerate(tables):
        spread = [row + (i * 0.618 % 1 - 0.5) * 0.5 for i in range(len(table.ratios))]
        size = 16 if len(table.ratios) < 100 else 4
        axes.scatter(table.ratios, spread, s=size, alpha=0.6, color="#1f5fa8", linewidths=0)
    axes.axvline(1, color="#b03030", linewidth=1)
    axes.set_xscale("log")
    axes.set_xlabel("Maude's time over ours: one dot a problem; right of the line, we are faster")
    axes.set_yticks(range(len(tables)), [table.title for table in tables])
    axes.grid(axis="x", alpha=0.3)
    canvas.savefig(path, dpi=130)
