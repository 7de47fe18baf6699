"""A ledger directory that two users share, and one on a share that cannot sync."""

import os
import random
import shutil
import subprocess
from collections import Counter
from pathlib import Path

from crashes import failing_disk
from fund import (
    PLAN,
    VESTED,
    Done,
    Location,
    files_in,
    payroll,
    require,
    run,
    start_fund,
    succeed,
)

# Numbers that need no accounts.
GROUP, ANN, BOB, OUTSIDER = 61000, 61001, 61002, 61003


def two_users(directory: Path, chance: random.Random, _full: bool) -> Counter[str]:
    if os.geteuid() != 0:
        return Counter({"not run: only root can act as other users": 1})
    program, plan = shutil.copy(VESTED, directory), directory / "plan.toml"
    plan.write_text(PLAN)
    files = [payroll(directory, f"payroll{at}", 5, chance).path for at in range(5)]
    shim, shared = failing_disk(directory), directory / "shared"
    shared.mkdir()
    for path in [directory, *directory.iterdir()]:
        path.chmod(0o755)
    os.chown(shared, 0, GROUP)
    ledger, outcomes = shared / "ledger", Counter[str]()

    def as_user(
        user: int, umask: int, *arguments: Location, **environment: str
    ) -> Done:
        return subprocess.run(
            [program, "-L", ledger, *arguments],
            user=user,
            group=user,
            extra_groups=[] if user == OUTSIDER else [GROUP],
            umask=umask,
            env=os.environ | environment,
            capture_output=True,
            text=True,
            check=False,
        )

    def appends(user: int, umask: int, file: Path) -> None:
        done = as_user(user, umask, "append", file)
        require(done.returncode == 0, done)
        outcomes["appends"] += 1

    for umask, mode in ((0o077, 0o775), (0o022, 0o2775), (0o000, 0o2775)):
        shared.chmod(mode)
        shutil.rmtree(ledger, ignore_errors=True)
        require(as_user(ANN, umask, "init").returncode == 0)
        for user, file in zip((BOB, ANN, BOB), (plan, *files), strict=False):
            appends(user, umask, file)
        require(as_user(OUTSIDER, umask, "log").returncode == 2)
        require(len(list(ledger.iterdir())) == 5, "merged volumes were left")

    # What a kill leaves of one user's append is in no other's way.
    fault = {"LD_PRELOAD": str(shim), "FAULT": "kill", "FAULT_LOG": os.devnull}
    for call in range(1, 200, 6):
        file = payroll(directory, f"killed{call}", 1, chance).path
        file.chmod(0o644)
        if (
            as_user(ANN, 0o077, "append", file, FAULT_AT=str(call), **fault).returncode
            == 0
        ):
            break
        require(as_user(BOB, 0o077, "verify").returncode == 0, call)
        appends(BOB, 0o077, file)

    # A ledger whose files only their maker may write, in a folder that its group may.
    for path in ledger.rglob("*"):
        os.chown(path, ANN, GROUP)
        path.chmod(0o755 if path.is_dir() else 0o644)
    for user, file in zip((BOB, BOB, ANN), files[2:], strict=True):
        appends(user, 0o022, file)
    succeed(ledger, "verify")
    return outcomes


def no_sync(directory: Path, chance: random.Random, _full: bool) -> Counter[str]:
    share, rows = directory / "share", payroll(directory, "payroll", 5, chance)
    ledger, shim, outcomes = share / "ledger", failing_disk(directory), Counter[str]()
    start_fund(ledger, directory)
    before = files_in(ledger)
    for fault in ("no-file-sync", "no-folder-sync"):
        failing = {
            "LD_PRELOAD": str(shim),
            "FAULT": fault,
            "FAULT_UNDER": str(share.resolve()),
        }
        failing |= {"FAULT_AT": "0", "FAULT_LOG": os.devnull}
        for location, arguments, status in (
            (share / "new", ["init"], 2),
            (ledger, ["append", rows.path], 2),
            (ledger, ["export", "-o", share / fault], 0),
        ):
            done = run(location, *arguments, env=failing)
            require(done.returncode == status, done)
            require("cannot sync" in done.stderr and "power cut" in done.stderr, done)
            outcomes["refused" if status else "written with a warning"] += 1
        succeed(share / fault, "verify")
        require(files_in(ledger) == before and not (share / "new").exists())
    return outcomes
