"""Usage: test_lives.py BINARY. Values Texas members from the report's own words, and compares.

It shares the rate tables with the fixture, and nothing with the engine or the plan's rules.
"""

import csv
import functools
import json
import random
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

FOLDER = Path(__file__).resolve().parent.parent / "fixtures/plans/texas-trs-census"
V = 1 / 1.07
# The two-term approximation for monthly payments in arrears.
AT_END = 13 / 24
OTHER = {"male": "female", "female": "male"}


def column(name, head):
    rows = list(csv.reader((FOLDER / "tables" / f"{name}.csv").open()))
    cells = {
        int(re.match(r"\d+", row[0])[0]): row[rows[0].index(head)] for row in rows[1:]
    }
    return {
        k: float(v.rstrip("%")) / (100 if "%" in v else 1) for k, v in cells.items()
    }


column = functools.cache(column)
PLAN = tomllib.loads((FOLDER / "plan.toml").read_text())
FROM_NORMAL = PLAN["basis"][0]["decrement"]["termination"][1]["by_years_to_eligibility"]


def step(table, key):
    return table[max((k for k in table if k <= key), default=min(table))]


def improved(age, years):
    return (1 - step(column("improvement", "improvement"), age)) ** years


def pensioner_rate(sex, age, year, disabled):
    """`year` counts from the valuation."""
    age += 3 * disabled
    if age >= 120:
        return 1
    table, low = column("pensioner-mortality", sex), max(40, age // 10 * 10)
    rate = table[low] * (table[low + 10] / table[low]) ** ((age - low) / 10)
    floor = {"male": 0.04, "female": 0.02}[sex] * disabled
    return max(rate * improved(age, 1 + year), floor)


@functools.cache
def alive(sex, age, year, disabled=False):
    chances = [1.0]
    for t in range(125):
        chances.append(
            chances[-1] * (1 - pensioner_rate(sex, age + t, year + t, disabled))
        )
    return chances


def annuity(chances, wait=0):
    ends = (
        V**t * ((1 - AT_END) * chances[t] + AT_END * V * chances[t + 1])
        for t in range(wait, 125)
    )
    return sum(ends)


def at_death(chances, amount, wait=0):
    return sum(
        V**t * (1 + V) / 2 * (chances[t] - chances[t + 1]) * amount(t - wait)
        for t in range(wait, 125)
    )


class Member:
    def __init__(self, sex, age, service, pay):
        self.sex, self.age, self.service = sex, age, service
        self.floor = 0 if service > 17 else 60 if service > 15 else 62
        self.pay = {-1: pay}
        for year in range(60):
            self.pay[year] = self.pay[year - 1] * self.raised(year)
        for year in range(-1, -60, -1):
            self.pay[year - 1] = self.pay[year] / self.raised(year)

    def raised(self, year):
        return 1.0295 + step(column("merit", "increase"), self.service + year)

    def kept(self, age, service):
        """The share of the standard annuity that is payable; None if nothing is."""
        if service < 5:
            return None
        if age >= 65 or (age + service >= 80 and age >= self.floor):
            return 1
        if service >= 30 and not self.floor:
            return 1 - 0.02 * max(0, 50 - age)
        if service >= 30 or age + service >= 80:
            return max(0, 1 - 0.05 * (self.floor - age))
        return column("early-retirement-factors", "factor").get(age)

    def kept_in(self, year):
        return self.kept(self.age + year, self.service + year)

    def rates(self, year):
        """Of termination, death, disability, and retirement at the year's end."""
        age, service = self.age + year, self.service + year
        to_normal = next(n for n in range(99) if self.kept_in(year + n) == 1)
        leaving = step(column("termination-by-service", "rate"), service)
        leaving = (
            leaving if service <= 10 else FROM_NORMAL[str(min(max(to_normal, 1), 32))]
        )
        leaving *= to_normal > 0
        at = age + 2 * (self.sex == "male")
        dying = column("active-mortality", self.sex)[at] * improved(at, 14 + year)
        table = column("disability", "10" if service >= 10 else "0")
        low = min(age // 10 * 10, 50)
        disabled = table[low] + (table[low + 10] - table[low]) * min(age - low, 10) / 10
        disabled += 0.01 * (age + service >= 80 and to_normal > 0)
        retiring = step(column("early-retirement", "rate"), age + 1) * (
            self.kept_in(year + 1) is not None
        )
        if to_normal <= 1:
            beyond = age + service + 2 - 80
            retiring = step(column("normal-retirement", self.sex), age + 1)
            retiring *= 1 + 0.05 * beyond * (to_normal == 1 and beyond >= 2)
        return leaving, dying, disabled, retiring * (1 - leaving - dying - disabled)

    def values(self, year):
        """What leaving at the start of `year` is worth then, in each of those four ways."""
        age, service, kept = self.age + year, self.service + year, self.kept_in(year)
        standard = 0.023 * service * sum(self.pay[year - n] for n in range(1, 6)) / 5
        account = sum(
            0.0825 * self.pay[year - n] * 1.02 ** (n - 0.5)
            for n in range(1, service + 1)
        )
        healthy, ill = alive(self.sex, age, year), alive(self.sex, age, year, True)

        def pension(chances, amount, wait=0, refunding=1):
            def paid_at_death(t):
                return 12000 + refunding * max(
                    0, account * 1.02**wait - amount * (t + 0.5)
                )

            return amount * annuity(chances, wait) + at_death(
                chances, paid_at_death, wait
            )

        leaving = account
        if service >= 5:
            wait = next(n for n in range(99) if self.kept(age + n, service) == 1)
            leaving = max(account, pension(healthy, standard, wait))
        dying, retiring = max(2 * account, min(80000, 2 * self.pay[year - 1])), leaving
        if kept is not None:
            retiring = pension(healthy, standard * kept)
            spouse = alive(
                OTHER[self.sex], age + (-3 if self.sex == "male" else 3), year
            )
            # With a pop-up, the reduced allowance lasts as long as the spouse does.
            joint = annuity([a * b for a, b in zip(healthy, spouse, strict=True)])
            dying = standard * kept * joint
        disabled = pension(ill, standard, refunding=0.8) if service >= 10 else retiring
        return leaving, dying, disabled, retiring

    def career(self, start):
        """The values of benefits and of pay, and the first year's pay, from year `start`."""
        serving, benefits, pay = 1, 0, []
        for year in range(start, 75 - self.age):
            leaving, dying, disabled, retiring = self.rates(year)
            now, then = self.values(year), self.values(year + 1)
            benefits += serving * V**year * (leaving * now[0] + V * retiring * then[3])
            for rate, way in ((dying, 1), (disabled, 2)):
                benefits += serving * V**year * rate * (now[way] + V * then[way]) / 2
            pay.append(
                serving
                * V**year
                * self.pay[year]
                * (1 - leaving - (dying + disabled) / 2)
            )
            serving *= 1 - leaving - dying - disabled - retiring
        return benefits, sum(pay), pay[0]

    def results(self):
        at_entry, career_pay, _ = self.career(-self.service)
        (benefits, future_pay, first_pay), rate = self.career(0), at_entry / career_pay
        return {
            "benefits_value.total": benefits,
            "liability.total": benefits - rate * future_pay,
            "normal_cost.total": rate * first_pay,
            "payroll.future": future_pay * V**0.5,
        }


def main(binary):
    draw, worst = random.Random(1), 0
    ages = [draw.randrange(23, 69) for _ in range(16)]
    lives = [
        (
            draw.choice(list(OTHER)),
            age,
            draw.randint(1, min(age - 22, 35)),
            draw.randrange(50000, 95000),
        )
        for age in ages
    ]
    with tempfile.TemporaryDirectory() as scratch:
        census, vested = (
            Path(scratch, "census.csv"),
            [binary, "-L", f"{scratch}/ledger"],
        )
        rows = [
            f"2024-08-31,{n},active,{','.join(map(str, life))}\n"
            for n, life in enumerate(lives)
        ]
        census.write_text(
            "date,member,status,sex,age,service,annual_amount\n" + "".join(rows)
        )
        for command in (["init"], ["append", FOLDER / "plan.toml", census]):
            subprocess.run(vested + command, check=True, stdout=subprocess.DEVNULL)
        for n, life in enumerate(lives):
            command = [
                "value",
                "--as-of",
                "2024-08-31",
                "--member",
                str(n),
                "--format",
                "json",
            ]
            figures = json.loads(subprocess.check_output(vested + command))["figures"]
            for name, expected in Member(*life).results().items():
                difference = abs(float(figures[f"member.{name}"]) - expected)
                worst = max(worst, difference)
                if difference > 0.25:
                    print(
                        f"{life}: {name} is {figures[f'member.{name}']}, not {expected:.2f}"
                    )
    print(
        f"{len(lives)} members, 4 results each; the largest difference is ${worst:.2f}"
    )
    return worst > 0.25


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
