"""A disk that promises only what POSIX does, and the states that a power cut could leave on it.

Syncing a file keeps its bytes, but not its name. Syncing a folder keeps its names, but nothing in
them. Of all else, any part may survive, in any order. Only a rename is all or nothing.
"""

import random
from dataclasses import dataclass, field
from pathlib import Path

from file_trace import Call

SECTOR = 512

# Each file's bytes, and `None` for each folder, parents first.
Tree = dict[str, bytes | None]


def written(content: bytes, offset: int, data: bytes) -> bytes:
    return content[:offset].ljust(offset, b"\0") + data + content[offset + len(data) :]


def torn(content: bytes, write: Call, chance: random.Random) -> bytes:
    """Some sectors are written. Where the file grew, the others hold zeros or whatever was there."""
    start, end = write.offset, write.offset + len(write.data)
    if chance.random() < 0.5:
        return written(content, start, write.data[: chance.randrange(end - start + 1)])
    growth = max(0, end - len(content))
    result = bytearray(content + chance.choice([bytes, chance.randbytes])(growth))
    for sector in range(start - start % SECTOR, end, SECTOR):
        if chance.random() < 0.7:
            low, high = max(sector, start), min(sector + SECTOR, end)
            result[low:high] = write.data[low - start : high - start]
    return bytes(result)


def changed(content: bytes, call: Call) -> bytes:
    if call.kind == "truncate":
        return content[: call.offset].ljust(call.offset, b"\0")
    return written(content, call.offset, call.data)


@dataclass
class File:
    durable: bytes = b""
    live: bytes = b""
    pending: list[tuple[int, Call]] = field(default_factory=list)

    def keep(self, call: Call) -> None:
        self.durable = changed(self.durable, call)


# What one call does to a folder's names. `None` removes one.
Renaming = dict[str, "File | Folder | None"]


@dataclass
class Folder:
    durable: Renaming = field(default_factory=dict)
    live: Renaming = field(default_factory=dict)
    pending: list[tuple[int, Renaming]] = field(default_factory=list)

    def keep(self, change: Renaming) -> None:
        self.durable |= change


class Disk:
    def __init__(self) -> None:
        self.root, self.calls = Folder(), 0

    def find(self, path: Path) -> "File | Folder | None":
        node: File | Folder | None = self.root
        for name in path.parts:
            node = node.live.get(name) if isinstance(node, Folder) else None
        return node

    def apply(self, call: Call, place: int) -> None:
        """`place` is the call's among those of its command."""
        node, folder, name = (
            self.find(call.path),
            self.find(call.path.parent),
            call.path.name,
        )
        self.calls += 1
        change: Renaming = {}
        match call.kind, node:
            case "write" | "truncate", File():
                node.live = changed(node.live, call)
                node.pending.append((self.calls, call))
            case "sync", File() | Folder():
                covered = self.calls - (place - call.began)
                while node.pending and node.pending[0][0] < covered:
                    node.keep(node.pending.pop(0)[1])
            case "create" | "mkdir", None:
                change = {name: File() if call.kind == "create" else Folder()}
            case "remove", File() | Folder():
                change = {name: None}
            case "rename", File() | Folder() if call.target.parent == call.path.parent:
                change = {name: None, call.target.name: node}
            case ("create", File()) | ("success", _) | ("nothing", _):
                pass
            case _:
                raise AssertionError("the model cannot follow", call.kind, call.path)
        if change and isinstance(folder, Folder):
            folder.live |= change
            folder.pending.append((self.calls, change))

    def tree(self, chance: random.Random | None = None) -> Tree:
        """As a running program sees it or, given `chance`, as a cut might leave it."""
        tree: Tree = {}
        survival = chance.choice([0, 0.3, 0.5, 0.7, 0.9, 0.9]) if chance else 1

        def content(file: File) -> bytes:
            if not chance:
                return file.live
            result = file.durable
            calls = [it for _, it in file.pending if chance.random() < survival]
            if chance.random() < 0.3:
                chance.shuffle(calls)
            for call in calls:
                tears = call.kind == "write" and chance.random() < 0.3
                result = torn(result, call, chance) if tears else changed(result, call)
            return result

        def visit(folder: Folder, prefix: str) -> None:
            names = dict(folder.durable)
            for _, change in folder.pending:
                if not chance or chance.random() < survival:
                    names |= change
            for name, node in sorted(names.items()):
                if isinstance(node, Folder):
                    tree[prefix + name] = None
                    visit(node, f"{prefix}{name}/")
                elif node:
                    tree[prefix + name] = content(node)

        visit(self.root, "")
        return tree
