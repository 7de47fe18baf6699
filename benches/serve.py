"""Times each screen's first view beside the commands that give the same.

    python3 benches/serve.py target/release/vested LEDGER

Each time is the median of three, and each view is the first of a new server.
"""

import statistics
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable
from functools import partial

# A header of two lines, and one page of events.
EVENT_LINES = 52
SCREENS = {
    "fund": ["check", "value --format html"],
    "append": ["log"],
    "reconcile": ["reconcile --list"],
    "valuation": ["value --format html"],
    "history": ["events"],
    "forecast?benefit_growth=3": [
        "project --benefit-growth 3% --volatility 12% --format html"
    ],
}


def view(vested: list[str], screen: str) -> float:
    line = [*vested, "serve", "--no-open", "--read-only"]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen(
        line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            assert server.stdout
            address = server.stdout.readline().strip()
            start = time.perf_counter()
            page = direct.open(address + screen).read()
            seconds = time.perf_counter() - start
        finally:
            server.terminate()
    if b'role="alert"' in page or b"cannot be valued yet" in page:
        sys.exit(f"{screen} shows a refusal, so its time would mean nothing")
    return seconds


def run(vested: list[str], commands: list[str]) -> float:
    start = time.perf_counter()
    for command in commands:
        with subprocess.Popen(vested + command.split(), stdout=subprocess.PIPE) as ran:
            assert ran.stdout
            for count, _ in enumerate(ran.stdout, 1):
                if command == "events" and count == EVENT_LINES:
                    break
        if ran.returncode > 1:
            sys.exit(f"{command} was refused")
    return time.perf_counter() - start


def median(work: Callable[[], float]) -> float:
    return statistics.median(work() for _ in range(3))


def main(program: str, ledger: str) -> None:
    vested = [program, "-L", ledger]
    for screen, commands in SCREENS.items():
        own = median(partial(view, vested, screen))
        peer = median(partial(run, vested, commands))
        name, against = screen.partition("?")[0], "; ".join(commands)
        print(f"{name:10} {own:7.3f} s {peer:7.3f} s {own / peer:5.2f}x  {against}")


if __name__ == "__main__":
    main(*sys.argv[1:])
