"""Made-up funds for growth.py, each as large as asked in one direction.

Each function writes its files in the current directory, and appends them to the ledger there.
"""

import random
from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from itertools import chain
from pathlib import Path

Vested = Callable[[str], object]
FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"
EVENTS = "date,event,category,amount,fiscal_year,member,ref,account,employer"
CENSUS = "date,member,status,sex,birth_date,service,annual_amount,tier"
LAST = 2011
DAYS = [date(LAST - 1, 7, 1) + timedelta(days) for days in range(365)]
FLOWS = ["benefit_payment", "member_contribution", "expense", "investment_income"]
LAYERED = 'amortization.period = "layered"\naccounting.standard = "gasb-67-68"\naccounting.service_life = 5'


def write(name: str, header: str, lines: Iterable[str]) -> None:
    with open(name, "w") as file:
        file.writelines(f"{line}\n" for line in chain([header], lines))


def row(day: date | str, event: str, amount: float, **cells: object) -> str:
    cells |= {"date": day, "event": event, "amount": f"{amount:.2f}"}
    return ",".join(str(cells.get(name, "")) for name in EVENTS.split(","))


def amount(number: int) -> float:
    """Scattered, and different for each number below a million."""
    return 100 + number * 7919 % 1_000_003 / 100


def certified(year: int) -> Iterator[str]:
    end = f"{year}-06-30"
    yield row(end, "liability", 9e9 + 1e6 * year, category="active")
    yield row(end, "normal_cost", 1e8 + year)
    yield row(end, "covered_payroll", 1e9 + year)
    yield row(end, "total_pension_liability", 9e9 + 1e6 * year)


def start(
    vested: Vested, keys: str = "", first: int = LAST - 1, is_certified: bool = True
) -> None:
    """A plan, its opening balances, and a correction that is not yet recorded."""
    Path("plan.toml").write_text(
        f'[plan]\nname = "Made up"\nfiscal_year_end = "06-30"\n'
        f"[[basis]]\neffective = {first}-06-30\ninterest = 0.07\n"
        f"assets.recognition = 0.2\namortization.years = 20\n{keys}\n"
    )
    opening = [
        row(f"{first}-06-30", "brought_forward", 8e9, category=value)
        for value in ("market_value", "actuarial_value")
    ]
    results = chain.from_iterable(map(certified, range(first, LAST + 1)))
    write("opening.csv", EVENTS, chain(opening, results if is_certified else []))
    write("late.csv", EVENTS, [row(f"{first}-08-02", "other_income", 123_456)])
    write(
        "published.csv",
        "as_of,figure,printed",
        (f"{year}-06-30,market.value,1" for year in range(first, LAST + 1)),
    )
    vested("init")
    vested("append plan.toml opening.csv")


def record(vested: Vested, rows: Iterable[str]) -> None:
    write("events.csv", EVENTS, rows)
    vested("append events.csv")


def payments(count: int) -> Iterator[str]:
    for n in range(count):
        day = DAYS[n * 365 // count]
        yield row(day, FLOWS[n % 2], amount(n), member=f"M{n}", ref=f"R{n}")


def events(vested: Vested, count: int) -> None:
    start(vested)
    record(vested, payments(count))
    vested("export -o fund.export")


def daily_categories(vested: Vested, count: int) -> None:
    start(vested, 'assets.timing = "dated"')
    rows = (
        row(day, FLOWS[n % 4], amount(n * 365 + d), category=f"group {n % 7}:item {n}")
        for d, day in enumerate(DAYS)
        for n in range(count)
    )
    record(vested, rows)


def categories(vested: Vested, count: int) -> None:
    start(vested, LAYERED)
    kinds = [*FLOWS, "statement_asset", "statement_payable"]
    rows = (
        row(DAYS[-1], kinds[n % 6], amount(n), category=f"item {n}")
        for n in range(count)
    )
    record(vested, rows)


def years(vested: Vested, count: int) -> None:
    start(vested, LAYERED, LAST - count)
    rows = (
        row(
            f"{year}-{month:02}-15",
            FLOWS[n % 4],
            amount(year * 200 + month * 12 + n),
            category=f"item {n}",
        )
        for year in range(LAST - count, LAST + 1)
        for month in range(1, 13)
        for n in range(12)
        if (LAST - count, 6) < (year, month) <= (LAST, 6)
    )
    record(vested, rows)
    vested("append late.csv")


def closed_years(vested: Vested, count: int) -> None:
    years(vested, count)
    for year in range(LAST - count + 1, LAST + 1):
        vested(f"close {year}")


def commits(vested: Vested, count: int) -> None:
    start(vested)
    rows = payments(count * 10)
    for number in range(count):
        write(f"{number}.csv", EVENTS, [next(rows) for _ in range(10)])
        vested(f"append {number}.csv")
    vested("export -o fund.export")


def files(vested: Vested, count: int) -> None:
    start(vested)
    rows = payments(count * 50)
    for number in range(count):
        write(f"part-{number}.csv", EVENTS, [next(rows) for _ in range(50)])
    vested("append part-*.csv")


def people(count: int, year: int, tiers: int) -> Iterator[str]:
    """Each year a thirtieth of them leave, and as many are hired."""
    gone = (year - LAST + 50) * count // 30
    for n in range(gone, gone + count):
        draw = random.Random(n)
        born = date(year - draw.randrange(30, 54), 1, 1) + timedelta(n % 365)
        person = f"{'MF'[n % 2]},{born.replace(day=1 + n % 28)}"
        tier = f"t{n % tiers}" if tiers else ""
        if n % 3:
            job = f"{draw.randrange(1, 10)},{50_000 + n % 9973},{tier}"
            yield f"{year}-06-30,P{n},active,{person},{job}"
        else:
            person = f"{'MF'[n % 2]},{1925 + n % 30}-03-01"
            yield f"{year}-06-30,P{n},service,{person},,{20_000 + n % 9973},{tier}"


def census(
    vested: Vested, count: int, span: int = 1, tiers: int = 0, is_certified: bool = True
) -> None:
    first = LAST - span
    start(vested, "", first, is_certified)
    assumptions = (FIXTURES / "sprs/assumptions.toml").read_text()
    own = "".join(
        f"[basis.tier.t{n}]\nfinal_years = {1 + n % 5}\n" for n in range(tiers)
    )
    Path("assumptions.toml").write_text(
        assumptions.replace("../mortality", (FIXTURES / "mortality").as_posix())
        .replace("2010-06-30", f"{first}-06-30")
        .replace("[basis.decrement]", f"{own}[basis.decrement]")
    )
    vested("append assumptions.toml")
    paid = (
        row(f"{year}-06-01", "benefit_payment", amount(year), member=line.split(",")[1])
        for year in range(first + 1, LAST + 1)
        for line in people(count, year, tiers)
        if ",service," in line
    )
    record(vested, paid)
    rows = (people(count, year, tiers) for year in range(first, LAST + 1))
    write("census.csv", CENSUS, chain.from_iterable(rows))
    vested("append census.csv")


def censuses(vested: Vested, count: int) -> None:
    census(vested, 600, span=count)


def computed_years(vested: Vested, count: int) -> None:
    census(vested, 600, span=count, is_certified=False)
    vested("append late.csv")


def tiers(vested: Vested, count: int) -> None:
    census(vested, count * 10, tiers=count)


def accounts(vested: Vested, count: int) -> None:
    start(vested)
    rows = (
        row(DAYS[n % 365], FLOWS[n % 4], amount(n), account=f"Bank {n // 12}")
        for n in range(count * 12)
    )
    record(vested, rows)
    write("bank.csv", "date,description,amount", [f"{DAYS[0]},PAYMENT,-{amount(0)}"])


def employers(vested: Vested, count: int) -> None:
    start(vested, f'{LAYERED}\naccounting.shares = "contributions"', LAST - 3)
    rows = (
        row(
            f"{year}-0{month}-01",
            event,
            amount(n * 100 + year % 10 * 10 + month),
            fiscal_year=year,
            employer=f"Town {n}",
        )
        for year in range(LAST - 2, LAST + 1)
        for month, event in enumerate(["appropriation", "employer_contribution"], 1)
        for n in range(count)
    )
    record(vested, chain(rows, payments(100)))


def bank(name: str, lines: list[tuple[date, int]], check: bool) -> None:
    rows = (
        f"{day},PAYMENT,{n + 1 if check else ''},-{amount(n):.2f}" for day, n in lines
    )
    write(name, "date,description,check number,amount", rows)


def statement_lines(vested: Vested, count: int) -> None:
    start(vested)
    lines = [(DAYS[n * 28 // count], n) for n in range(count)]
    record(vested, (row(day, "refund", amount(n), ref=n + 1) for day, n in lines))
    bank("bank.csv", lines, check=True)
    bank("unnumbered.csv", lines, check=False)
    bank("strange.csv", [(day, n + count) for day, n in lines], check=False)
    write(
        "matches.csv",
        "lines,events,reason",
        (f"{n + 2},E2.{n + 1},Seen" for n in range(count)),
    )


def statements(vested: Vested, count: int) -> None:
    start(vested, "", LAST - count // 12)
    months = [
        date(LAST - count // 12 + (n + 6) // 12, (n + 6) % 12 + 1, 1)
        for n in range(count)
    ]
    lines = [
        [(month.replace(day=1 + n % 28), m * 200 + n) for n in range(200)]
        for m, month in enumerate(months)
    ]
    every = chain.from_iterable(lines)
    record(vested, (row(day, "refund", amount(n), ref=n + 1) for day, n in every))
    for number, own in enumerate(lines):
        bank("bank.csv", sorted(own), check=True)
        if number + 1 < count:
            vested(f"reconcile bank.csv --record --opening {0} --from {months[number]}")


def suspects(vested: Vested, count: int) -> None:
    start(vested)
    record(vested, payments(count * 4))
    again = (
        row(DAYS[n * 365 // (count * 4)], FLOWS[0], amount(n) + 1e5, member=f"M{n}")
        for n in range(0, count * 2, 2)
    )
    others = (
        row(DAYS[n % 365], "refund", amount(n) + 2e5, member=f"N{n}")
        for n in range(count * 4)
    )
    write("again.csv", EVENTS, chain(again, others))
    vested("append again.csv")


def reversals(vested: Vested, count: int) -> None:
    start(vested)
    record(vested, payments(count * 2))
    for name, first in [("odd", 1), ("even", 2)]:
        write(f"{name}.txt", "", (f"E2.{n}" for n in range(first, count * 2 + 1, 2)))
    vested("reverse -m Wrong $(cat odd.txt)")


def bases(vested: Vested, count: int) -> None:
    start(vested, LAYERED, LAST - 10)
    rows = (row(f"{LAST - n}-01-15", FLOWS[0], amount(n)) for n in range(10))
    record(vested, rows)
    changes = (
        f"[[basis]]\neffective = {DAYS[-1] - timedelta(n * 3600 // count)}\ninterest = 0.07{n:04}"
        for n in reversed(range(count))
    )
    write("bases.toml", "", changes)
    vested("append bases.toml")


def layers(vested: Vested, count: int) -> None:
    terms = "".join(
        f'\nbase."base {n}" = {{ growth = 0.01 }}' for n in range(count // 10)
    )
    start(vested, LAYERED + terms)
    rows = (
        row(
            f"{LAST - 1}-06-30",
            "amortization_base",
            amount(n),
            category=f"base {n}",
            fiscal_year=LAST + 2 + n % 25,
        )
        for n in range(count)
    )
    record(vested, chain(rows, payments(100)))


def formulas(vested: Vested, count: int) -> None:
    start(vested, "", LAST - 5)
    rows = (row(f"{LAST - n}-01-15", FLOWS[0], amount(n)) for n in range(5))
    record(vested, rows)
    own = (
        f'fee_{n} = "market.value / {n + 2} + {f"fee_{n - 1}" if n % 10 else 1}"'
        for n in range(count)
    )
    header = f"[[basis]]\neffective = {LAST - 5}-06-30\n[basis.formula]"
    write("formulas.toml", header, own)
    vested("append formulas.toml")


def mapping_rules(vested: Vested, count: int) -> None:
    start(vested)
    rules = (
        f'[[rule]]\nwhen = {{ Account = "{10_000 + n}" }}\nevent = "expense"\ncategory = "item {n}"'
        for n in range(count)
    )
    write("mapping.toml", '[columns]\ndate = "Date"\namount = "Amount"', rules)
    rows = (
        f"{DAYS[n % 12]},{10_000 + n % count},{amount(n):.2f}"
        for n in range(count * 10)
    )
    write("export.csv", "Date,Account,Amount", rows)


def projection(vested: Vested, _: int) -> None:
    census(vested, 600)
