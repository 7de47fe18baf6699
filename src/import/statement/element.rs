//! An element of OFX or XML, with what lies in it.

use quick_xml::escape::resolve_predefined_entity;

use super::bank_file::BankFile;
use crate::calendar::Date;
use crate::error::Result;
use crate::money::Cents;

const MAX_DEPTH: usize = 100;
/// A line is read and dropped when it closes, so this is a limit on one line or one heading.
const MAX_HELD: usize = 100_000;

#[derive(Default)]
pub(super) struct Element {
    pub name: String,
    pub line: u64,
    pub text: String,
    pub children: Vec<Element>,
    /// How many lie in it, at any depth.
    held: usize,
}

impl Element {
    pub fn new(name: &str, line: u64, text: &str) -> Self {
        Self { name: name.into(), line, text: text.into(), ..Self::default() }
    }

    /// The first at a path such as `Acct/Id/IBAN`.
    pub fn find(&self, path: &str) -> Option<&Self> {
        let (name, rest) = path.split_once('/').unwrap_or((path, ""));
        self.all(name)
            .find_map(|child| if rest.is_empty() { Some(child) } else { child.find(rest) })
    }

    pub fn all(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// Empty if there is none.
    pub fn text(&self, path: &str) -> &str {
        self.find(path).map_or("", |found| found.text.trim())
    }

    /// That of the first path that has any.
    pub fn first_text(&self, paths: &[&str]) -> &str {
        paths.iter().map(|path| self.text(path)).find(|text| !text.is_empty()).unwrap_or_default()
    }

    /// An amount that must be there, once.
    pub fn cents(&self, name: &str, file: &BankFile<'_>) -> Result<Cents> {
        if let Some(again) = self.all(name).nth(1) {
            return Err(file.damaged(again.line, format!("one {} has {name} twice", self.name)));
        }
        file.cents(self.find(name).unwrap_or(self).line, name, self.text(name))
    }

    pub fn date(&self, paths: &[&str], file: &BankFile<'_>) -> Result<Option<Date>> {
        let path = paths.iter().find(|path| !self.text(path).is_empty());
        let date =
            |path: &&str| file.date(self.find(path).unwrap_or(self).line, path, self.text(path));
        path.map(date).transpose()
    }
}

/// The elements that are open, outermost first.
#[derive(Default)]
pub(super) struct Nesting(Vec<Element>);

impl Nesting {
    pub fn open(&mut self, element: Element, file: &BankFile<'_>) -> Result<()> {
        if self.0.len() == MAX_DEPTH {
            return Err(file.damaged(element.line, "tags are nested more than 100 deep"));
        }
        self.0.push(element);
        Ok(())
    }

    pub fn innermost(&mut self) -> Option<&mut Element> {
        self.0.last_mut()
    }

    pub fn close(&mut self) -> Option<Element> {
        self.0.pop()
    }

    /// Adds a closed element to the one that it lies in.
    pub fn keep(&mut self, element: Element, file: &BankFile<'_>) -> Result<()> {
        let Some(parent) = self.0.last_mut() else { return Ok(()) };
        parent.held += element.held + 1;
        if parent.held > MAX_HELD {
            let message = "one line or heading has more than 100,000 tags, which is the limit; download it as CSV";
            return Err(file.fault(element.line, message));
        }
        parent.children.push(element);
        Ok(())
    }

    pub fn finish(mut self, file: &BankFile<'_>) -> Result<()> {
        self.close().map_or(Ok(()), |open| {
            Err(file.damaged(open.line, format!("the file ends inside this {}", open.name)))
        })
    }
}

/// Counts lines as a reader moves forward through a text.
pub(super) struct LineCounter<'t> {
    text: &'t [u8],
    counted: usize,
    line: u64,
}

impl<'t> LineCounter<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text: text.as_bytes(), counted: 0, line: 1 }
    }

    pub fn at(&mut self, offset: usize) -> u64 {
        let passed = self.text.get(self.counted..offset).unwrap_or_default();
        self.line += memchr::memchr_iter(b'\n', passed).count() as u64;
        self.counted += passed.len();
        self.line
    }
}

/// Adds what `&name;` stands for. False if it is none that XML or OFX defines.
pub(super) fn push_entity(name: &str, text: &mut String) -> bool {
    let code = match name.strip_prefix('#') {
        Some(hex) if hex.starts_with(['x', 'X']) => u32::from_str_radix(&hex[1..], 16).ok(),
        Some(decimal) => decimal.parse().ok(),
        None if name == "nbsp" => Some(32),
        None => resolve_predefined_entity(name).and_then(|it| it.chars().next()).map(u32::from),
    };
    code.and_then(char::from_u32).map(|c| text.push(c)).is_some()
}
