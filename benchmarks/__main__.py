"""The benchmark command. It prints Markdown, and its progress on standard error."""

import argparse
import platform
import sys
import traceback
from pathlib import Path
from time import monotonic

from benchmarks import baseline, suites
from benchmarks.hard import STRATEGIES
from benchmarks.processes import version
from benchmarks.report import Settings, Table, plot


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks", description="Time us beside Maude.")
    add, names = parser.add_argument, ", ".join(suites.NAMES)
    add("suites", nargs="*", metavar="SUITE", help=f"of {names}; by default all")
    add("--skip", action="append", default=[], metavar="SUITE", help="leave this one out")
    add("--seconds", type=float, default=10, help="when to stop either engine")
    add("--brief", type=float, default=2, help="the same, for figures that are not headlines")
    add("--rounds", type=int, default=3, help="how often to time what is quick")
    add("--strategy", action="append", choices=STRATEGIES, help="for `paper`; repeat it for more")
    add("--seed", type=int, default=0, help="for `hunt`: another gives other theories and queries")
    add("--plot", type=Path, metavar="FILE", help="draw the ratios")
    add("--against", metavar="PYTHON", help="compare with that Python's install, not with Maude")
    options = parser.parse_args()
    if unknown := [name for name in options.suites + options.skip if name not in suites.NAMES]:
        parser.error(f"there is no suite {unknown[0]}; choose among {names}")
    if min(options.seconds, options.brief, options.rounds) <= 0:
        parser.error("--seconds, --brief and --rounds must be positive")
    return options


def main() -> int:
    options = parse()
    strategies = tuple(options.strategy or ("auto", "cr", "variant"))
    brief = min(options.brief, options.seconds)
    settings = Settings(options.seconds, options.rounds, strategies, brief, options.seed)
    names = [name for name in options.suites or suites.NAMES if name not in options.skip]
    print(f"{version()}, Python {platform.python_version()} on {platform.machine()}\n", flush=True)
    if options.against:
        table, slower = baseline.compare(names, settings, options.against)
        print(table)
        return int(slower)

    tables: list[Table] = []
    failed = []
    for name in names:
        started = monotonic()
        try:
            tables.append(suites.load(name).run(settings))
        except FileNotFoundError as error:
            print(f"[{name} is skipped: {error}]", file=sys.stderr)
        except Exception:  # the other suites' figures are still wanted
            traceback.print_exc()
            failed.append(name)
        else:
            print(tables[-1], flush=True)
            print(f"[{name} took {monotonic() - started:.0f} s]", file=sys.stderr)
    if options.plot:
        plot(tables, options.plot)
    if failed:
        print(f"These suites failed: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
