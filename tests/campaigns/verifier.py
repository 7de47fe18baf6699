"""The independent verifier reads both real funds' exports, and rejects altered ones."""

import csv
import json
import random
import subprocess
import sys
from collections import Counter
from decimal import Decimal
from pathlib import Path

from fund import Done, require, succeed

ROOT = Path(__file__).parents[2]


def verify(*files: Path) -> Done:
    script = [sys.executable, str(ROOT / "docs" / "verify_export.py"), *map(str, files)]
    return subprocess.run(script, capture_output=True, text=True, check=False)


def rejects(*files: Path) -> bool:
    done = verify(*files)
    return done.returncode == 1 and done.stderr.startswith("not verified")


def verify_reconciled(directory: Path) -> None:
    """A ledger with accounts, a transfer and a recorded reconciliation."""
    ledger = directory / "demo" / "sprs"
    books, statement, export = (
        directory / name for name in ("books.csv", "statement.csv", "reconciled")
    )
    books.write_text(
        "date,event,amount,ref,account,to_account\n"
        "2011-07-05,transfer,500.00,T-1,custody,operating\n"
        "2011-07-06,refund,120.00,1001,operating,\n"
    )
    statement.write_text(
        "date,amount,ref,balance\n"
        "2011-07-05,500.00,T-1,500.00\n"
        "2011-07-08,-120.00,1001,380.00\n"
    )
    succeed(ledger, "append", books)
    succeed(ledger, "reconcile", statement, "--account", "operating", "--record")
    succeed(ledger, "export", "-o", export)
    done = verify(export)
    require(done.returncode == 0, done)
    require(json.loads(done.stdout)["cents"]["transfer"] == 500_00, done)


def verifier(directory: Path, chance: random.Random, full: bool) -> Counter[str]:
    export, checkpoint, key = (
        directory / name for name in ("export", "checkpoint", "key")
    )
    succeed(directory / "unused", "demo", directory / "demo")
    made = succeed(directory / "unused", "keygen", "-o", key)
    outcomes = Counter[str]()
    for fund in ("sprs", "cpfpf"):
        ledger = directory / "demo" / fund
        succeed(ledger, "export", "-o", export, "--force")
        require(
            fund == "sprs" or rejects(export, checkpoint),
            "the other fund's checkpoint passed",
        )
        succeed(ledger, "checkpoint", "--key", key, "-o", checkpoint)
        done = verify(export, checkpoint)
        require(done.returncode == 0, done)
        found, own = (
            json.loads(done.stdout),
            succeed(ledger, "verify", "--format", "json"),
        )
        require(
            found["head"] == json.loads(own)["head"] and found["signed_by"] in made,
            found,
        )
        with_rows = (
            path.read_text().splitlines()
            for path in ROOT.glob(f"fixtures/{fund}/fy*.csv")
        )
        rows = [row for lines in with_rows for row in csv.DictReader(lines)]
        paid = sum(
            Decimal(row["amount"]) for row in rows if row["event"] == "benefit_payment"
        )
        require(found["cents"]["benefit_payment"] == 100 * paid, found, paid)
        outcomes["exports verified"] += 1

    verify_reconciled(directory)
    outcomes["exports verified"] += 1

    stored = verify(ROOT / "fixtures" / "format-1" / "fund.export")
    require(json.loads(stored.stdout)["cents"]["benefit_payment"] == 100_00, stored)

    signed = json.loads(checkpoint.read_text())
    checkpoint.write_text(json.dumps(signed | {"commit": 0, "head": signed["ledger"]}))
    require(rejects(export, checkpoint), "an altered checkpoint passed")
    sound = export.read_bytes()
    for place in chance.sample(range(len(sound)), 200 if full else 10):
        flipped = sound[:place] + bytes([sound[place] ^ 1]) + sound[place + 1 :]
        for altered in (flipped, sound[:place]):
            export.write_bytes(altered)
            require(rejects(export), place)
            outcomes["altered exports rejected"] += 1
    return outcomes
