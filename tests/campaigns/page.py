"""Opens the board's report in headless Chromium, as a trustee would.

    python tests/campaigns/page.py target/debug/vested [FOLDER]

With a folder, it leaves screenshots and printed PDFs there.
"""

import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, Page, expect, sync_playwright
from report_funds import MARKUP, Case, awkward, published, variants

# The last is what a printed A4 page leaves between its margins.
WIDTHS = {"desktop": 1280, "tablet": 768, "phone": 360, "paper": 672}
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

# Text that leaves the window, its cell or its chart, and labels of a chart that overlap.
MISFITS = """() => {
  const faults = [];
  const box = (node) => node.getBoundingClientRect();
  const root = document.documentElement;
  if (root.scrollWidth > root.clientWidth) faults.push(`the page is ${root.scrollWidth} wide`);
  for (const cell of document.querySelectorAll("td, th, dd, .exhibit")) {
    if (cell.scrollWidth > cell.clientWidth + 1) faults.push(`clipped: ${cell.textContent}`);
  }
  for (const figure of document.querySelectorAll("figure")) {
    const labels = [...figure.querySelectorAll("text")].filter((text) => box(text).width > 0);
    labels.forEach((label, at) => {
      const a = box(label);
      if (a.left < box(figure).left - 2 || a.right > box(figure).right + 2) {
        faults.push(`outside its chart: ${label.textContent}`);
      }
      for (const other of labels.slice(0, at)) {
        const b = box(other);
        if (a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom) {
          faults.push(`overlap: ${label.textContent} and ${other.textContent}`);
        }
      }
    });
  }
  return faults.map((fault) => fault.slice(0, 100));
}"""


def drill_to_an_event(page: Page, case: Case) -> None:
    """From the contribution to a liability's row, which the command shown must then list."""
    panel = page.locator("#trail")
    page.locator("#funding tr", has_text="Actuarially determined").locator(
        "button"
    ).first.click()
    expect(panel.locator(".id")).to_have_text("funding.contribution")
    expect(panel.locator(".value")).to_have_text(
        f"{int(case.figures()['funding.contribution']):,}"
    )
    while panel.locator(".operands button").count():
        panel.locator(".operands button").first.click()
    if case.name == "cpfpf-2016":
        # So few retirees are left that their liability would tell of one person.
        expect(panel).to_contain_text("withheld")
        expect(panel.locator(".events")).to_have_count(0)
        return
    expect(panel.locator(".id")).to_contain_text("recorded.liability")
    line = panel.locator(".events .line").first.inner_text().split()
    assert line[0] == "Event", line
    listed = case.run(*shlex.split(panel.locator(".command").inner_text())[1:]).split()
    assert line[1] in listed and line[-1] in listed, f"{line} is not in {listed}"
    page.locator("#trail-back").click()
    expect(panel.locator(".operands")).to_be_visible()
    page.keyboard.press("Escape")
    expect(panel).to_be_hidden()


def use_the_keyboard(page: Page) -> None:
    panel = page.locator("#trail")
    page.locator("nav a").last.focus()
    page.keyboard.press("Tab")
    expect(panel.locator(".id")).to_have_text("funding.ratio_pct")
    for key in ["Enter", "Tab", "Tab", "Enter"]:
        page.keyboard.press(key)
    expect(panel.locator(".id")).to_have_text("smoothing.value")
    page.keyboard.press("Escape")
    expect(panel).to_be_hidden()
    expect(page.locator(".tiles button").first).to_be_focused()


def every_figure_has_its_step(page: Page) -> None:
    missing = page.evaluate(
        """() => [...document.querySelectorAll("[data-fig]")].map((node) => node.dataset.fig)
             .concat(Object.values(steps).flatMap((step) => step.operands ?? []))
             .filter((fig) => !steps[fig])"""
    )
    assert not missing, missing


def check(browser: Browser, case: Case, pictures: Path | None) -> list[str]:
    address = case.write("html").as_uri()
    page = browser.new_page()
    faults: list[str] = []
    requests: list[str] = []
    page.on("console", lambda message: faults.append(f"console: {message.text}"))
    page.on("pageerror", lambda error: faults.append(f"error: {error}"))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    for name, width in WIDTHS.items():
        page.emulate_media(media="print" if name == "paper" else "screen")
        page.set_viewport_size({"width": width, "height": 900})
        faults += [f"{name}: {fault}" for fault in page.evaluate(MISFITS)]
        if pictures and name == "paper":
            page.pdf(path=pictures / f"{case.name}.pdf")
        elif pictures and name != "tablet":
            page.screenshot(path=pictures / f"{case.name}-{name}.png", full_page=True)
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": WIDTHS["desktop"], "height": 900})
    every_figure_has_its_step(page)
    use_the_keyboard(page)
    if case.name in ("interim", "break", "what-if"):
        expect(page.locator(f".alert.{case.name}").first).to_be_in_viewport()
    elif case.name != "computed":
        drill_to_an_event(page, case)
    if case.name == "names":
        expect(page.locator("h1")).to_contain_text(MARKUP)
        page.locator("#statement tr", has_text="onerror").locator("button").click()
        expect(page.locator("#trail h3")).to_contain_text(MARKUP)
        assert page.locator("img").count() == 0
    page.close()
    faults += [f"request: {url}" for url in requests if url != address]
    return [f"{case.name}: {fault}" for fault in faults]


def main(program: Path, pictures: Path | None = None) -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        cases = published(program, Path(scratch))
        cases += variants(cases[0]) + awkward(program, Path(scratch))
        chromium = shutil.which("chromium") or sys.exit("chromium is not on the PATH")
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        faults = [fault for case in cases for fault in check(browser, case, pictures)]
    if faults:
        sys.exit("\n".join(faults))
    print(f"{len(cases)} pages fit {len(WIDTHS)} widths, with no error and no request")


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
