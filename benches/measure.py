"""Times whole processes, and keeps the rows of the report."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

Command = Sequence[str | Path]
MEGABYTE = 1_000_000


@dataclass
class Timing:
    seconds: float
    peak_bytes: int
    output: str


def once(command: Command) -> Timing:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            errors.seek(0)
            sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.read()[:2000]}")
        output.seek(0)
        return Timing(seconds, usage.ru_maxrss * 1024, output.read())


def median(
    command: Command, runs: int, before: Callable[[], object] = lambda: None
) -> Timing:
    """`before` is not timed."""
    timings = []
    for _ in range(runs):
        before()
        os.sync()
        timings.append(once(command))
    return middle(timings)


def middle(timings: Sequence[Timing]) -> Timing:
    """The median time and the highest peak."""
    seconds = statistics.median(timing.seconds for timing in timings)
    return Timing(
        seconds, max(timing.peak_bytes for timing in timings), timings[-1].output
    )


def files_in(path: Path) -> list[Path]:
    return [found for found in (path, *path.rglob("*")) if found.is_file()]


def disk(path: Path) -> int:
    return sum(file.stat().st_size for file in files_in(path))


def remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    path.unlink(missing_ok=True)


def agree(what: str, **answers: object) -> None:
    first, *rest = answers.values()
    if any(answer != first for answer in rest):
        sys.exit(f"they disagree on {what}: {answers}")


def shown(timing: Timing) -> str:
    return f"{timing.seconds:.3f} s, {timing.peak_bytes / MEGABYTE:.0f} MB"


@dataclass
class Report:
    """Markdown, printed a row at a time."""

    missed: list[str] = field(default_factory=list)

    def table(self, title: str, *heads: str) -> None:
        print(f"\n### {title}\n")
        self.row(*heads)
        print("|" + "---|" * len(heads))

    def row(self, *cells: str) -> None:
        print(f"| {' | '.join(cells)} |", flush=True)

    def verdict(self, job: str, is_met: bool) -> str:
        if not is_met:
            self.missed.append(job)
        return "met" if is_met else "**missed**"

    def race(
        self, job: str, ours: Timing, peer: str, theirs: Timing, target: float
    ) -> None:
        """`target` is the least acceptable ratio of their time to ours."""
        ratio = theirs.seconds / ours.seconds
        verdict = self.verdict(f"{job} against {peer}", ratio >= target)
        self.row(
            job,
            shown(ours),
            peer,
            shown(theirs),
            f"{ratio:.2f}",
            f"{target:.2f}: {verdict}",
        )
