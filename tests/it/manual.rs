//! The manual's examples, run as a reader would type them after `vested demo`.
//!
//! In a `console` block, `$ ` starts a command: `vested ...`, `cd DIR`, `export NAME=VALUE`,
//! `cat FILE`, `cat > FILE <<EOF` or `echo $?`. The lines below it must be lines of its output, in
//! that order. Spacing is ignored, and `...` stands for any text. A refusal must be shown.

use std::path::{Path, PathBuf};

use crate::office::Office;

struct Shell {
    office: Office,
    directory: PathBuf,
    variables: Vec<(String, String)>,
    status: i32,
}

impl Shell {
    fn after_the_demo() -> Self {
        let office = Office::bare();
        office.run(&["demo"]).exits(0);
        Self { directory: office.path(""), office, variables: Vec::new(), status: 0 }
    }

    /// The output: standard error first, since warnings come before results.
    fn run(&mut self, command: &str) -> String {
        let words = words(command);
        match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["vested", ref arguments @ ..] => {
                let mut vested = self.office.command(arguments);
                vested.current_dir(&self.directory).envs(self.variables.iter().cloned());
                let output = vested.output().unwrap();
                self.status = output.status.code().unwrap();
                return String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
            }
            ["echo", "$?"] => return self.status.to_string(),
            ["cat", file] => return std::fs::read_to_string(self.directory.join(file)).unwrap(),
            ["cd", directory] => self.directory.push(directory),
            ["export", setting] => {
                let (name, value) = setting.split_once('=').unwrap();
                self.variables.push((name.into(), value.into()));
            }
            _ => panic!("the manual's runner does not know `{command}`"),
        }
        String::new()
    }

    fn try_example(&mut self, command: &str, shown: &[&str]) {
        if let Some(file) = command.strip_prefix("cat > ").and_then(|c| c.strip_suffix(" <<EOF")) {
            let lines = shown.iter().take_while(|line| **line != "EOF");
            let content: String = lines.flat_map(|line| [line, "\n"]).collect();
            return std::fs::write(self.directory.join(file), content).unwrap();
        }
        let output = self.run(command);
        if let Some(line) = first_missing(shown, &output) {
            panic!("`{command}` does not print\n{line}\nIt prints:\n{output}");
        }
        let shows_refusal = shown.iter().any(|line| line.starts_with("error:"));
        assert!(
            !command.starts_with("vested") || self.status < 2 || shows_refusal,
            "`{command}` is refused:\n{output}"
        );
    }
}

/// Splits at spaces outside quotes.
pub fn words(command: &str) -> Vec<String> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    for c in command.chars() {
        match (quote, c) {
            (None, ' ') => words.extend(word.take()),
            (None, '"' | '\'') => (quote, word) = (Some(c), Some(word.unwrap_or_default())),
            (Some(open), _) if open == c => quote = None,
            _ => word.get_or_insert_default().push(c),
        }
    }
    words.extend(word);
    words
}

fn matches(pattern: &str, line: &str) -> bool {
    let squeezed = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let (pattern, line) = (squeezed(pattern), squeezed(line));
    let parts: Vec<&str> = pattern.split("...").map(str::trim).collect();
    let [first, ref middle @ .., last] = parts[..] else { return pattern == line };
    let rest = line.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    rest.and_then(|rest| middle.iter().try_fold(rest, |rest, part| Some(rest.split_once(part)?.1)))
        .is_some()
}

fn first_missing<'a>(shown: &[&'a str], output: &str) -> Option<&'a str> {
    let mut printed = output.lines();
    let mut wanted = shown.iter().copied().filter(|line| !["", "..."].contains(&line.trim()));
    wanted.find(|pattern| !printed.any(|line| matches(pattern, line)))
}

/// Runs every `console` block of a page, in order, in one scratch directory.
pub fn run_page(page: &str) {
    let text = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(page)).unwrap();
    let text = text.replace("\r\n", "\n").replace("\\\n", "");
    let blocks: Vec<&str> = text.split("```console\n").skip(1).collect();
    assert!(!blocks.is_empty(), "{page} has no console block");
    let mut shell = Shell::after_the_demo();
    for block in blocks {
        let lines: Vec<&str> = block.lines().take_while(|line| *line != "```").collect();
        for example in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
            let command = example[0].strip_prefix("$ ").expect("a block starts with a command");
            shell.try_example(command, &example[1..]);
        }
    }
}

#[test]
fn reconcile() {
    run_page("docs/reconcile.md");
}

#[test]
fn reports() {
    run_page("docs/reports.md");
}

#[test]
fn the_runner_notices_a_wrong_missing_or_misplaced_line() {
    let output = "Assets   1,200\nhead 9f3a.\nDone";
    assert_eq!(first_missing(&["Assets 1,200", "...", "head ....", "Done"], output), None);
    assert_eq!(first_missing(&["Assets 1,20"], output), Some("Assets 1,20"));
    assert_eq!(first_missing(&["Assets ... 1,300"], output), Some("Assets ... 1,300"));
    assert_eq!(first_missing(&["Done", "Assets ..."], output), Some("Assets ..."));
    assert_eq!(words("reverse --reason \"a b\" ''"), ["reverse", "--reason", "a b", ""]);
}

#[test]
fn audit() {
    run_page("docs/audit.md");
}

#[test]
fn liabilities() {
    run_page("docs/liabilities.md");
}

#[test]
fn year_end() {
    run_page("docs/year-end.md");
}

#[test]
fn funding_options() {
    run_page("docs/funding-options.md");
}

#[test]
fn projections() {
    run_page("docs/projections.md");
}
