"""Does a fund's year in headless Chromium with no terminal, then asks the command line.

    python tests/campaigns/browser.py target/debug/vested [FOLDER]

With a folder, it leaves a screenshot of each screen there, wide and narrow.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from page import MISFITS, QUIET
from playwright.sync_api import Browser, Page, expect, sync_playwright

WIDTHS = {"narrow": 360, "wide": 1280}
SCREENS = ["Fund", "Append", "Reconcile", "Valuation", "History", "Forecast"]
NAME = "Harbor <b>Police</b> & Fire Pension Fund"

HEADER = "Posting Date,Journal,Account,Account Name,Description,Debit,Credit\n"
MAY = """5/1/2024,JE-501,5010,Pensions,May pensions,"9,000.00",
5/1/2024,JE-501,1000,Cash,May pensions,,"9,000.00"
5/15/2024,JE-502,4010,Members,May payroll,,"2,000.00"
5/15/2024,JE-502,1000,Cash,May payroll,"2,000.00",
5/20/2024,JE-503,4020,City,May contribution,,"{city}"
5/20/2024,JE-503,1000,Cash,May contribution,"{city}",
5/30/2024,JE-504,6010,Audit,Audit fee,700.00,
5/30/2024,JE-504,1000,Cash,Audit fee,,700.00
"""
JUNE = """6/3/2024,JE-601,5010,Pensions,June pensions,"9,100.00",
6/3/2024,JE-601,1000,Cash,June pensions,,"9,100.00"
6/5/2024,JE-602,4020,City,June contribution,,"31,000.00"
6/5/2024,JE-602,1000,Cash,June contribution,"31,000.00",
"""
BANK = "Date,Description,Amount,Balance\n"
FILES = {
    "may.csv": HEADER + MAY.format(city="3,000.00"),
    "may-corrected.csv": HEADER + MAY.format(city="30,000.00"),
    "june.csv": HEADER + JUNE,
    "bank-may.csv": BANK + "05/01/2024,PENSIONS,-9000.00,41000.00\n"
    "05/16/2024,DEPOSIT,2000.00,43000.00\n05/21/2024,CITY,30000.00,73000.00\n"
    "05/31/2024,SERVICE FEE,-45.00,72955.00\n",
    # The audit fee clears, and the city's payment comes too late to be matched unaided.
    "bank-june.csv": BANK + "06/03/2024,PENSIONS,-9100.00,63855.00\n"
    "06/04/2024,AUDITORS,-700.00,63155.00\n06/28/2024,CITY,31000.00,94155.00\n",
}
# 1,000,000 + 2,000 + 61,000 + 80,000 of income, less 18,100 of pensions and 745 of expenses.
MARKET_VALUE = 1_124_155


@dataclass
class Desk:
    """A browser's tab on a server of its own."""

    page: Page
    program: Path
    folder: Path
    pictures: Path | None
    faults: list[str]

    def command(self, *arguments: str) -> dict:
        line = [self.program, *arguments, "--format", "json"]
        return json.loads(subprocess.check_output(line, cwd=self.folder))

    def go(self, screen: str) -> None:
        with self.page.expect_navigation():
            self.page.locator("nav.screens").get_by_text(screen).click()

    def press(self, name: str) -> None:
        """A button or a link that leads to another page."""
        control = self.page.get_by_role("button", name=name)
        with self.page.expect_navigation():
            control.or_(self.page.get_by_role("link", name=name)).first.press("Enter")

    def fill(self, **fields: str) -> None:
        for name, value in fields.items():
            self.page.locator(f'[name="{name}"]:visible').first.fill(value)

    def says(self, text: str) -> None:
        expect(self.page.locator("main")).to_contain_text(text)

    def look(self, name: str) -> None:
        for size, width in WIDTHS.items():
            self.page.set_viewport_size({"width": width, "height": 900})
            misfits = self.page.evaluate(MISFITS)
            self.faults += [f"{name}, {size}: {fault}" for fault in misfits]
            if self.pictures:
                path = self.pictures / f"{name}-{size}.png"
                self.page.evaluate("scrollTo(0, 0)")
                self.page.screenshot(path=path, full_page=True)

    def look_at_all(self, state: str) -> None:
        for screen in SCREENS:
            self.go(screen)
            self.look(f"{state}-{screen.lower()}")

    def send(self, screen: str, name: str, mapping: str | None = None) -> None:
        self.go(screen)
        self.page.locator(".drop input").set_input_files(self.folder / name)
        if mapping:
            self.page.get_by_label("kept mapping").select_option(mapping)
        self.press("Review" if screen == "Append" else "Match")

    def type_amounts(self, *amounts: str) -> None:
        for at, amount in enumerate(amounts):
            self.page.locator("[name=amount]").nth(at).fill(amount)
        self.press("Review")
        self.press("Record")


@contextmanager
def desk_in(browser: Browser, program: Path, pictures: Path | None) -> Iterator[Desk]:
    line = [program, "serve", "--port", "0", "--no-open"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(line, cwd=folder, stdout=subprocess.PIPE, text=True) as server,
    ):
        page, faults = browser.new_page(), []
        try:
            address = server.stdout.readline().strip()
            page.set_default_timeout(20_000)
            page.on("console", lambda it: faults.append(f"console: {it.text}"))
            page.on("pageerror", lambda error: faults.append(f"error: {error}"))
            page.on(
                "request",
                lambda it: it.url.startswith(address) or faults.append(it.url),
            )
            page.goto(address)
            yield Desk(page, program, Path(folder), pictures, faults)
        except Exception:
            print(page.url, page.inner_text("main")[:3000], *faults, sep="\n")
            raise
        finally:
            page.close()
            server.terminate()
    if faults:
        sys.exit("\n".join(faults))


def start_a_fund(desk: Desk) -> None:
    desk.look("start")
    desk.fill(name=NAME, fiscal_year_end="06-30", effective="2023-06-30")
    desk.fill(interest="seven", **{"assets.recognition": "20%"})
    desk.fill(**{"amortization.years": "20"})
    expect(desk.page.locator('[name="amortization.growth"]')).to_be_hidden()
    desk.page.get_by_role("button", name="Start the fund").click()
    expect(desk.page.locator("#refusal")).to_contain_text("seven")
    desk.fill(interest="7%")
    desk.press("Start the fund")
    expect(desk.page.locator("h1")).to_have_text(NAME)
    desk.look_at_all("empty")
    desk.go("Fund")
    desk.press("Type them in")
    desk.look("entries")
    desk.type_amounts("1,000,000", "1,000,000", "1,400,000")


def map_and_append(desk: Desk) -> None:
    page = desk.page
    desk.send("Append", "may.csv")
    desk.look("unknown-export")
    desk.press("Map its columns")
    page.locator("select[name=by]").select_option("Account")
    desk.press("List its values")
    accounts = {
        "1000": "ignore",
        "4010": "member_contribution",
        "4020": "employer_contribution",
        "5010": "benefit_payment",
        "6010": "expense",
    }
    for account, event in accounts.items():
        page.get_by_label(f"Record {account} as").select_option(event)
    columns = {"date": "Posting Date", "debit": "Debit", "credit": "Credit"}
    columns |= {"ref": "Journal", "memo": "Description"}
    for field, column in columns.items():
        page.locator(f"select[name={field}]").first.select_option(column)
    desk.fill(name="General ledger")
    desk.look("mapping")
    desk.press("Review with this mapping")
    desk.look("review")
    with page.expect_navigation():
        page.get_by_role("button", name="Record 4 events").dblclick()
    desk.says("Recorded 4 events as commit 3")

    kept = "general-ledger-mapping.toml"
    desk.send("Append", "may-corrected.csv", kept)
    desk.look("corrected-file")
    desk.press("It corrects may.csv")
    desk.says("3 rows unchanged, 1 changed")
    desk.look("difference")
    desk.fill(message="A zero was dropped")
    desk.press("Record")
    desk.send("Append", "june.csv", kept)
    desk.press("Month first")
    desk.press("Record 2 events")


def reconcile(desk: Desk) -> None:
    page = desk.page
    desk.send("Reconcile", "bank-may.csv")
    desk.says("Not reconciled")
    desk.press("Add the missing entries")
    expect(page.locator("[name=event]")).to_have_value("expense")
    desk.type_amounts()
    desk.look("reconciled")
    desk.press("Record the reconciliation")

    desk.send("Reconcile", "bank-june.csv")
    for box in page.locator("#sides [type=checkbox]").all():
        box.press("Space")
    desk.says("31,000.00 on the statement, 31,000.00 in the books. Difference: 0.00")
    desk.look("side-by-side")
    desk.fill(reason="The city paid late")
    desk.press("Match them")
    desk.press("Record the reconciliation")
    recorded = desk.command("reconcile", "--list")["reconciliations"]
    assert [float(it["closing"]) for it in recorded] == [72_955, 94_155], recorded


def finish_the_year(desk: Desk) -> None:
    page = desk.page
    desk.go("Append")
    desk.press("type in a few entries")
    desk.fill(date="2024-06-30")
    page.locator("[name=event]").first.select_option("investment_income")
    desk.type_amounts("80,000")
    desk.go("Fund")
    desk.press("Type it in")
    desk.type_amounts("94,155", "1,030,000")
    desk.go("Fund")
    desk.press("Type them in")
    desk.type_amounts("1,540,000", "40,000", "2,100", "300,000")


def drill_to_a_row_and_reverse_it(desk: Desk) -> None:
    page, panel = desk.page, desk.page.locator("#trail")
    desk.go("Valuation")
    page.locator("#funding tr", has_text="determined contribution").locator(
        "button"
    ).first.click()
    while not panel.locator(".events").count():
        panel.locator(".operands button").first.click()
    expect(panel.locator(".value")).to_have_text("1,540,000")
    desk.press("Show in History")
    page.locator("[data-table=events] [type=checkbox]").check()
    desk.fill(reason="Digits transposed", amount="1,450,000")
    desk.look("found")
    desk.press("Reverse the ticked events")
    desk.says("Reversing 1 event, and recording 1 event instead")


def close_and_compare(desk: Desk) -> None:
    page = desk.page
    desk.go("Fund")
    desk.press("Close fiscal 2024")
    expect(page.locator(".steps .is-open")).to_have_count(0)
    desk.go("Valuation")
    figures = desk.command("value", "--as-of", "2024-06-30")["figures"]
    assert float(figures["market.value"]) == MARKET_VALUE
    assert float(figures["liability.total"]) == 1_450_000
    shown = page.evaluate(
        """() => [...document.querySelectorAll("td [data-fig]")]
             .map((node) => [steps[node.dataset.fig], node.textContent])
             .filter(([step]) => !step.year).map(([step, text]) => [step.id, text])"""
    )
    compared = [(id, text) for id, text in shown if id in figures]
    assert len(compared) > 50, shown
    for id, text in compared:
        digits = text.replace("(", "-").strip(")%").replace(",", "")
        half_a_digit = 0.5001 / 10 ** len(digits.partition(".")[2])
        is_fraction = "%" in text and "pct" not in id
        exact = float(figures[id]) * (100 if is_fraction else 1)
        assert abs(float(digits) - exact) <= half_a_digit, (id, text)
    with page.expect_download() as download:
        page.get_by_role("link", name="Workbook").click()
    assert download.value.path().read_bytes().startswith(b"PK")
    desk.go("History")
    desk.press("Verify the history")
    verified = desk.command("verify")
    assert verified["verified"]
    desk.says(f"through commit {verified['commit']}, head {verified['head']}")
    desk.look_at_all("year")
    print(f"A year in {verified['commit']} commits; {len(compared)} figures agree")


def forecast_the_demo(desk: Desk) -> None:
    page = desk.page
    page.set_default_timeout(90_000)
    desk.press("Open the demo")
    desk.look("demo-fund")
    page.goto(page.url.replace("/fund", "/forecast?years=10&paths=200"))
    fan = page.locator("#result polygon").first
    before = fan.get_attribute("points")
    sponsor = page.get_by_label("The sponsor pays")
    sponsor.press("Home")
    expect(fan).not_to_have_attribute("points", before, timeout=30_000)
    expect(sponsor).to_be_focused()
    page.locator("#result td [data-fig]").last.click()
    cell = page.locator("#result .chosen").inner_text()
    expect(page.locator("#trail .value")).to_have_text(cell)
    page.keyboard.press("Escape")
    desk.look("demo-forecast")
    desk.press("Leave the demo")
    desk.says("There is no fund here yet")


def main(program: Path, pictures: Path | None = None) -> None:
    with sync_playwright() as playwright:
        chromium = shutil.which("chromium") or sys.exit("chromium is not on the PATH")
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        with desk_in(browser, program, pictures) as desk:
            for name, text in FILES.items():
                (desk.folder / name).write_text(text)
            start_a_fund(desk)
            map_and_append(desk)
            reconcile(desk)
            finish_the_year(desk)
            drill_to_a_row_and_reverse_it(desk)
            close_and_compare(desk)
        with desk_in(browser, program, pictures) as desk:
            forecast_the_demo(desk)


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
