//! What a cell's number format adds to its meaning.

use rust_decimal::Decimal;

/// All that a spreadsheet keeps of a number.
const SIGNIFICANT_DIGITS: u32 = 15;
/// Excel's own limit.
const MAX_CODE_CHARS: usize = 255;
pub(super) const CURRENCY_SIGNS: [char; 5] = ['$', '€', '£', '¥', '¤'];

/// The zeros and the percent sign that a number is shown with.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Shown {
    /// Zeros in front make it this long, as in a member's number.
    pub digits: usize,
    pub decimals: u32,
    pub is_percent: bool,
}

/// A number in full, with the zeros that its format shows: never rounded to the format.
pub(super) fn number_text(value: f64, shown: Shown) -> String {
    let exact = Decimal::from_str_exact(&value.to_string()).ok().filter(|_| value.abs() < 1e15);
    let Some(mut number) = exact else { return format!("{value:E}") };
    if shown.is_percent {
        number *= Decimal::ONE_HUNDRED;
    }
    if number.scale() > 2 {
        number = number.round_sf(SIGNIFICANT_DIGITS).unwrap_or(number);
    }
    number = number.normalize();
    if number.scale() < shown.decimals {
        number.rescale(shown.decimals.min(SIGNIFICANT_DIGITS));
    }
    let digits = if number.is_sign_negative() { 0 } else { shown.digits.min(32) };
    format!("{:0>digits$}{}", number.to_string(), if shown.is_percent { "%" } else { "" })
}

/// A format code such as `00000`, `#,##0.00` or `000-00-0000`.
#[derive(Clone, Default, PartialEq)]
pub(super) struct NumberFormat {
    pub shown: Shown,
    /// Empty unless some section adds characters to an id.
    sections: Vec<Section>,
}

/// A part of a code between semicolons.
#[derive(Clone, Default, PartialEq)]
struct Section {
    /// As in `[<=99999]`: the orderings that pass, and the bound.
    condition: Option<(String, f64)>,
    pieces: Vec<Piece>,
    /// It has decimals, thousands, a percent sign, an exponent or a currency.
    is_quantity: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Piece {
    Literal(char),
    /// Shows a zero where the number has no digit.
    Zero,
    Digit,
    Text,
}

impl NumberFormat {
    pub fn parse(code: &str) -> Self {
        let positive = code.split(';').next().unwrap_or_default();
        let unquoted: String = positive.split('"').step_by(2).collect();
        let unquoted = unquoted.replace("\\%", "").replace("\\.", "");
        let zeros = |text: &str| text.bytes().take_while(|&byte| byte == b'0').count();
        let shown = Shown {
            digits: if zeros(positive) == positive.len() { positive.len() } else { 0 },
            decimals: unquoted.split_once('.').map_or(0, |(_, fraction)| zeros(fraction) as u32),
            is_percent: unquoted.contains('%'),
        };
        let sections = sections(code);
        let adds_to_ids = shown.digits == 0 && sections.iter().any(Section::adds_characters);
        Self { shown, sections: if adds_to_ids { sections } else { Vec::new() } }
    }

    /// One of the formats that a binary workbook names only by number.
    pub fn built_in(id: u16) -> Self {
        Self::parse(match id {
            2 | 4 | 7 | 8 | 11 | 39 | 40 | 43 | 44 => "0.00",
            9 => "0%",
            10 => "0.00%",
            47 | 48 => "0.0",
            _ => "",
        })
    }

    /// A whole number as an id's format shows it: `012-34-5678`.
    pub fn number_as_id(&self, value: f64) -> Option<String> {
        if self.sections.is_empty() || !(0.0..1e15).contains(&value) || value.fract() != 0.0 {
            return None;
        }
        let fits = |section: &&Section| match &section.condition {
            Some((signs, bound)) => signs.contains(match value.total_cmp(bound) {
                std::cmp::Ordering::Less => '<',
                std::cmp::Ordering::Equal => '=',
                std::cmp::Ordering::Greater => '>',
            }),
            None => true,
        };
        let section = self.sections.iter().find(fits).filter(|it| it.adds_characters())?;
        let is_place = |piece: &Piece| !matches!(piece, Piece::Literal(_));
        let first_place = section.pieces.iter().position(is_place)?;
        let written = value.to_string();
        let (mut digits, mut backward) = (written.chars().rev(), Vec::new());
        for (at, piece) in section.pieces.iter().enumerate().rev() {
            match piece {
                Piece::Literal(c) => backward.push(*c),
                Piece::Zero => backward.push(digits.next().unwrap_or('0')),
                Piece::Digit | Piece::Text => backward.extend(digits.next()),
            }
            if at == first_place {
                backward.extend(digits.by_ref());
            }
        }
        Some(backward.into_iter().rev().collect())
    }

    /// Text as a format such as `"P"@` shows it.
    pub fn text_as_id(&self, text: &str) -> Option<String> {
        let section = self.sections.iter().find(|it| it.pieces.contains(&Piece::Text))?;
        (section.adds_characters() && text.len() <= MAX_CODE_CHARS).then(|| {
            section.pieces.iter().fold(String::new(), |mut shown, piece| {
                match piece {
                    Piece::Literal(c) => shown.push(*c),
                    Piece::Text => shown.push_str(text),
                    Piece::Zero | Piece::Digit => {}
                }
                shown
            })
        })
    }
}

impl Section {
    fn adds_characters(&self) -> bool {
        let is_seen = |piece: &Piece| matches!(piece, Piece::Literal(c) if !c.is_whitespace());
        let zeros = self.pieces.iter().filter(|&&piece| piece == Piece::Zero).count();
        !self.is_quantity && (zeros > 1 || self.pieces.iter().any(is_seen))
    }
}

fn sections(code: &str) -> Vec<Section> {
    let (mut all, mut section) = (Vec::new(), Section::default());
    let mut chars = code.chars().take(MAX_CODE_CHARS).peekable();
    while let Some(c) = chars.next() {
        let mut until = |end| chars.by_ref().take_while(|&c| c != end).collect::<String>();
        let literal = match c {
            '"' => until('"'),
            '[' => {
                let inside = until(']');
                let bound = inside.trim_start_matches(['<', '=', '>']);
                if let Some(value) = bound.parse().ok().filter(|_| bound.len() < inside.len()) {
                    section.condition = Some((inside.replace(bound, ""), value));
                }
                // `[$€-407]` is a currency, and `[$-409]` only a language.
                section.is_quantity |= inside.starts_with('$') && !inside.starts_with("$-");
                continue;
            }
            '\\' => chars.next().into_iter().collect(),
            // Padding: as wide as the next character, or filled with it.
            '_' | '*' => chars.next().map(|_| String::new()).unwrap_or_default(),
            ';' => {
                all.push(std::mem::take(&mut section));
                continue;
            }
            '0' | '#' | '?' | '@' => {
                section.pieces.push(match c {
                    '0' => Piece::Zero,
                    '@' => Piece::Text,
                    _ => Piece::Digit,
                });
                continue;
            }
            'G' | 'g'
                if chars.clone().take(6).collect::<String>().eq_ignore_ascii_case("eneral") =>
            {
                chars.nth(5);
                section.pieces.push(Piece::Digit);
                continue;
            }
            _ => {
                let is_exponent = matches!((c, chars.peek()), ('E' | 'e', Some('+' | '-')));
                let is_fraction = c == '/' && chars.peek() == Some(&'?');
                section.is_quantity |= is_exponent || is_fraction || ".,%".contains(c);
                c.into()
            }
        };
        section.is_quantity |= literal.contains(CURRENCY_SIGNS);
        section.pieces.extend(literal.chars().map(Piece::Literal));
    }
    all.push(section);
    all
}

#[cfg(test)]
mod tests {
    use super::NumberFormat;

    #[test]
    fn an_id_is_shown_as_a_spreadsheet_shows_it() {
        let phone = r"[<=9999999]###\-####;\(###\)\ ###\-####";
        for (code, value, shown) in [
            (r"000\-00\-0000", 12_345_678.0, "012-34-5678"),
            ("000-00-0000;@", 1_234_567_890.0, "1234-56-7890"),
            ("\"P\"00000", 123.0, "P00123"),
            ("[$-409]\"A;\"General", 77.0, "A;77"),
            ("[Blue]#0000_)", 5.0, "0005"),
            (r"000\.000", 1_002.0, "001.002"),
            ("\"2024-\"000", 7.0, "2024-007"),
            (phone, 5_551_234.0, "555-1234"),
            (phone, 6_095_551_234.0, "(609) 555-1234"),
        ] {
            assert_eq!(NumberFormat::parse(code).number_as_id(value).as_deref(), Some(shown));
        }
        assert_eq!(NumberFormat::parse("\"P\"@").text_as_id("12a").as_deref(), Some("P12a"));
    }

    #[test]
    fn the_format_of_a_quantity_adds_nothing_to_an_id() {
        let accounting = r#"_("$"* #,##0_);_("$"* \(#,##0\);_("$"* "-"_);_(@_)"#;
        for code in
            ["General", "0", "#,##0", "\"$\"0", "0_);(0)", "0%", "0E+00", "# ?/?", accounting]
        {
            let format = NumberFormat::parse(code);
            assert_eq!(
                (format.number_as_id(1234.0), format.text_as_id("a")),
                (None, None),
                "{code}"
            );
        }
    }
}
