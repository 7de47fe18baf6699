//! Tables in XTbML, the format of the Society of Actuaries' table library.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::rates::{Axes, Content, MAX_TABLE_BYTES, Rates, brief};

const MAX_DEPTH: usize = 32;
const MAX_TABLES: usize = 100;
/// `ContentType` of a projection scale.
const PROJECTION_SCALE: &str = "22";
/// Those of the library's mortality tables: healthy, disabled, generational, insured, life table,
/// annuitant, group life, population and CSO.
const MORTALITY: [&str; 9] = ["1", "2", "3", "4", "57", "78", "83", "84", "85"];
/// A description is cut to this many characters.
const LONGEST_TEXT: usize = 300;

#[derive(Default)]
struct Axis {
    name: String,
    increment: String,
}

#[derive(Default)]
struct Table {
    description: String,
    scaling: String,
    axes: Vec<Axis>,
    /// The outer axis's position, if there is one, the inner's, and the value.
    cells: Vec<(Option<String>, String, String)>,
}

#[derive(Default)]
struct Document {
    /// Its code, and its words.
    content_type: (Option<String>, String),
    name: String,
    description: String,
    tables: Vec<Table>,
}

/// Reads rates by age, or by age and year. `part` picks one of several tables, from 1.
pub(crate) fn parse(bytes: &[u8], part: Option<usize>) -> Result<Rates, String> {
    if bytes.len() > MAX_TABLE_BYTES {
        return Err(format!("a table may hold at most {MAX_TABLE_BYTES} bytes"));
    }
    // Only ASCII matters here, so a wrong guess at the encoding of the comments is harmless.
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    let document = read(&text)?;
    let table = choose(&document.tables, part)?;
    let (mut rates, (code, words)) = (rates(table)?, document.content_type);
    rates.content = code.map(|code| match code.as_str() {
        PROJECTION_SCALE => Content::Improvement,
        code if MORTALITY.contains(&code) => Content::Mortality,
        _ => Content::Other(words),
    });
    rates.title = document.name;
    rates.description = format!("{} {}", table.description, document.description);
    Ok(rates)
}

fn attribute(element: &BytesStart, name: &str) -> Result<Option<String>, String> {
    let found = element.try_get_attribute(name).map_err(|error| error.to_string())?;
    let value = found.map(|found| found.normalized_value(XmlVersion::Implicit1_0));
    let value = value.transpose().map_err(|error| error.to_string())?;
    Ok(value.map(|value| value.trim().to_owned()))
}

fn prose(content: &str) -> String {
    content.trim().replace("&amp;", "&").chars().take(LONGEST_TEXT).collect()
}

fn read(text: &str) -> Result<Document, String> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut document = Document::default();
    // The `t` attribute of each open element.
    let mut open: Vec<Option<String>> = Vec::new();
    let mut content = String::new();
    loop {
        match reader.read_event().map_err(|error| format!("it is not well-formed XML: {error}"))? {
            Event::Start(element) => {
                document.start(&element, open.len())?;
                open.push(attribute(&element, "t")?);
                content.clear();
            }
            Event::Text(text) => content.push_str(&text),
            Event::CData(text) => content.push_str(&text),
            // Kept as written, so that a number holding one is refused and not misread.
            Event::GeneralRef(name) => content.extend(["&", &name, ";"]),
            Event::End(element) => {
                let position = open.pop().flatten();
                match (element.local_name().as_ref(), document.tables.last_mut()) {
                    (name, Some(table)) => table.end(name, content.trim(), position, &open)?,
                    ("ContentType", None) => document.content_type.1 = prose(&content),
                    ("TableName", None) => document.name = prose(&content),
                    ("TableDescription", None) => document.description = prose(&content),
                    _ => (),
                }
                content.clear();
            }
            Event::Eof if open.is_empty() => return Ok(document),
            Event::Eof => return Err("the file is cut short".into()),
            _ => {}
        }
    }
}

impl Document {
    fn start(&mut self, element: &BytesStart, depth: usize) -> Result<(), String> {
        if depth >= MAX_DEPTH || self.tables.len() > MAX_TABLES {
            return Err(format!(
                "it nests past {MAX_DEPTH} levels or has over {MAX_TABLES} tables"
            ));
        }
        match (element.local_name().as_ref(), self.tables.last_mut()) {
            (name, _) if depth == 0 && name != "XTbML" => return Err("it is not XTbML".into()),
            ("ContentType", _) => self.content_type.0 = attribute(element, "tc")?,
            ("Table", _) => self.tables.push(Table::default()),
            ("AxisDef", Some(table)) => {
                let name = attribute(element, "id")?.unwrap_or_default();
                table.axes.push(Axis { name, ..Axis::default() });
            }
            _ => {}
        }
        Ok(())
    }
}

impl Table {
    fn end(
        &mut self,
        element: &str,
        content: &str,
        position: Option<String>,
        open: &[Option<String>],
    ) -> Result<(), String> {
        match (element, self.axes.last_mut()) {
            ("TableDescription", _) => self.description = prose(content),
            ("ScalingFactor", _) => self.scaling = content.into(),
            ("AxisName", Some(axis)) => axis.name = content.into(),
            ("Increment", Some(axis)) => axis.increment = content.into(),
            ("Y", _) if !content.is_empty() => {
                let inner = position.ok_or("a value has no `t` to say which age it is for")?;
                let outer = open.iter().flatten().next().map(|at| at.chars().take(20).collect());
                self.cells.push((outer, inner, content.into()));
            }
            _ => {}
        }
        Ok(())
    }

    /// The ultimate part of a select table may declare a duration that none of its rates has.
    fn axis_names(&self) -> String {
        let is_flat = self.cells.iter().all(|(outer, ..)| outer.is_none());
        let is_idle = |axis: &&Axis| {
            is_flat && self.axes.len() > 1 && axis.name.eq_ignore_ascii_case("duration")
        };
        let names = self
            .axes
            .iter()
            .filter(|axis| !is_idle(axis))
            .take(4)
            .map(|axis| axis.name.chars().take(30).collect());
        names.collect::<Vec<String>>().join(" and ").to_lowercase()
    }

    /// An abridged table's rate covers the whole step, so it is no one-year rate.
    fn long_step(&self) -> Option<u32> {
        self.axes.iter().filter_map(|axis| axis.increment.parse().ok()).find(|step| *step > 1)
    }
}

fn choose(tables: &[Table], part: Option<usize>) -> Result<&Table, String> {
    let chosen = match (part, tables) {
        (_, []) => return Err("it holds no table".into()),
        (None, [only]) => Some(only),
        (None, _) => None,
        (Some(part), _) => tables.get(part.wrapping_sub(1)),
    };
    let stepped = chosen.and_then(Table::long_step);
    if let Some(step) = stepped {
        return Err(format!(
            "its ages go in steps of {step} years, so each rate may cover {step} years; give \
             one-year rates at sample ages as `rates`, with `interpolate`"
        ));
    }
    chosen.ok_or_else(|| {
        let describe = |(table, n): (&Table, u32)| {
            let steps = table
                .long_step()
                .map_or(String::new(), |step| format!(" in steps of {step} years"));
            format!("\n  {n}, by {}{steps}: {:?}", table.axis_names(), table.description)
        };
        let parts: String = tables.iter().zip(1..).map(describe).collect();
        let usable =
            tables.iter().rposition(|it| it.axis_names() == "age" && it.long_step().is_none());
        format!(
            "choose one of its tables, as in {{ file = \"...\", part = {} }}:{parts}",
            usable.map_or(1, |position| position + 1)
        )
    })
}

fn rates(table: &Table) -> Result<Rates, String> {
    if !matches!(table.scaling.as_str(), "" | "0") {
        return Err("its values are scaled (ScalingFactor is not 0); save it as CSV".into());
    }
    let axes = table.axis_names();
    let mut rates = Rates::by(if axes == "age" { Axes::Age } else { Axes::AgeAndYear });
    let whole =
        |text: &str| text.parse().map_err(|_| format!("{:?} is not an age or a year", brief(text)));
    for (outer, inner, value) in &table.cells {
        match (axes.as_str(), outer) {
            ("age", None) => rates.insert(whole(inner)?, None, value)?,
            ("age and year", Some(age)) => rates.insert(whole(age)?, Some(whole(inner)?), value)?,
            ("year and age", Some(year)) => {
                rates.insert(whole(inner)?, Some(whole(year)?), value)?
            }
            _ => {
                return Err(format!(
                    "its rates are by {axes:?}; only rates by age, or by age and year, are used \
                     (of a select table, take the ultimate part)"
                ));
            }
        }
    }
    rates.checked()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn table(axes: &[(&str, u32)], values: &str) -> String {
        let axis = |(name, step): &(&str, u32)| {
            format!("<AxisDef id=\"{name}\"><Increment>{step}</Increment></AxisDef>")
        };
        let axes: String = axes.iter().map(axis).collect();
        format!("<Table><MetaData>{axes}</MetaData><Values>{values}</Values></Table>")
    }

    fn file(tables: &str) -> Vec<u8> {
        format!("<?xml version=\"1.0\"?><XTbML>{tables}</XTbML>").into_bytes()
    }

    const AGES: &str = r#"<Axis><Y t="60">0.01</Y><Y t="61">2E-2</Y><Y t="62"/></Axis>"#;

    #[test]
    fn a_table_reads_alike_with_and_without_a_byte_order_mark() {
        let plain = file(&table(&[("Age", 1)], AGES));
        for bytes in [plain.clone(), [b"\xEF\xBB\xBF", &plain[..]].concat()] {
            assert_eq!(parse(&bytes, None).unwrap().json(), json!({"60": "0.01", "61": "0.02"}));
        }
    }

    #[test]
    fn a_scale_has_two_axes_in_either_order() {
        let by_age = r#"<Axis t="60"><Axis><Y t="2015">-0.01</Y></Axis></Axis>"#;
        let by_year = r#"<Axis t="2015"><Axis><Y t="60">-0.01</Y></Axis></Axis>"#;
        for (axes, values) in [(["Age", "Year"], by_age), (["Year", "Age"], by_year)] {
            let bytes = file(&table(&axes.map(|name| (name, 1)), values));
            assert_eq!(parse(&bytes, None).unwrap().json(), json!({"60": {"2015": "-0.01"}}));
        }
    }

    #[test]
    fn a_select_table_gives_only_its_ultimate_part_and_only_when_asked() {
        let select = r#"<Axis t="60"><Axis><Y t="1">0.005</Y><Y t="2"></Y></Axis></Axis>"#;
        let select = table(&[("Age", 1), ("Duration", 1)], select);
        let bytes = file(&(select + &table(&[("Age", 1)], AGES)));
        assert!(parse(&bytes, None).unwrap_err().contains("part = 2"));
        assert!(parse(&bytes, Some(1)).unwrap_err().contains("ultimate"));
        assert_eq!(parse(&bytes, Some(2)).unwrap().json()["60"], "0.01");
    }

    #[test]
    fn what_cannot_be_read_rightly_is_refused_with_the_reason() {
        let whole = file(&table(&[("Age", 1)], AGES));
        let cases = [
            (file(&table(&[("Age", 5)], AGES)), "steps of 5 years"),
            (file(&table(&[("Age", 1)], &AGES.repeat(2))), "twice"),
            (file(&table(&[("Age", 1)], r#"<Y t="1">0.&#49;</Y>"#)), "not a rate"),
            (file(&"<a>".repeat(40)), "nests"),
            (whole[..whole.len() - 8].to_vec(), "cut short"),
            (b"<html/>".to_vec(), "not XTbML"),
        ];
        for (bytes, reason) in cases {
            let error = parse(&bytes, None).unwrap_err();
            assert!(error.contains(reason), "{error}");
        }
    }
}
