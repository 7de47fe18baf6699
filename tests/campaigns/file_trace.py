"""Records what a command does to the files under one folder, from its system calls."""

import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

UNDERSTOOD = "openat,write,pwrite64,read,lseek,ftruncate,fsync,fdatasync,mkdir,rmdir,unlink,unlinkat,rename,renameat,renameat2"


@dataclass(frozen=True)
class Call:
    """One of create, mkdir, write, truncate, rename, remove, sync, and `success` on standard output."""

    kind: str
    path: Path = Path()
    target: Path = Path()
    offset: int = 0
    data: bytes = b""
    # How many calls had returned when it began. A sync covers only those.
    began: int = 0


def unescaped(text: str) -> bytes:
    return bytes.fromhex(text.replace("\\x", ""))


def parsed(trace: Path, root: Path) -> list[Call]:
    calls: list[Call] = []
    unfinished: dict[str, tuple[str, int]] = {}
    positions: dict[str, int] = {}

    def understood(text: str, began: int) -> Iterator[Call]:
        call = re.fullmatch(r"(\w+)\((.*)\) += (\d+)(<.*>)?(\(deleted\))?", text)
        if not call:
            return
        name, inside, result = call[1], call[2], int(call[3])
        arguments = [it.strip() for it in inside.split(",")]
        if name == "write" and inside.startswith("1<"):
            yield Call("success")
            return
        if name == "read":
            descriptor = str(int(arguments[0], 16))
            positions[descriptor] = positions.get(descriptor, 0) + result
            return
        descriptor = inside.partition("<")[0]
        # A name that follows a folder's descriptor is relative to it.
        paths = [
            Path(unescaped(folder).decode()) / unescaped(file).decode()
            for folder, file in re.findall(r'(?:<([^>]*)>, )?"([^"]*)"', inside)
            if name not in ("write", "pwrite64")
        ] or [Path(unescaped(re.findall(r"<([^>]*)>", arguments[0])[0]).decode())]
        if name == "openat":
            positions[str(result)] = 0
        if not paths[0].is_relative_to(root) or "(deleted)" in arguments[0]:
            return
        path = paths[0].relative_to(root)
        match name:
            case "openat":
                if "O_CREAT" in inside:
                    yield Call("create", path)
                if "O_TRUNC" in inside:
                    yield Call("truncate", path)
            case "lseek":
                positions[descriptor] = result
            case "write" | "pwrite64":
                offset = positions[descriptor] if name == "write" else int(arguments[3])
                positions[descriptor] += result if name == "write" else 0
                data = unescaped(arguments[1].strip('"'))[:result]
                yield Call("write", path, offset=offset, data=data)
            case "ftruncate":
                yield Call("truncate", path, offset=int(arguments[1]))
            case "fsync" | "fdatasync":
                yield Call("sync", path, began=began)
            case "mkdir":
                yield Call("mkdir", path)
            case "rmdir" | "unlink" | "unlinkat":
                yield Call("remove", path)
            case _:
                yield Call("rename", path, paths[1].relative_to(root))

    with trace.open() as lines:
        for line in lines:
            thread, text = line.rstrip().split(maxsplit=1)
            began = len(calls)
            if text.endswith("<unfinished ...>"):
                unfinished[thread] = (text.removesuffix(" <unfinished ...>"), began)
                continue
            if text.startswith("<..."):
                start, began = unfinished.pop(thread)
                text = start + text.partition("resumed>")[2]
            calls.extend(understood(text, began))
    return calls


def record(command: list[str], root: Path, trace: Path) -> tuple[list[Call], str]:
    """The calls that succeeded, in the order of their returns, and the command's output."""
    strace = ["strace", "-f", "-qq", "-y", "-xx", "-s", "99999999", "-o", str(trace)]
    strace += ["-e", f"trace={UNDERSTOOD}", "-e", "raw=read", "-e", "signal=none"]
    done = subprocess.run(strace + command, check=True, capture_output=True, text=True)
    return parsed(trace, root), done.stdout
