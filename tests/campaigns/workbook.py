"""Has LibreOffice recalculate the auditor's workbook, and compares every figure with the JSON.

python tests/campaigns/workbook.py target/debug/vested
"""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

import openpyxl
from openpyxl.cell.cell import Cell, MergedCell
from report_funds import (
    HEADER,
    Case,
    awkward,
    made_up,
    opening,
    published,
    real_plans,
    variants,
    year,
)

HEAD_ROW = 4
FIRST_VALUE_COLUMN = 2
LONGEST_FORMULA = 8192
UNCHANGED = "All as recorded in the ledger"


def figure_cells(book: openpyxl.Workbook) -> Iterator[tuple[str, Cell | MergedCell]]:
    """The nth column of ids names the figures in the nth column of values."""
    for sheet in book.worksheets[1:]:
        heads = [str(cell.value).strip() for cell in sheet[HEAD_ROW]]
        columns = [column for column, head in enumerate(heads) if head == "Figure id"]
        for row in sheet.iter_rows(min_row=HEAD_ROW + 1):
            for value_column, column in enumerate(columns, FIRST_VALUE_COLUMN):
                if row[column].value:
                    yield str(row[column].value), row[value_column]


def compare(name: str, book: openpyxl.Workbook, figures: dict[str, str]) -> list[str]:
    faults, seen = [], set()
    for figure, cell in figure_cells(book):
        if not isinstance(cell.value, int | float):
            faults.append(f"{name}: {figure} is {cell.value!r}")
        elif figure in figures:
            seen.add(figure)
            wanted = Decimal(figures[figure])
            # Half of the JSON's last place, which for an amount is the cent.
            places = max(2, len(figures[figure].partition(".")[2]))
            if abs(Decimal(str(cell.value)) - wanted) > Decimal("0.501").scaleb(
                -places
            ):
                faults.append(
                    f"{name}: {figure} is {cell.value}, but {wanted} in the JSON"
                )
    return faults + [
        f"{name}: no cell for {figure}" for figure in figures.keys() - seen
    ]


@dataclass
class Trial:
    name: str
    figures: dict[str, str]
    changed_inputs: int


def prepare(case: Case, folder: Path, changes: dict[str, float]) -> list[str]:
    """Saves the workbook with its inputs changed. openpyxl keeps no cached value of a formula."""
    book = openpyxl.load_workbook(case.write("xlsx"))
    faults, inputs = [], {}
    for figure, cell in figure_cells(book):
        if cell.parent.title == "Inputs":
            assert figure not in inputs and cell.data_type == "n", figure
            inputs[figure] = cell
        elif cell.data_type != "f" or len(str(cell.value)) > LONGEST_FORMULA:
            faults.append(f"{case.name}: {figure} is not a formula that Excel takes")
    for figure, increase in changes.items():
        cell = inputs[figure]
        assert isinstance(cell, Cell)
        cell.value = round(float(str(cell.value)) + increase, 6)
    book.save(folder / f"{case.name}.xlsx")
    return faults


def change_both(case: Case, folder: Path) -> tuple[list[str], Trial]:
    """More investment income and a higher rate of interest, in the workbook and in the ledger."""
    income, rise = 123_456.78, 0.0035
    close = f"{case.as_of[:4]}-06-30"
    before = case.figures()
    changed = replace(case, name=f"{case.name}-changed")
    faults = prepare(
        changed, folder, {"recorded.investment_income": income, "basis.interest": rise}
    )

    changed = replace(changed, ledger=case.ledger.with_name(changed.name))
    files = case.ledger.parent / "files" / case.ledger.name
    rows, plan = changed.ledger.with_suffix(".csv"), changed.ledger.with_suffix(".toml")
    rows.write_text(f"{HEADER}{close},investment_income,,{income},\n")
    rate = Decimal(before["basis.interest"]) + Decimal(str(rise))
    heading = f"[[basis]]\neffective = {close}\n"
    earlier, _, later = (files / "plan.toml").read_text().partition(heading)
    own, mark, later = later.partition("[[basis]]")
    own = re.sub(r"(?m)^interest = .*$", "", own)
    plan.write_text(f"{earlier}\n{heading}interest = {rate}\n{own}{mark}{later}")
    changed.run("init")
    changed.run("append", plan, *sorted(files.glob("fy*.csv")), rows)
    after = changed.figures()
    assert after["funding.contribution"] != before["funding.contribution"]
    return faults, Trial(changed.name, after, 2)


def hard_for_floats(program: Path, folder: Path) -> list[Case]:
    # Every other category has a level below it, so that the sum has no range to shorten it.
    payments = "".join(
        f"2021-01-31,benefit_payment,Town {town}{':Police' * (town % 2)},{town}.01,\n"
        for town in range(2400)
    )
    usual = opening(12_000_000) + year(11_900_000)
    # Interest of 7.15% on 3,000 is exactly 214.50, and a hair less in binary.
    half = opening(12_000_000, assets="3000") + year(11_900_000)
    # In a fund this large, floats hold too few decimals of an amount to tell these rates apart.
    large = opening(9_000_000_000_000) + year(9_000_000_000_000)
    choice = 'formula.fee_amount = "if(interest > 6.99%, 100, 0)"\n'
    return [
        made_up(program, folder, "close-rates", large, keys=choice),
        made_up(program, folder, "zero-interest", usual, interest="0"),
        made_up(program, folder, "exact-half", half, interest="0.0715"),
        made_up(program, folder, "long-sum", usual + payments),
    ]


def recalculate(folder: Path) -> Path:
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        "recalculated",
    ]
    books = sorted(path.name for path in folder.glob("*.xlsx"))
    subprocess.run(command + books, cwd=folder, check=True, capture_output=True)
    return folder / "recalculated"


def main(program: Path, scratch: Path) -> list[str]:
    folder = scratch / "workbooks"
    folder.mkdir()
    reports = published(program, scratch)
    faults, trials = [], []
    others = (
        variants(reports[0])
        + awkward(program, scratch)
        + hard_for_floats(program, scratch)
        + real_plans(program, scratch)
    )
    for case in reports + others:
        trials.append(Trial(case.name, case.figures(), 0))
        cached = openpyxl.load_workbook(case.write("xlsx"), data_only=True)
        faults += compare(f"{case.name}, as cached", cached, trials[-1].figures)
        faults += prepare(case, folder, {})
    for case in reports:
        found, trial = change_both(case, folder)
        faults += found
        trials.append(trial)
    results = recalculate(folder)
    for trial in trials:
        book = openpyxl.load_workbook(results / f"{trial.name}.xlsx", data_only=True)
        faults += compare(trial.name, book, trial.figures)
        state = next(row[1].value for row in book["About"] if row[0].value == "Inputs")
        wanted = (
            f"{trial.changed_inputs} CHANGED" if trial.changed_inputs else UNCHANGED
        )
        if not str(state).startswith(wanted):
            faults.append(f"{trial.name}: the first sheet says {state!r}")
    compared = sum(len(trial.figures) for trial in trials)
    print(
        f"{len(trials)} workbooks recalculated, {compared} figures, {len(faults)} faults"
    )
    return faults


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory:
        sys.exit("\n".join(main(Path(sys.argv[1]).resolve(), Path(directory))) or None)
