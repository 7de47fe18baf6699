//! What each command prints on the fixtures. A snapshot shows only that nothing changed: the other
//! tests say what is right. After a change that is meant, run with `INSTA_UPDATE=always` and read
//! the difference.

use std::fmt::Write;

use calamine::{Reader, Xlsx, open_workbook};

use crate::manual::words;
use crate::office::{Office, fixture};

/// Commands and what they printed, as at a terminal.
struct Transcript {
    office: Office,
    text: String,
}

impl Transcript {
    fn new() -> Self {
        Self { office: Office::bare(), text: String::new() }
    }

    fn after_the_demo() -> Self {
        let transcript = Self::new();
        transcript.office.run(&["demo", "."]).exits(0);
        transcript
    }

    fn copy(&self, folder: &str) {
        for entry in std::fs::read_dir(fixture(folder)).unwrap().map(Result::unwrap) {
            if entry.path().is_file() {
                let name = entry.file_name();
                std::fs::copy(entry.path(), self.office.path(name.to_str().unwrap())).unwrap();
            }
        }
    }

    fn run(&mut self, commands: &str) -> &mut Self {
        for command in commands.lines().map(str::trim) {
            let words = words(command);
            let mut vested = self.office.command(&Vec::from_iter(words.iter().map(String::as_str)));
            let output = vested.env("VESTED_AUTHOR", "clerk").output().unwrap();
            let [out, err] =
                [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
            let err: String = err.lines().flat_map(|line| ["! ", line, "\n"]).collect();
            let code = output.status.code().unwrap();
            writeln!(self.text, "$ vested {command}\n{err}{out}[exit {code}]\n").unwrap();
        }
        self
    }

    /// The words of a page, without its markup, style and scripts.
    fn read_page(&mut self, name: &str) -> &mut Self {
        let page = std::fs::read_to_string(self.office.path(name)).unwrap();
        for (tag, text) in page.split('<').filter_map(|piece| piece.split_once('>')) {
            if !tag.starts_with("style") && !tag.starts_with("script") && !text.trim().is_empty() {
                write!(self.text, "{} ", text.trim()).unwrap();
            }
            if ["/tr", "/p", "/h1", "/h2", "/h3", "/li", "/svg", "/caption"].contains(&tag) {
                self.text = format!("{}\n", self.text.trim_end());
            }
        }
        self
    }

    fn read_workbook(&mut self, name: &str) -> &mut Self {
        let mut workbook: Xlsx<_> = open_workbook(self.office.path(name)).unwrap();
        for sheet in workbook.sheet_names() {
            writeln!(self.text, "\n# {sheet}").unwrap();
            let formulas = workbook.worksheet_formula(&sheet).unwrap();
            let cells = workbook.worksheet_range(&sheet).unwrap();
            let (top, left) = cells.start().unwrap_or_default();
            for (row, values) in (top..).zip(cells.rows()) {
                let cell = |(column, value)| match formulas.get_value((row, column)) {
                    Some(formula) if !formula.is_empty() => format!("={formula}"),
                    _ => format!("{value}"),
                };
                let cells: Vec<String> = (left..).zip(values).map(cell).collect();
                writeln!(self.text, "{}", cells.join(" | ").trim_end_matches([' ', '|'])).unwrap();
            }
        }
        self
    }

    /// Hashes and times differ from run to run.
    fn is_unchanged(&self, name: &str) {
        let filters = vec![
            (r"\b[0-9a-f]{64}\b", "[hash]"),
            (r"\b[0-9a-f]{128}\b", "[signature]"),
            (r"\b[0-9a-f]{12}(  \d{4}-)", "[short hash]$1"),
            (r"\d{4}-\d\d-\d\dT[\d:.]{15}Z", "[time]"),
        ];
        insta::with_settings!({ filters => filters, omit_expression => true, prepend_module_to_snapshot => false }, {
            insta::assert_snapshot!(name, self.text);
        });
    }
}

#[test]
fn help() {
    let mut transcript = Transcript::new();
    let listing = transcript.run("--help").text.clone();
    let commands = listing.lines().skip_while(|line| *line != "Commands:").skip(1);
    for line in commands.take_while(|line| !line.is_empty()).filter(|it| !it.starts_with("   ")) {
        transcript.run(&format!("help {}", line.split_whitespace().next().unwrap()));
    }
    transcript.is_unchanged("help");
}

#[test]
fn valuing() {
    Transcript::new()
        .run(
            "demo .
            -L sprs value --as-of 2011-07-01
            -L sprs value --as-of 2011-07-01 --liability computed --exhibit comparison,present-values,payments,abo,methods
            -L sprs value --as-of 2011-12-31 --exhibit summary,liability
            -L cpfpf value --as-of 2016-07-01
            -L cpfpf value --as-of 2010-07-01 --known-at 5 --exhibit funding --format json
            -L cpfpf value --as-of 2010-07-01 --exhibit funding,npo --format csv
            -L cpfpf value --as-of 2030-07-01
            -L cpfpf value --as-of 2010-07-01 --exhibit sumary",
        )
        .is_unchanged("valuing");
}

#[test]
fn page() {
    Transcript::after_the_demo().read_page("sprs.html").is_unchanged("page");
}

#[test]
fn workbook() {
    Transcript::after_the_demo().read_workbook("sprs.xlsx").is_unchanged("workbook");
}

#[test]
fn accounting() {
    let mut transcript = Transcript::new();
    transcript.copy("texas-trs");
    transcript
        .run(
            "init
            append plan.toml fy2014-2024.csv
            value --as-of 2024-08-31
            tie-out published.csv",
        )
        .is_unchanged("accounting");
}

#[test]
fn forecasting() {
    let mut transcript = Transcript::after_the_demo();
    transcript.office.write("rate.toml", "[[basis]]\neffective = 2011-06-30\ninterest = 0.075\n");
    transcript
        .run(
            "-L sprs value --as-of 2011-07-01 --liability computed --with rate.toml --exhibit what-if
            -L sprs value --as-of 2011-07-01 --with rate.toml --exhibit what-if
            -L sprs project --as-of 2011-07-01 --years 5 --sponsor 2/7 --returns -10%,7%
            -L cpfpf project --as-of 2016-07-01 --to 2018 --benefit-growth -20% --format csv --exhibit summary
            -L sprs project --as-of 2011-07-01 --sponsor most",
        )
        .is_unchanged("forecasting");
}

#[test]
fn reviewing() {
    Transcript::after_the_demo()
        .run(
            "-L cpfpf check
            -L sprs check --format json
            -L cpfpf tie-out files/cpfpf/published.csv
            -L cpfpf explain smoothing.adjustment --as-of 2010-07-01 --depth 3
            -L sprs explain market.additions --as-of 2011-07-01 --format json
            -L sprs explain basis.interest --as-of 2011-07-01 --format csv
            -L sprs explain funding.unfounded --as-of 2011-07-01
            -L sprs log --sources
            -L sprs log -n 1 --format json
            -L sprs events --commit 1
            -L sprs events --type employer_contribution,appropriation_reduction --format csv
            -L sprs events --id E4.2 --format json
            -L sprs events --to 2011-06-30 --format journal
            -L sprs events --member nobody
            -L sprs diff --from 2 --to 3 --as-of 2010-07-01
            -L sprs census
            -L cpfpf census --table membership,age --band 10 --format csv",
        )
        .is_unchanged("reviewing");
}

#[test]
fn correcting() {
    Transcript::after_the_demo()
        .run(
            "-L cpfpf close 2006 --dry-run
            -L cpfpf close 2006
            -L cpfpf reverse E2.3 --amount 31842976 --reason Transposed
            -L cpfpf diff --as-of 2002-07-01
            -L cpfpf diff --as-of 2001-07-01 --format json
            -L cpfpf check
            -L cpfpf reopen 2006 --reason Restated --format csv
            -L cpfpf reverse E2.3 --reason Again
            -L cpfpf reverse --commit 7 --reason Wrong --dry-run --format json
            -L cpfpf append files/cpfpf/fy2016.csv",
        )
        .is_unchanged("correcting");
}

#[test]
fn members() {
    let mut transcript = Transcript::new();
    transcript.copy("sprs-members");
    transcript
        .run(
            "init
            append plan.toml census-2010.csv census-2011.csv changes-2011.csv
            census --table membership,actives,retirees,movements,missing
            census --table sex --format json",
        )
        .is_unchanged("members");
}

#[test]
fn reconciling() {
    let mut transcript = Transcript::new();
    transcript.copy("mapping");
    transcript
        .run(
            "templates
            init
            append general-ledger.csv
            append templates/plan.toml general-ledger.csv --map general-ledger.toml --dry-run --format json
            append templates/plan.toml general-ledger.csv --map general-ledger.toml
            reconcile bank-statement.csv --all
            reconcile bank-statement.csv --except benefit_payment --new-events - --format json",
        )
        .is_unchanged("reconciling");
}

#[test]
fn storing() {
    let mut transcript = Transcript::new();
    transcript.copy("format-1");
    transcript
        .run(
            "restore fund.export
            restore fund.export
            events
            keygen -o key
            checkpoint --key key -o checkpoint.json
            checkpoint
            verify --checkpoint checkpoint.json --public-key key.pub
            verify --checkpoint checkpoint.json --format json
            verify --format csv
            export -o backup
            export --intact -o backup
            -L nowhere log",
        )
        .is_unchanged("storing");
}
