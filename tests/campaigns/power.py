"""Power cuts: at each recorded file operation, the states that one could leave are built and opened."""

import hashlib
import os
import random
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path

from disk_model import Disk, Tree
from file_trace import Call, record
from fund import PLAN, VESTED, Location, command, payroll, require, succeed

JUDGE = Path(VESTED).parent / "examples" / "open_crash_states"
# One state in this many is also salvaged and appended to, as is each new set of names.
WRITE_EVERY = 20


def lay_out(tree: Tree, root: Path) -> None:
    shutil.rmtree(root, ignore_errors=True)
    root.mkdir()
    for name, content in tree.items():
        if content is None:
            (root / name).mkdir()
        else:
            (root / name).write_bytes(content)


def tree_at(root: Path) -> Tree:
    return {
        str(path.relative_to(root)): path.read_bytes() if path.is_file() else None
        for path in root.rglob("*")
    }


@dataclass(frozen=True)
class Step:
    """One command. Until its success, `subject` may have any head in `allowed`; then only `head`."""

    name: str
    subject: str
    before: Disk
    calls: list[Call]
    allowed: frozenset[str]
    head: str


class Recorder:
    """Runs the real commands, and follows them on the model."""

    def __init__(self, directory: Path) -> None:
        self.root, self.trace = directory.resolve() / "disk", directory / "trace"
        self.root.mkdir()
        self.disk, self.steps = Disk(), list[Step]()
        self.possible: dict[str, frozenset[str]] = {}

    def run(
        self,
        subject: str,
        ledger: str,
        *arguments: Location,
        kill: Callable[[list[Call]], int] | None = None,
    ) -> None:
        """A kill keeps the calls before the one that it picks, with whatever was unsynced."""
        line = command(self.root / ledger, *arguments)
        calls, _ = record(line, self.root, self.trace)
        require(any(it.kind == "success" for it in calls))
        head = succeed(self.root / subject, "verify").split()[-1].rstrip(".")
        allowed = self.possible.get(subject, frozenset(["none"])) | {head}
        calls = calls[: kill(calls)] if kill else calls
        name = f"{arguments[0]}, killed" if kill else str(arguments[0])
        self.steps.append(
            Step(name, subject, deepcopy(self.disk), calls, allowed, head)
        )
        self.possible[subject] = allowed if kill else frozenset([head])
        for place, call in enumerate(calls):
            self.disk.apply(call, place)
        if kill:
            lay_out(self.disk.tree(), self.root)
        require(self.disk.tree() == tree_at(self.root), "a call was not recorded", line)


def at_commit(calls: list[Call]) -> int:
    return next(at for at, it in enumerate(calls) if it.target.name == "HEAD")


def a_week_s_work(directory: Path, chance: random.Random, full: bool) -> list[Step]:
    office, books, copy = Recorder(directory), "funds/police", "restored"
    plan, backup = directory / "plan.toml", office.root / "backup"
    plan.write_text(PLAN)

    def pay(name: str, rows: int) -> Path:
        return payroll(directory, name, rows, chance).path

    office.run(books, books, "init")
    office.run(books, books, "append", plan, pay("first", 3))
    office.run("backup", books, "export", "-o", backup)
    # Large enough to keep its volume when the next is written.
    office.run(books, books, "append", pay("large", 700))
    # The same command again must set the first try aside, or else make it durable.
    for name, late in (("before", 0), ("after", 1)):
        file = pay(name, 5)
        office.run(
            books,
            books,
            "append",
            file,
            kill=lambda it, late=late: at_commit(it) + late,
        )
        office.run(books, books, "append", file)
    office.run("backup", books, "export", "-o", backup)
    office.run(copy, copy, "restore", backup, kill=at_commit)
    office.run(copy, copy, "restore", backup)
    if full:
        for rows in (1, 20, 60, 200, 500, 10, 100, 2):
            office.run(copy, copy, "append", pay(f"rows{rows}", rows))
        office.run(copy, copy, "append", pay("several volumes", 45_000))
    return office.steps


class Judge:
    """Opens each distinct state once."""

    def __init__(self, process: subprocess.Popen[str], place: Path) -> None:
        self.process, self.place = process, place
        self.heads: dict[bytes, str] = {}
        self.shapes: set[tuple[str, ...]] = set()
        self.tally = Counter[str]()

    def head(self, tree: Tree, step: Step, may_write: bool) -> str:
        # Only the subject counts, so other files make no state distinct.
        tree = {
            name: content
            for name, content in tree.items()
            if f"{name}/".startswith(f"{step.subject}/")
            or step.subject.startswith(f"{name}/")
        }
        digest = hashlib.sha256(step.subject.encode())
        for name, content in tree.items():
            digest.update(f"\0{name}\0{content and len(content)}\0".encode())
            digest.update(content or b"")
        if (key := digest.digest()) not in self.heads:
            shape = tuple(
                it for it in tree if it.count("/") <= step.subject.count("/") + 1
            )
            is_due = shape not in self.shapes or len(self.heads) % WRITE_EVERY == 0
            writes = may_write and is_due and step.subject != "backup"
            self.shapes.add(shape)
            self.heads[key] = self.ask(
                "write" if writes else "read", tree, step.subject
            )
            self.tally[f"distinct states of {step.name}"] += 1
            self.tally["of all those, appended to afterwards"] += writes
        return self.heads[key]

    def ask(self, verb: str, tree: Tree, subject: str) -> str:
        lay_out(tree, self.place)
        print(verb, self.place / subject, file=self.process.stdin, flush=True)
        answer = self.process.stdout.readline().strip() if self.process.stdout else ""
        require(answer, "opening a state ended the process")
        return answer


@contextmanager
def judging() -> Iterator[Judge]:
    """In memory if it can be, since nothing here needs to be synced."""
    memory = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None
    with tempfile.TemporaryDirectory(prefix="vested-states-", dir=memory) as scratch:
        process = subprocess.Popen(
            [JUDGE],
            env=os.environ | {"TMPDIR": scratch},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        with process:
            yield Judge(process, Path(scratch) / "disk")


def losses(
    step: Step,
    judge: Judge,
    chance: random.Random,
    tries: Callable[[Call], int],
    may_write: bool = True,
) -> Iterator[str]:
    disk, allowed = deepcopy(step.before), step.allowed
    for place, call in enumerate(step.calls):
        disk.apply(call, place)
        if call.kind == "success":
            allowed = frozenset([step.head])
        for _ in range(tries(call)):
            if (found := judge.head(disk.tree(chance), step, may_write)) not in allowed:
                yield f"{step.name}, cut after {call.kind} {call.path}: {found}"


def with_syncs_taken_out(steps: list[Step]) -> Iterator[tuple[str, Step]]:
    """Each of these syncs is the only one that covers something."""
    init, append, export = steps[:3]
    rerun = next(
        it for it in steps if [c.kind for c in it.calls] == ["sync", "success"]
    )
    commit = at_commit(append.calls)
    for what, step, pattern, before in (
        ("a new ledger's parent", init, "funds", None),
        ("a volume's folder", append, "records-*", None),
        ("the volumes' names", append, "police", commit),
        ("the next HEAD", append, "HEAD.next", commit),
        ("the new HEAD's name", append, "police", commit + 2),
        ("an export's bytes", export, ".*.partial", None),
        ("an export's name", export, "", None),
        ("a commit found already made", rerun, "police", None),
    ):
        place = max(
            at
            for at, it in enumerate(step.calls[:before])
            if it.kind == "sync"
            and (it.path.match(pattern) if pattern else not it.path.parts)
        )
        calls = [
            Call("nothing") if at == place else it for at, it in enumerate(step.calls)
        ]
        yield what, replace(step, calls=calls)


def power_cuts(directory: Path, chance: random.Random, full: bool) -> Counter[str]:
    steps = a_week_s_work(directory, chance, full)

    def tries(step: Step) -> Callable[[Call], int]:
        is_large = sum(len(it.data) for it in step.calls) > 2_000_000
        usual = 3 if is_large else 170 if full else 2
        return lambda call: usual + 4 * (call.kind in ("rename", "success"))

    with judging() as judge:
        for step in steps:
            for loss in losses(step, judge, chance, tries(step)):
                raise AssertionError(loss)
        outcomes = judge.tally + Counter(
            {
                "distinct states in all, none with a loss": len(judge.heads),
                "file operations": sum(len(it.calls) for it in steps),
            }
        )
        require(len(judge.heads) >= (20_000 if full else 200), outcomes)
        for what, step in with_syncs_taken_out(steps):
            late = losses(
                step,
                judge,
                chance,
                lambda it: (
                    40 * (it.target.name.startswith("HEAD") or it.kind == "success")
                ),
                False,
            )
            require(next(late, None), "no loss is found without the sync of", what)
            outcomes["syncs taken out, each found to lose a commit"] += 1
    return outcomes
