"""Ledgers for the checks of the page and the workbook: the real funds, and awkward made-up ones."""

import json
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

HEADER = "date,event,category,amount,fiscal_year\n"
MARKUP = "</script><img src=x onerror=alert(1)> & {{ 1 }}"
LONG_NAME = "Consolidated Police, Fire and Emergency Services " * 4 + "W" * 60


@dataclass(frozen=True)
class Case:
    name: str
    program: Path
    ledger: Path
    as_of: str
    options: tuple[str, ...] = ()

    def run(self, *arguments: str | Path) -> str:
        command = [self.program, "-L", self.ledger, *arguments]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        # A break exits 1, and is reported in full.
        assert done.returncode in (0, 1), f"{command}: {done.stderr}"
        return done.stdout

    def write(self, form: str) -> Path:
        path = self.ledger.parent / f"{self.name}-report.{form}"
        self.run(
            "value", "--as-of", self.as_of, *self.options, "--format", form, "-o", path
        )
        return path

    def figures(self) -> dict[str, str]:
        return dict(json.loads(self.write("json").read_text())["figures"])


def published(program: Path, folder: Path) -> list[Case]:
    """The four published reports."""
    subprocess.run([program, "demo", folder], check=True, capture_output=True)
    reports = [("sprs", 2011), ("cpfpf", 2006), ("cpfpf", 2010), ("cpfpf", 2016)]
    return [
        Case(f"{fund}-{y}", program, folder / fund, f"{y}-07-01") for fund, y in reports
    ]


def real_plans(program: Path, folder: Path) -> list[Case]:
    """Other actuaries' plans, each at the last date of its published figures."""
    cases = []
    plans = Path(__file__).resolve().parents[2] / "fixtures" / "plans"
    for events in sorted(plans.glob("*/events.csv")):
        plan = events.parent
        printed = (plan / "published.csv").read_text().splitlines()[1:]
        as_of = max(row.split(",")[0] for row in printed)
        case = Case(plan.name, program, folder / plan.name, as_of)
        case.run("init")
        case.run("append", plan / "plan.toml", events)
        cases.append(case)
    return cases


def variants(case: Case) -> list[Case]:
    """A published report with its liability computed from the census, and under a what-if."""
    extra = case.ledger.with_name("what-if.csv")
    extra.write_text(
        f"{HEADER}{case.as_of[:4]}-06-30,liability,active:withdrawal,9000000,\n"
    )
    return [
        replace(case, name="computed", options=("--liability", "computed")),
        replace(case, name="what-if", options=("--with", str(extra))),
    ]


def made_up(
    program: Path,
    folder: Path,
    name: str,
    rows: str,
    *,
    plan: str = "Town Employees' Pension Fund",
    interest: str = "0.07",
    keys: str = "",
    as_of: str = "2021-06-30",
) -> Case:
    """A fund of one plan file and one event file."""
    case = Case(name, program, folder / name, as_of)
    plan_file, events = folder / f"{name}.toml", folder / f"{name}.csv"
    plan_file.write_text(
        f'[plan]\nname = {json.dumps(plan)}\nfiscal_year_end = "06-30"\n'
        f"[[basis]]\neffective = 2019-06-30\ninterest = {interest}\n"
        f"assets.recognition = 0.2\namortization.years = 20\n{keys}"
    )
    events.write_text(HEADER + rows)
    case.run("init")
    case.run("append", plan_file, events)
    return case


def opening(liability: int, assets: str = "10000000") -> str:
    return (
        f"2020-06-30,brought_forward,market_value,{assets},\n"
        f"2020-06-30,brought_forward,actuarial_value,{assets},\n"
        f"2020-06-30,liability,in_payment,{liability},\n"
    )


def year(liability: int, label: str = "Pensions") -> str:
    return (
        "2020-09-30,employer_contribution,,200000.50,\n"
        f'2020-10-31,benefit_payment,"{label}",900000.25,\n'
        "2021-06-30,investment_income,,-350000,\n"
        f'2021-06-30,liability,"in_payment:{label}",{liability},\n'
    )


def awkward(program: Path, folder: Path) -> list[Case]:
    statement = "2021-06-30,statement_asset,Cash,1000000,\n"
    statement += f'2021-06-30,statement_asset,"Bonds:{LONG_NAME}",7000000,\n'
    statement += f'2021-06-30,statement_asset,"={MARKUP}",950000.25,\n'
    usual = opening(12_000_000) + year(11_900_000)
    named = opening(12_000_000) + year(11_900_000, LONG_NAME) + statement
    return [
        made_up(program, folder, "one-year", opening(12_000_000), as_of="2020-06-30"),
        made_up(program, folder, "surplus", opening(8_000_000) + year(7_600_000)),
        made_up(program, folder, "interim", usual, as_of="2020-12-31"),
        made_up(
            program,
            folder,
            "break",
            usual + "2021-06-30,statement_asset,Cash,9000000,\n",
        ),
        made_up(program, folder, "names", named, plan=f"{LONG_NAME} {MARKUP}"),
    ]
