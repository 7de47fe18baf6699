"""Runs each command on a fund, and on one ten times as large in one direction.

A job is linear if it then takes at most 20 times the processor time and the memory,
where a quadratic one would take 100.
It exits 1 if any is not.
"""

import argparse
import contextlib
import os
import re
import resource
import shutil
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import growth_funds as funds
from measure import Report, Timing, once, remove, shown

GROWTH = 10
MOST = 20
# A quick job is run again until it has had this long, and its best time is kept.
ENOUGH_SECONDS = 0.1
MOST_RUNS = 3

VALUE = [f"value --format {form}" for form in ("text", "json", "csv", "html", "xlsx")]
VALUE += ["value --brief --format html", "explain funding.contribution"]
REVIEW = ["check", "diff", "tie-out published.csv"]
STATEMENT = ["statement", "statement --format xlsx"]
LISTS = ["events", "events --format journal"]
PROJECT = ["project --benefit-growth 2%"]
CLOSE = [f"close {funds.LAST} --dry-run"]
BOOKS = VALUE + REVIEW + STATEMENT + LISTS + PROJECT + CLOSE
STORE = ["log --sources", "verify", "checkpoint", "export -o out"]
STORE += ["restore fund.export -L new"]
COMPUTED = "--liability computed"
CENSUS = ["census", "check", "diff", f"value {COMPUTED} --format html"]
CENSUS += [f"explain liability.total {COMPUTED}", "project --payroll-growth 3%"]


@dataclass
class Direction:
    name: str
    size: int
    make: Callable[[funds.Vested, int], None]
    # As typed in a shell, where $N is the size. One that starts with + writes, and so gets a copy.
    jobs: list[str]


DIRECTIONS = [
    Direction(
        "events",
        20_000,
        funds.events,
        [
            *BOOKS,
            *STORE,
            "events --format json",
            "events --format csv",
            "events --total-by account",
            "+reverse --commit 2 -m Wrong",
        ],
    ),
    Direction("daily categories", 30, funds.daily_categories, BOOKS),
    Direction(
        "categories",
        900,
        funds.categories,
        [*BOOKS[:-1], "append events.csv --dry-run"],
    ),
    Direction(
        "years",
        15,
        funds.years,
        [*BOOKS, "diff --from 1", "statement --from $((2012 - N * 2 / 3))-01-01"],
    ),
    Direction(
        "closed years", 10, funds.closed_years, ["check", "verify", "diff --from 1"]
    ),
    Direction("commits", 50, funds.commits, [*BOOKS, *STORE, "diff --from 2"]),
    Direction(
        "files",
        100,
        funds.files,
        [
            *VALUE,
            *REVIEW,
            "log --sources",
            "append part-*.csv --dry-run",
            "value --known-at 1 --as-of 2011-06-30 $(printf -- '--with %s ' part-*.csv)",
            "+reverse --commit 2 -m Wrong",
        ],
    ),
    Direction(
        "members",
        5_000,
        funds.census,
        [*CENSUS, "events", "verify", "+reverse --commit 4 -m Wrong"],
    ),
    Direction("censuses", 3, funds.censuses, [*CENSUS, "verify"]),
    Direction(
        "years valued from the census", 3, funds.computed_years, ["value", *REVIEW]
    ),
    Direction("tiers", 24, funds.tiers, CENSUS),
    Direction(
        "accounts",
        500,
        funds.accounts,
        [
            *STATEMENT,
            *LISTS,
            "check",
            "events --total-by account",
            "reconcile bank.csv --account 'Bank 0'",
        ],
    ),
    Direction(
        "employers",
        500,
        funds.employers,
        [*VALUE, *REVIEW, *PROJECT, *CLOSE, "events --total-by employer"],
    ),
    Direction(
        "statement lines",
        5_000,
        funds.statement_lines,
        [
            "reconcile bank.csv --all",
            "+reconcile bank.csv --record",
            "reconcile unnumbered.csv",
            "reconcile strange.csv --new-events new",
            "reconcile bank.csv --matches matches.csv",
        ],
    ),
    Direction(
        "statements",
        12,
        funds.statements,
        [
            "reconcile bank.csv",
            "reconcile --list",
            "reconcile --show 4",
            "check",
            "verify",
        ],
    ),
    Direction(
        "suspects",
        2_000,
        funds.suspects,
        ["check", "+accept --commit 3 -m Right", "+reverse --commit 3 -m Wrong"],
    ),
    Direction(
        "reversals",
        1_000,
        funds.reversals,
        [*REVIEW, *LISTS, "value --format html", "+reverse -m Wrong $(cat even.txt)"],
    ),
    Direction(
        "bases",
        150,
        funds.bases,
        [*VALUE, *REVIEW, *PROJECT, "events", "append bases.toml --dry-run"],
    ),
    Direction("layers", 100, funds.layers, VALUE + REVIEW + PROJECT),
    Direction(
        "formulas",
        50,
        funds.formulas,
        [*VALUE, *REVIEW, *PROJECT, "append formulas.toml --dry-run"],
    ),
    Direction(
        "mapping rules",
        500,
        funds.mapping_rules,
        ["append export.csv --map mapping.toml --dry-run"],
    ),
    Direction(
        "projected years",
        10,
        funds.projection,
        [
            "project --years $N --payroll-growth 3% --stress",
            "project --years $N --format html",
            "project --years $N --format xlsx -o out",
            "project --years $N --volatility 12% --paths 2000",
        ],
    ),
    Direction(
        "paths", 10_000, funds.projection, ["project --volatility 12% --paths $N"]
    ),
]


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(vested: Path, arguments: str, worst_exit: int = 0) -> Timing:
    """In processor time. Output goes to a file, since a child's peak counts this process's."""
    before = processor_seconds()
    script = f'"$0" {arguments} > printed; [ $? -le {worst_exit} ]'
    timing = once(["sh", "-c", script, vested])
    return Timing(processor_seconds() - before, timing.peak_bytes, "")


def attempt(vested: Path, job: str) -> Timing:
    for left in ("out", "new", "copy"):
        remove(Path(left))
    if job.startswith("+"):
        shutil.copytree("fund.ledger", "copy")
        job = f"{job[1:]} -L copy"
    if job.endswith("xlsx"):
        job += " -o out"
    # A finding, such as a difference, is a job done.
    return run(vested, job, worst_exit=1)


def best(vested: Path, direction: Direction, size: int, job: str, root: Path) -> Timing:
    folder = root / f"{direction.name.replace(' ', '-')}-{size}"
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    os.environ["N"] = str(size)
    with contextlib.chdir(folder):
        if is_new:
            direction.make(lambda arguments: run(vested, arguments), size)
        timings = [attempt(vested, job)]
        while len(timings) < MOST_RUNS and timings[0].seconds < ENOUGH_SECONDS:
            timings.append(attempt(vested, job))
    return min(timings, key=lambda timing: timing.seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("vested", type=Path, help="a release build")
    parser.add_argument(
        "only", nargs="?", default="", help="a pattern, such as '^years: diff'"
    )
    parser.add_argument("--keep", type=Path, help="keep the funds here, for next time")
    options = parser.parse_args()
    vested, report = options.vested.resolve(), Report()
    os.environ.pop("VESTED_LEDGER", None)
    heads = ["Grows in", "Job", "Small", "Large", "Time", "Memory", f"At most {MOST}"]
    report.table("At ten times the size", *heads)
    with tempfile.TemporaryDirectory() as scratch:
        root = (options.keep or Path(scratch)).resolve()
        for direction in DIRECTIONS:
            sizes = direction.size, direction.size * GROWTH
            for job in direction.jobs:
                name = f"{direction.name}: {job.lstrip('+')}"
                if not re.search(options.only, name):
                    continue
                small, large = (best(vested, direction, n, job, root) for n in sizes)
                time = large.seconds / small.seconds
                memory = large.peak_bytes / small.peak_bytes
                report.row(
                    f"{sizes[0]:,} to {sizes[1]:,} {direction.name}",
                    f"`{job.lstrip('+')}`",
                    shown(small),
                    shown(large),
                    f"{time:.1f}",
                    f"{memory:.1f}",
                    report.verdict(name, max(time, memory) <= MOST),
                )
    if report.missed:
        sys.exit("\nNot linear:\n" + "\n".join(report.missed))


if __name__ == "__main__":
    main()
