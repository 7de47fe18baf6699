"""Kills, I/O errors and full disks: a commit is there whole or not at all, and no repair is needed."""

import os
import random
import shutil
import signal
import subprocess
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from fund import (
    HANG_SECONDS,
    VALUE,
    Location,
    append_all,
    command,
    payroll,
    require,
    run,
    start_fund,
    state_in,
    succeed,
    verified_state,
)


@dataclass(frozen=True)
class Job:
    """A command to interrupt. `judge` takes its output if it succeeded, and names the outcome."""

    name: str
    arguments: list[Location]
    on_existing_ledger: bool
    judge: Callable[[str | None], str]


class Bench:
    """A ledger of several commits, put back as it was before each try."""

    def __init__(self, directory: Path, chance: random.Random, new_rows: int) -> None:
        self.directory, self.ledger = directory, directory / "ledger"
        self.pristine, self.backup = directory / "pristine", directory / "backup"
        earlier = [
            payroll(directory, f"old{rows}", rows, chance) for rows in (900, 40, 3)
        ]
        self.before = start_fund(self.pristine, directory).after(earlier)
        append_all(self.pristine, earlier)
        succeed(self.pristine, "export", "-o", self.backup)
        self.jobs = [
            Job("open", list(VALUE), True, self.judge_open),
            Job("init", ["init"], False, self.judge_init),
            Job("restore", ["restore", self.backup], False, self.judge_restore),
            self.append_job(new_rows, chance),
        ]

    def append_job(self, rows: int, chance: random.Random) -> Job:
        new = payroll(self.directory, f"new{rows}", rows, chance)
        after = self.before.after([new])

        def judge(output: str | None) -> str:
            found = verified_state(self.ledger)
            require(
                found == after or (found == self.before and output is None),
                found,
                output,
            )
            succeed(self.ledger, "append", new.path)
            require(verified_state(self.ledger) == after, "running it again went wrong")
            return "recorded" if found == after else "not recorded"

        return Job("append", ["append", new.path], True, judge)

    def judge_open(self, output: str | None) -> str:
        require(output is None or state_in(output) == self.before, output)
        require(verified_state(self.ledger) == self.before)
        return "unchanged"

    def judge_init(self, output: str | None) -> str:
        outcome = self.finish_creating(output, "init")
        succeed(self.ledger, "append", self.directory / "plan.toml")
        succeed(self.ledger, "verify")
        return outcome

    def judge_restore(self, output: str | None) -> str:
        outcome = self.finish_creating(output, "restore", self.backup)
        require(verified_state(self.ledger) == self.before)
        return outcome

    def finish_creating(self, output: str | None, *again: Location) -> str:
        found = run(self.ledger, "verify")
        if found.returncode == 0:
            return "recorded"
        require(output is None and "no ledger" in found.stderr, found, output)
        succeed(self.ledger, *again)
        return "not recorded"

    def start(self, job: Job, **environment: str) -> subprocess.Popen[str]:
        scratch = self.directory / "scratch"
        for stale in (self.ledger, scratch):
            shutil.rmtree(stale, ignore_errors=True)
        scratch.mkdir()
        if job.on_existing_ledger:
            shutil.copytree(self.pristine, self.ledger)
        return subprocess.Popen(
            command(self.ledger, *job.arguments),
            env={**os.environ, "TMPDIR": str(scratch), **environment},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )


def finish(process: subprocess.Popen[str], may_be_killed: bool) -> str | None:
    """The output, if the command succeeded. It may be refused, but not report damage or panic."""
    try:
        output, errors = process.communicate(timeout=HANG_SECONDS)
    finally:
        process.kill()
    killed = may_be_killed and process.returncode == -signal.SIGKILL
    refused = process.returncode == 2 and errors
    require(killed or refused or process.returncode == 0, process.returncode, errors)
    require("panicked" not in errors, errors)
    # A command that is killed after printing its success has acknowledged the commit too.
    printed = killed and output.endswith("\n") and not output.startswith("{")
    return output if process.returncode == 0 or printed else None


def kills(directory: Path, chance: random.Random, full: bool) -> Counter[str]:
    """Only kills that arrive while the command is running are counted."""
    # Few rows, so that most of an append's time is spent in the store.
    bench, outcomes = Bench(directory, chance, 30), Counter[str]()
    seconds = {}
    for job in bench.jobs:
        process, started = bench.start(job), time.monotonic()
        require(finish(process, False) is not None, job.name)
        seconds[job.name] = time.monotonic() - started
    while outcomes.total() < (1000 if full else 20):
        (job,) = chance.choices(bench.jobs, weights=[2, 1, 3, 4])
        process = bench.start(job)
        time.sleep(chance.uniform(0, 1.2 * seconds[job.name]))
        process.kill()
        outcome = job.judge(finish(process, True))
        if process.returncode == -signal.SIGKILL:
            outcomes[f"{job.name}: {outcome}"] += 1
    return outcomes


def failing_disk(directory: Path) -> Path:
    shim, source = directory / "shim.so", Path(__file__).with_name("failing_disk.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", shim, source, "-ldl"], check=True)
    return shim


def faults(directory: Path, chance: random.Random, full: bool) -> Counter[str]:
    """An error, a full disk and a kill at each call that writes, or at a sample of them."""
    bench, outcomes = Bench(directory, chance, 600), Counter[str]()
    shim, log = failing_disk(directory), directory / "calls"

    def attempt(job: Job, fault: str, call: int) -> str | None:
        log.write_bytes(b"")
        process = bench.start(
            job,
            LD_PRELOAD=str(shim),
            FAULT=fault,
            FAULT_AT=str(call),
            FAULT_LOG=str(log),
        )
        return finish(process, fault == "kill")

    for job in bench.jobs:
        require(attempt(job, "error", 0) is not None, job.name)
        calls = range(1, log.stat().st_size + 1)
        require(len(calls) > 10, "the calls are not being intercepted")
        for fault in ("error", "full", "kill"):
            for call in calls if full else chance.sample(calls, 3):
                try:
                    outcome = job.judge(attempt(job, fault, call))
                except Exception as error:
                    error.add_note(f"{job.name}, {fault} at call {call}")
                    raise
                outcomes[f"{job.name}, {fault}: {outcome}"] += 1
    return outcomes
