"""The command: `python -m examples.analyzer`."""

import argparse
import sys
from threading import Event, Timer

from cru_plugin import Limits
from examples.analyzer.messages import THEORY, show
from examples.analyzer.model import Protocol
from examples.analyzer.protocols import PROTOCOLS
from examples.analyzer.search import Attack, Bound, Inconclusive, NoAttack, analyze


def main() -> int:
    """The exit status is 3 if a search was cut off."""
    parser = argparse.ArgumentParser("python -m examples.analyzer", description="Look for attacks.")
    parser.add_argument("names", nargs="*", metavar="PROTOCOL", help=f"of {', '.join(PROTOCOLS)}")
    parser.add_argument("--runs", type=int, default=Bound().runs, help="of honest agents")
    parser.add_argument(
        "--depth", type=int, default=Bound().depth, help="of the intruder's algebra"
    )
    parser.add_argument("--seconds", type=float, default=600, help="when to give up")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in PROTOCOLS]:
        parser.error(f"there is no protocol {unknown[0]}; choose among {', '.join(PROTOCOLS)}")

    cancel = Event()
    timer = Timer(options.seconds, cancel.set)
    timer.daemon = True
    timer.start()
    bound, status = Bound(options.runs, options.depth), 0
    for name in options.names or PROTOCOLS:
        protocol = PROTOCOLS[name]
        match analyze(protocol, bound, Limits(cancel=cancel)):
            case Attack() as attack:
                verdict = f"attack\n{trace(protocol, attack)}"
            case NoAttack():
                verdict = f"no attack within {bound.runs} runs and depth {bound.depth}"
            case Inconclusive(reason):
                verdict, status = f"inconclusive, as {reason}", 3
        print(f"{protocol.name}: {verdict}\n", flush=True)
    return status


def trace(protocol: Protocol, attack: Attack) -> str:
    lines = []
    for run, step in attack.events:
        role, values = attack.runs[run]
        sent, pattern = role.steps[step]
        who = f"{values[role.player]} ({role.name}, run {run + 1})"
        message = show(THEORY.normalize(values(pattern)))
        lines.append(f"  {who} {'sends   ' if sent else 'receives'} {message}")
    return "\n".join([*lines, f"  the intruder knows {show(THEORY.term(protocol.secret))}"])


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
