"""Verifies a `vested` export from docs/format.md alone, and sums its money events by kind.

    pip install blake3 zstandard cryptography
    python verify_export.py EXPORT [CHECKPOINT]

It prints JSON and exits 0, or names the first fault and exits 1. For a signed checkpoint it
prints the key that signed, which you must compare with the one that you trust.
"""

import io
import json
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO, TypeVar

import zstandard
from blake3 import blake3
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

T = TypeVar("T")
Heading = tuple[int, int, int | None, bytes]

MAX_RECORD, MAX_PACKED = 128 << 20, 32 << 20
MONEY_BLOCK, CENSUS_BLOCK, BANK_BLOCK = 1, 2, 5
CENSUS_SNAPSHOT, CENSUS_CHANGES = 1, 3
KINDS = [
    "member_contribution",
    "employer_contribution",
    "other_income",
    "investment_income",
    "benefit_payment",
    "refund",
    "expense",
    "other_deduction",
    "appropriation",
    "appropriation_reduction",
    "statement_asset",
    "statement_payable",
    "liability",
    "normal_cost",
    "expected_member_contribution",
    "covered_payroll",
    "prior_basis_liability",
    "prior_basis_normal_cost",
    "insurance_premium",
    "required_contribution",
    "brought_forward",
    "disclosure",
    "deferred_gain",
    "amortization_base",
    "total_pension_liability",
    "pension_liability_change",
    "projected_cash_flow",
    "deferred_outflow",
    "deferred_inflow",
    "transfer",
]


def require(condition: bool, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


class Reader:
    def __init__(self, source: BinaryIO | bytes) -> None:
        self.stream = io.BytesIO(source) if isinstance(source, bytes) else source

    def take(self, length: int) -> bytes:
        require(length <= MAX_RECORD, "a length is too great")
        taken = self.stream.read(length)
        require(len(taken) == length, "it ends too soon")
        return taken

    def end(self) -> None:
        require(not self.stream.read(1), "bytes are left over")

    def fixed(self, length: int) -> int:
        return int.from_bytes(self.take(length), "little")

    def uint(self) -> int:
        first = self.fixed(1)
        return first if first < 251 else self.fixed(2 << (first - 251))

    def signed(self) -> int:
        folded = self.uint()
        return -(folded + 1) // 2 if folded % 2 else folded // 2

    def string(self) -> bytes:
        return self.take(self.uint())

    def many(self, item: Callable[[], T]) -> list[T]:
        return [item() for _ in range(self.uint())]

    def option(self, item: Callable[[], T]) -> T | None:
        return item() if self.fixed(1) else None

    def heading(self) -> Heading:
        return self.uint(), self.signed(), self.option(self.signed), self.string()

    def bounds(self) -> tuple[bytes, bytes] | None:
        return self.option(lambda: (self.string(), self.string()))

    def block_content(self) -> int:
        _source, _events, content = self.option(self.uint), self.uint(), self.uint()
        if content == MONEY_BLOCK:
            _ = self.fixed(1), self.uint(), self.signed(), self.signed()
            _ = self.bounds(), self.bounds()
        elif content == CENSUS_BLOCK:
            form = self.uint()
            _date = self.signed() if form != CENSUS_CHANGES else None
            if form == CENSUS_SNAPSHOT:
                _base = self.option(lambda: (self.uint(), self.signed()))
            _ = self.signed(), self.signed(), self.bounds()
        elif content == BANK_BLOCK:
            _ = self.uint(), self.string(), self.signed(), self.signed()
            _checks = self.option(lambda: (self.uint(), self.uint()))
        return content

    def total(self) -> tuple[Heading, int]:
        heading, _source, cents = self.heading(), self.option(self.uint), self.signed()
        _ = self.signed(), self.uint(), self.uint(), self.uint()
        return heading, cents


def unpack(packed: bytes) -> Reader:
    require(
        0 <= zstandard.frame_content_size(packed) <= MAX_PACKED,
        "a packed value is too large",
    )
    return Reader(zstandard.decompress(packed))


def hashed(kind: str, content: bytes) -> bytes:
    return blake3(content, derive_key_context=f"vested ledger 1 {kind}").digest()


def money_events(block: bytes) -> list[tuple[Heading, int]]:
    columns = Reader(block)
    headings, amounts = unpack(columns.string()), unpack(columns.string())
    distinct = headings.many(headings.heading)
    places, cents = headings.many(headings.uint), amounts.many(amounts.signed)
    return [
        (distinct[place], amount) for place, amount in zip(places, cents, strict=True)
    ]


def read_commit(
    export: Reader, number: int, parent: bytes | None, sums: Counter[str]
) -> bytes:
    stated, stored = export.take(32), export.take(export.fixed(4))
    require(hashed("commit", stored) == stated, "its record does not match its hash")
    record = Reader(stored)
    require(
        (record.fixed(1), record.uint()) == (1, number),
        "its version or number is wrong",
    )
    require(parent in (record.take(32), None), "it does not follow the commit before")
    _time, _author, _message = record.signed(), record.string(), record.string()
    _sources = record.many(lambda: (record.string(), record.take(32)))
    blocks = record.many(lambda: (record.uint(), record.take(32)))
    packed_index = record.string()
    record.end()

    contents, unexplained = [], Counter[Heading]()
    if packed_index:
        require(packed_index[0] in (1, 2), "its index has an unknown version")
        index = unpack(packed_index[1:])
        contents = index.many(index.block_content)
        for heading, cents in index.many(index.total):
            unexplained[heading] += cents
    for (length, named), content in zip(blocks, contents, strict=True):
        block = export.take(length)
        require(hashed("block", block) == named, "a block does not match its hash")
        for heading, cents in money_events(block) if content == MONEY_BLOCK else []:
            unexplained[heading] -= cents
            sums[KINDS[heading[0]]] += cents
    require(not any(unexplained.values()), "its totals are not those of its events")
    return stated


def read_export(export: Reader, sums: Counter[str]) -> list[str]:
    require(export.take(16) == b"vested export 1\n", "it is not an export")
    last, head = export.fixed(8), export.take(32)
    hashes: list[bytes] = []
    for number in range(last + 1):
        try:
            hashes.append(
                read_commit(export, number, hashes[-1] if hashes else None, sums)
            )
        except (ValueError, IndexError, zstandard.ZstdError) as fault:
            raise ValueError(f"commit {number}: {fault}") from None
    require(hashes[-1] == head, "the last commit is not the head")
    export.end()
    return [it.hex() for it in hashes]


def check_checkpoint(path: Path, hashes: list[str]) -> str | None:
    saved = json.loads(path.read_text())
    require(saved["ledger"] == hashes[0], "the checkpoint is of another ledger")
    require(0 <= saved["commit"] < len(hashes), "the history was cut short")
    require(saved["head"] == hashes[saved["commit"]], "the history was rewritten")
    if "signature" not in saved:
        return None
    message = "".join(
        f"{saved[key]}\n" for key in ("format", "ledger", "commit", "head")
    )
    key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(saved["public_key"]))
    try:
        key.verify(bytes.fromhex(saved["signature"]), message.encode())
    except InvalidSignature:
        raise ValueError("the checkpoint's signature is wrong") from None
    return str(saved["public_key"])


def main(export: str, checkpoint: str | None = None) -> None:
    sums = Counter[str]()
    with open(export, "rb") as file:
        hashes = read_export(Reader(file), sums)
    report = {
        "ledger": hashes[0],
        "commit": len(hashes) - 1,
        "head": hashes[-1],
        "cents": sums,
    }
    if checkpoint:
        report["signed_by"] = check_checkpoint(Path(checkpoint), hashes)
    print(json.dumps(report, indent=2))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except (ValueError, KeyError, OSError) as error:
        sys.exit(f"not verified: {error}")
