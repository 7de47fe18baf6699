"""Runs vested beside SQLite, DuckDB and ledger on one made-up fund. See docs/performance.md."""

import argparse
import json
import shutil
import sys
import sysconfig
import tempfile
from decimal import Decimal
from pathlib import Path

from measure import (
    MEGABYTE,
    Command,
    Report,
    Timing,
    agree,
    disk,
    files_in,
    median,
    middle,
    once,
    remove,
    shown,
)

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "tests" / "campaigns"))
from cluster import Cluster

VESTED = ROOT / "target" / "release" / "vested"
GENERATE = ROOT / "target" / "release" / "examples" / "generate"
# The program itself: the `duckdb` command would add Python's start-up to its times.
DUCKDB = Path(sysconfig.get_path("platlib")) / "duckdb_cli" / "duckdb"
MILLION = 1_000_000
MEMORY_TARGET = 512 * MEGABYTE
LAST_CLOSE = "2024-06-30"
MEMBER = "M0004321"
PARTS = ["peers", "ledger", "census", "postgresql", "scale", "commits"]
RACE_HEADS = ("Job", "vested", "Peer", "Peer's time", "Peer ÷ vested", "Target")

Totals = dict[str, Decimal]


class Fund:
    """A generated fund's files, and a ledger of them."""

    def __init__(self, work: Path, events: int) -> None:
        self.directory = work / str(events)
        self.csv = self.directory / "events.csv"
        self.ledger: str | Path = self.directory / "fund.ledger"
        if not self.directory.exists():
            self.directory.mkdir()
            journal = ["journal"] if events <= MILLION else []
            once([GENERATE, "fund", self.directory, str(events), *journal])

    def vested(self, *arguments: str | Path) -> Command:
        return [VESTED, "-L", self.ledger, *arguments]

    def start(self) -> None:
        """A new ledger with all but the payments."""
        if isinstance(self.ledger, Path):
            remove(self.ledger)
        once(self.vested("init"))
        names = ["plan.toml", "yearly.csv", "census.csv", "changes.csv"]
        once(self.vested("append", *(self.directory / name for name in names)))

    def append(self, runs: int) -> Timing:
        return median(self.vested("append", self.csv), runs, self.start)

    def append_to_a_copy(self, file: Path, runs: int) -> Timing:
        copy = self.directory / "copy.ledger"

        def fresh() -> None:
            remove(copy)
            shutil.copytree(self.ledger, copy)

        return median([VESTED, "-L", copy, "append", file], runs, fresh)

    def value(self, runs: int, date: str = LAST_CLOSE, *more: str) -> Timing:
        return median(
            self.vested("value", "--as-of", date, "--format", "json", *more), runs
        )

    def history(self, runs: int) -> Timing:
        kinds = "benefit_payment,member_contribution"
        listing = ["events", "--member", MEMBER, "--type", kinds, "--format", "json"]
        return median(self.vested(*listing), runs)

    def totals(self) -> Totals:
        """From the ten valuations, not from the import."""
        years = [
            json.loads(self.value(1, f"{year}-06-30").output)
            for year in range(2015, 2025)
        ]
        return {
            kind: sum(
                (Decimal(year["figures"][f"flow.{kind}"]) for year in years), Decimal()
            )
            for kind in ["benefit_payment", "member_contribution"]
        }


def totals_of(output: str) -> Totals:
    totals: Totals = {}
    for line in output.splitlines():
        kind, *_, amount = line.split(",")
        totals[kind] = totals.get(kind, Decimal()) + Decimal(amount)
    return totals


def against_peers(fund: Fund, runs: int, report: Report) -> None:
    lite, duck = fund.directory / "peer.sqlite", fund.directory / "peer.duckdb"
    table = "events(date TEXT, event TEXT, category TEXT, amount REAL, member TEXT, ref TEXT UNIQUE)"
    load = [f"CREATE TABLE {table}", f".import --csv --skip 1 {fund.csv} events"]
    types = "types={'amount': 'DECIMAL(15,2)', 'ref': 'VARCHAR'}"
    duck_load = f"CREATE TABLE events AS FROM read_csv('{fund.csv}', {types})"
    grouped = (
        "SELECT event, category, sum(amount) FROM events "
        f"WHERE date <= '{LAST_CLOSE}' GROUP BY ALL"
    )
    quick = runs * 3

    report.table(
        f"Beside the peers, on a CSV of {disk(fund.csv) / MEGABYTE:.0f} MB", *RACE_HEADS
    )
    # In turn, since a shared machine's speed drifts from one minute to the next.
    turns = [
        (fund.append(1), median([DUCKDB, duck, duck_load], 1, lambda: remove(duck)))
        for _ in range(runs * 2 - 1)
    ]
    append, loaded = (middle(timings) for timings in zip(*turns))
    theirs = median(["sqlite3", lite, *load], runs, lambda: remove(lite))
    report.race("`append`", append, "SQLite import, unique key", theirs, 4)
    report.race("`append`", append, "DuckDB load", loaded, 3)
    summed = median([DUCKDB, "-readonly", "-csv", "-noheader", duck, grouped], quick)
    values = {
        "`value`, year-end": fund.value(quick),
        "`value`, interim": fund.value(quick, "2021-02-14"),
        "`value --known-at`": fund.value(quick, LAST_CLOSE, "--known-at", "2"),
    }
    for job, ours in values.items():
        report.race(job, ours, "DuckDB grouped sum", summed, 1)
    verify = median(fund.vested("verify"), runs)
    theirs = median(["sqlite3", lite, "PRAGMA integrity_check"], runs)
    report.race("`verify`", verify, "SQLite integrity check", theirs, 4)
    history = one_member("One member's history", fund, lite, runs, report)
    month = one_more_month(fund, quick, report)

    cents = "SELECT event, sum(CAST(round(amount * 100) AS INTEGER)) FROM events GROUP BY event"
    in_cents = totals_of(once(["sqlite3", "-csv", lite, cents]).output)
    sqlite = {kind: total / 100 for kind, total in in_cents.items()}
    agree(
        "the totals",
        vested=fund.totals(),
        duckdb=totals_of(summed.output),
        sqlite=sqlite,
    )

    again = appending_again(fund, append, runs, report)
    in_no_order(fund, lite, runs, report)
    ledger = Path(fund.ledger)
    share = disk(ledger) / disk(fund.csv)
    peak = max(
        job.peak_bytes
        for job in [append, again, verify, history, month, *values.values()]
    )
    report.table("Space, and the machine's limit", "Measure", "Result", "Target")
    sizes = ", ".join(
        f"{name} {disk(path) / MEGABYTE:.0f} MB"
        for name, path in [("vested", ledger), ("DuckDB", duck), ("SQLite", lite)]
    )
    report.row(
        "Disk",
        f"{sizes}; {share:.2f} of the CSV",
        f"0.50: {report.verdict('disk', share <= 0.5)}",
    )
    verdict = report.verdict("memory", peak <= MEMORY_TARGET)
    report.row(
        "Peak memory of these jobs", f"{peak / MEGABYTE:.0f} MB", f"512 MB: {verdict}"
    )
    for job, ours, files in [
        ("append", append, [fund.csv]),
        ("verify", verify, files_in(ledger)),
    ]:
        floor = median([GENERATE, "hash", *files], runs).seconds
        result = f"{floor:.3f} s; `{job}` takes {ours.seconds / floor:.1f} times that"
        report.row(
            f"Only reading and hashing what `{job}` reads, on one core", result, ""
        )
    remove(lite)
    remove(duck)


def one_member(job: str, fund: Fund, lite: Path, runs: int, report: Report) -> Timing:
    ours = fund.history(runs * 3)
    scan = f"SELECT * FROM events WHERE member = '{MEMBER}'"
    theirs = median(["sqlite3", lite, scan], runs)
    report.race(job, ours, "SQLite scan", theirs, 4)
    agree(
        "one member's rows",
        vested=len(json.loads(ours.output)["events"]),
        sqlite=len(theirs.output.splitlines()),
    )
    return ours


def one_more_month(fund: Fund, runs: int, report: Report) -> Timing:
    copy = fund.directory / "copy.ledger"

    def empty() -> None:
        remove(copy)
        once([VESTED, "-L", copy, "init"])

    command: Command = [VESTED, "-L", copy, "append", fund.directory / "month.csv"]
    ours = fund.append_to_a_copy(fund.directory / "month.csv", runs)
    report.race(
        "100,000 more rows",
        ours,
        "An empty ledger",
        median(command, runs, empty),
        1 / 3,
    )
    return ours


def appending_again(fund: Fund, first: Timing, runs: int, report: Report) -> Timing:
    """A year-to-date file is the recorded one and a further month, after it or before."""
    month, joined = fund.directory / "month.csv", fund.directory / "joined.csv"

    def race(job: str, file: Path) -> Timing:
        ours = fund.append_to_a_copy(file, runs)
        report.race(job, ours, "The first `append`", first, 1 / 1.2)
        return ours

    timings = [race("The same file again", fund.csv)]
    for job, parts in [
        ("A year-to-date file", [fund.csv, month]),
        ("The same, with its new month first", [month, fund.csv]),
    ]:
        once(["sh", "-c", '(cat "$1"; tail -n +2 "$2") > "$0"', joined, *parts])
        timings.append(race(job, joined))
    remove(joined)
    return max(timings, key=lambda timing: timing.peak_bytes)


def in_no_order(fund: Fund, lite: Path, runs: int, report: Report) -> None:
    """SQLite's scan reads every row, so its time does not depend on their order."""
    mixed = Fund(fund.directory.parent, int(fund.directory.name))
    mixed.csv, mixed.ledger = fund.directory / "mixed.csv", fund.directory / "mixed"
    shuffle = '(head -n 1 "$1"; tail -n +2 "$1" | shuf --random-source="$1") > "$0"'
    once(["sh", "-c", shuffle, mixed.csv, fund.csv])
    mixed.append(1)
    one_member("One member's history, in no order", mixed, lite, runs, report)
    remove(mixed.csv)
    remove(mixed.ledger)


def against_ledger(fund: Fund, runs: int, report: Report) -> None:
    report.table("At 1 million events", *RACE_HEADS)
    fund.append(1)
    balance = [
        "--flat",
        "--no-total",
        "--balance-format",
        "%(account),%(quantity(total))\n",
    ]
    theirs = median(
        ["ledger", "-f", fund.directory / "events.journal", "bal", *balance], runs
    )
    report.race("`value`", fund.value(runs * 3), "`ledger bal`", theirs, 100)
    totals = totals_of(theirs.output)
    del totals["cash"]
    agree("the totals", vested=fund.totals(), ledger=totals)


def large_census(work: Path, runs: int, report: Report) -> None:
    census, ledger, sprs = (
        work / "census.csv",
        work / "census.ledger",
        ROOT / "fixtures" / "sprs",
    )
    once([GENERATE, "census", census, "1000000", "200000"])
    vested: Command = [VESTED, "-L", ledger]

    def start() -> None:
        remove(ledger)
        once([*vested, "init"])
        once([*vested, "append", sprs / "plan.toml", sprs / "assumptions.toml"])

    append = median([*vested, "append", census], runs, start)
    value = median(
        [*vested, "value", "--as-of", "2011-07-01", "--liability", "computed"], runs
    )
    report.table("1 million pensioners and 200,000 actives", *RACE_HEADS)
    report.race("Computed liability", value, "Appending that census", append, 1)
    report.verdict(
        "memory for a census", max(append.peak_bytes, value.peak_bytes) <= MEMORY_TARGET
    )


def job_row(
    name: str, fund: Fund, append: Timing, runs: int, size: int, report: Report
) -> None:
    jobs = [
        append,
        fund.value(runs),
        median(fund.vested("verify"), runs),
        fund.history(runs),
    ]
    report.row(name, *map(shown, jobs), f"{size / MEGABYTE:.0f} MB")


JOB_HEADS = ("`append`", "`value`", "`verify`", "One member", "Disk")


def on_postgresql(fund: Fund, runs: int, report: Report) -> None:
    report.table("On PostgreSQL, over loopback", "Store", *JOB_HEADS)
    fund.append(1)
    on_sled = fund.totals()
    with Cluster() as cluster:
        timings = []
        for run in range(runs):
            fund.ledger = cluster.url(f"fund{run}")
            fund.start()
            timings.append(once(fund.vested("append", fund.csv)))
        append = middle(timings)
        size = int(cluster.sql("SELECT pg_database_size(current_database())")) // runs
        job_row("PostgreSQL", fund, append, runs, size, report)
        agree("the totals", sled=on_sled, postgresql=fund.totals())


def at_each_size(work: Path, sizes: list[int], runs: int, report: Report) -> None:
    report.table("As the fund grows", "Events", *JOB_HEADS)
    for events in sizes:
        fund = Fund(work, events)
        append = fund.append(runs if events <= 10 * MILLION else 1)
        job_row(f"{events:,}", fund, append, runs, disk(Path(fund.ledger)), report)


def small_commits(fund: Fund, counts: list[int], runs: int, report: Report) -> None:
    heads = ("Store", "Commits", "One more `append`", *JOB_HEADS[1:-1])
    report.table("Commits of ten rows", *heads)
    fund.start()
    extra = fund.directory / "extra.csv"
    numbers = iter(range(MILLION))

    def write_extra() -> None:
        rows = [next(numbers) for _ in range(10)]
        lines = "".join(f"2024-06-29,refund,{n + 1},X{n},X{n}\n" for n in rows)
        extra.write_text(f"date,event,amount,member,ref\n{lines}")

    def measure(store: str, count: int) -> list[float]:
        jobs = [
            median(fund.vested("append", extra), runs, write_extra),
            fund.value(runs),
            median(fund.vested("verify"), runs),
            fund.history(runs),
        ]
        report.row(store, f"{count:,}", *map(shown, jobs))
        return [job.seconds for job in jobs[:2]]

    # Making them is not timed, so it need not wait for a disk.
    with tempfile.TemporaryDirectory(dir="/dev/shm") as memory:
        growing = shutil.copytree(fund.ledger, Path(memory) / "ledger")
        for made, count in zip([0, *counts], counts):
            once([GENERATE, "commits", growing, str(made), str(count - 1)])
            once([VESTED, "-L", growing, "export", "-o", fund.directory / f"{count}"])
            shutil.copytree(growing, fund.directory / f"{count}.ledger")
    with Cluster() as cluster:
        for store in ["Directory", "PostgreSQL"]:
            times = []
            for count in counts:
                fund.ledger = fund.directory / f"{count}.ledger"
                if store == "PostgreSQL":
                    fund.ledger = cluster.url(f"fund{count}")
                    once(fund.vested("restore", fund.directory / f"{count}"))
                times.append(measure(store, count))
            ratios = [many / few for few, many in zip(times[0], times[-1])]
            cells = [
                f"{it:.1f}; 2: {report.verdict(f'many commits ({store})', it <= 2)}"
                for it in ratios
            ]
            report.row(store, "Most ÷ fewest", *cells, "", "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--events", type=int, default=10 * MILLION)
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    events, runs, report = arguments.events, arguments.runs, Report()
    with tempfile.TemporaryDirectory(dir=ROOT / "target") as directory:
        work = Path(directory)
        parts = {
            "peers": lambda: against_peers(Fund(work, events), runs, report),
            "ledger": lambda: against_ledger(Fund(work, MILLION), runs, report),
            "census": lambda: large_census(work, runs, report),
            "postgresql": lambda: on_postgresql(Fund(work, events), runs, report),
            "scale": lambda: at_each_size(
                work, [events // 10, events, events * 10], runs, report
            ),
            "commits": lambda: small_commits(
                Fund(work, 120_000), [100, 1000, 10_000], runs * 3, report
            ),
        }
        for part in arguments.only:
            parts[part]()
    print(
        f"\nAll agree on the totals. Targets missed: {', '.join(report.missed) or 'none'}."
    )


if __name__ == "__main__":
    main()
