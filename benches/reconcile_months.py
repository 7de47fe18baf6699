"""Records ten years of monthly reconciliations, and times the last month against the first.

Usage: reconcile_months.py VESTED [PENSIONS [MONTHS]]

Each month has one payroll of 50,000 pensions, and a tenth as many checks, of which one in ten
takes up to four months to clear. The last month may cost at most twice the first.
"""

import calendar
import json
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from datetime import date
from pathlib import Path

PLAN = Path(__file__).resolve().parents[1] / "fixtures/sprs/plan.toml"
TRIES = 7


class Bank:
    """Writes each month's event file and statement."""

    def __init__(self, pensions: int) -> None:
        self.draw = random.Random(5)
        self.pensions = [self.draw.randrange(500, 9_000) for _ in range(pensions)]
        self.to_pay: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self.balance, self.checks = 10**12, 0

    def write(self, month: int, books: Path, statement: Path) -> None:
        first = date(2024 + month // 12, month % 12 + 1, 1)
        last = first.replace(day=calendar.monthrange(first.year, first.month)[1])
        rows = ["date,event,amount,member,ref"]
        rows += [
            f"{first},benefit_payment,{amount},{member:07},"
            for member, amount in enumerate(self.pensions)
        ]
        for _ in range(len(self.pensions) // 10):
            self.checks += 1
            day = first.replace(day=self.draw.randrange(1, 21))
            amount = self.draw.randrange(100, 5_000)
            rows.append(f"{day},refund,{amount},R{self.checks},{self.checks}")
            delay = self.draw.randrange(1, 5) if self.draw.random() < 0.1 else 0
            self.to_pay[month + delay].append((self.checks, amount))
        paid = self.to_pay.pop(month, [])
        lines = [
            "date,description,check number,amount",
            f"{first},Beginning balance,,{self.balance}",
            f"{first},PAYROLL,,-{sum(self.pensions)}",
        ]
        lines += [f"{first.replace(day=25)},CHECK,{n},-{amount}" for n, amount in paid]
        self.balance -= sum(self.pensions) + sum(amount for _, amount in paid)
        lines.append(f"{last},Ending balance,,{self.balance}")
        books.write_text("\n".join(rows) + "\n")
        statement.write_text("\n".join(lines) + "\n")


def run(vested: str, ledger: Path, *arguments: str | Path) -> bytes:
    command = [vested, "-L", ledger, *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout


def record(vested: str, ledger: Path, statement: Path) -> float:
    """The seconds that it takes to reconcile and record a statement."""
    options = ["--record", "--allow-outstanding", "--format", "json"]
    started = time.perf_counter()
    report = run(vested, ledger, "reconcile", statement, *options)
    seconds = time.perf_counter() - started
    assert json.loads(report)["bank_to_books"][-1]["amount"] == "0"
    return seconds


def on_copies(vested: str, ledger: Path, statement: Path) -> float:
    """The median of several tries, each on a fresh copy of the ledger."""
    seconds, copy = [], ledger.with_name("copy.ledger")
    for _ in range(TRIES):
        shutil.copytree(ledger, copy)
        # The copy's own writing is not the command's.
        subprocess.run(["sync", "-f", copy], check=True)
        seconds.append(record(vested, copy, statement))
        shutil.rmtree(copy)
    return statistics.median(seconds)


def main() -> None:
    vested, *sizes = sys.argv[1:]
    pensions, months = [*map(int, sizes), *[50_000, 120][len(sizes) :]]
    bank, seconds = Bank(pensions), []
    with tempfile.TemporaryDirectory() as scratch:
        ledger, books, statement = (
            Path(scratch, name) for name in ["fund.ledger", "books.csv", "bank.csv"]
        )
        run(vested, ledger, "init")
        run(vested, ledger, "append", PLAN)
        for month in range(months):
            bank.write(month, books, statement)
            run(vested, ledger, "append", books)
            if month in (0, months - 1):
                seconds.append(on_copies(vested, ledger, statement))
            record(vested, ledger, statement)
    first, last = seconds
    print(f"month 1: {first:.3f} s; month {months}: {last:.3f} s")
    print(f"ratio {last / first:.2f}, against a limit of 2")


if __name__ == "__main__":
    main()
