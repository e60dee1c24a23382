"""The benchmark command."""

import argparse
import platform
import subprocess
import sys
from pathlib import Path

from benchmarks.report import Settings, Table, plot
from benchmarks.suites import embedding, files, groups, npa, paper, scaling, startup, wire

SUITES = {
    "paper": paper.run,
    "npa": npa.run,
    "mixed": files.mixed,
    "variants": files.variants,
    "groups": groups.run,
    "scaling": scaling.run,
    "startup": startup.run,
    "wire": wire.run,
    "stopping": embedding.stopping,
    "memory": embedding.memory,
    "parallel": embedding.parallel,
}
STRATEGIES = ("auto", "cr", "cr+fast", "variant", "fast")


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description="Time us beside Maude.")
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of {', '.join(SUITES)}")
    parser.add_argument("--seconds", type=float, default=10, help="when to stop either engine")
    parser.add_argument("--rounds", type=int, default=3, help="how often to time our side")
    parser.add_argument("--strategy", action="append", choices=STRATEGIES, help="for `paper`")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the ratios")
    options = parser.parse_args()
    if unknown := [name for name in options.suites if name not in SUITES]:
        parser.error(f"there is no suite {unknown[0]}; choose among {', '.join(SUITES)}")

    settings = Settings(options.seconds, options.rounds, tuple(options.strategy or STRATEGIES))
    subprocess.run([sys.executable, "-m", "cru_plugin.cli", "--version"], check=True)
    print(f"Python {platform.python_version()} on {platform.machine()}\n")
    tables: list[Table] = []
    for name in options.suites or SUITES:
        try:
            tables.append(SUITES[name](settings))
        except FileNotFoundError as error:
            print(f"{name} is skipped: {error}\n", flush=True)
        else:
            print(tables[-1], flush=True)
    if options.plot:
        plot(tables, options.plot)


if __name__ == "__main__":
    main()
