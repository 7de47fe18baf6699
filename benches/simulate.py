"""Times a simulation of Boyd and Yin's model plan, beside a NumPy model of the same plan.

Usage: simulate.py VESTED [PATHS]

Both are whole processes, from the streams file to the same percentiles of every year. They take
turns, and their answers must agree within sampling error. The Python that runs this needs NumPy.
"""

import json
import math
import statistics
import sys
import tempfile
from pathlib import Path

from measure import MEGABYTE, Command, Timing, once

RUNS = 7
HERE = Path(__file__).resolve().parent
PLAN = HERE.parent / "fixtures/boyd-yin"
RETURNS = ["--volatility", "12%", "--mean", "8.22%", "--distribution", "normal"]


def compare(ours: Timing, peers: Timing, paths: int) -> None:
    found, expected = (json.loads(it.output)["figures"] for it in (ours, peers))
    for name, value in expected.items():
        figure = name.rpartition(".")[0]
        # Sampling error goes with the figure's spread; a chance's is at most 100 points.
        spread = expected.get(f"{figure}.p95", 100) - expected.get(f"{figure}.p05", 0)
        within = 20 * spread / math.sqrt(paths) + 1e-6 * abs(value)
        if abs(float(found[name]) - value) > within:
            sys.exit(f"{name} is {found[name]}, but NumPy gives {value}")


def main(vested: str, paths: int) -> None:
    streams = PLAN / "streams.csv"
    with tempfile.TemporaryDirectory() as folder:
        ledger: Command = [vested, "-L", Path(folder) / "fund.ledger"]
        once([*ledger, "init"])
        once([*ledger, "append", PLAN / "plan.toml", PLAN / "opening.csv"])
        project: Command = [*ledger, "project", "--as-of=2000-12-31", "--format=json"]
        ours: Command = [*project, "--streams", streams, f"--paths={paths}", *RETURNS]
        peer: Command = [
            sys.executable,
            HERE / "simulate_numpy.py",
            streams,
            str(paths),
        ]
        turns = [(once(ours), once(peer)) for _ in range(RUNS)]
    compare(*turns[-1], paths)
    medians = []
    for name, timings in zip(("vested", "NumPy"), zip(*turns)):
        medians.append(statistics.median(timing.seconds for timing in timings))
        peak = max(timing.peak_bytes for timing in timings) / MEGABYTE
        print(f"{name:7}{medians[-1]:7.3f} s{peak:6.0f} MB")
    ratio = medians[1] / medians[0]
    print(f"{paths:,} paths of 30 years: NumPy takes {ratio:.2f} times as long")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 100_000)
