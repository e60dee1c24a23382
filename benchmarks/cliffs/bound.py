"""What counts as a cliff."""

from benchmarks.timing import Timing

FLOOR = 0.005  # seconds; nothing quicker is a cliff
FACTOR = 2
BOUND = f"The bound is {FACTOR} times Maude's time or {FLOOR * 1e3:g} ms, whichever is greater."


def is_past(ours: Timing, theirs: Timing) -> bool:
    return ours.seconds > max(FLOOR, FACTOR * theirs.seconds)
