//! Dates and fiscal years.

use super::plain_char;
use crate::calendar::{Date, YEARS};
use crate::plan::DateOrder;

const MAX_BYTES: usize = 100;
/// A two-digit year is the latest that fits up to this one.
pub(crate) const LAST_SHORT_YEAR: i32 = 2059;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

impl DateOrder {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Mdy => "mdy",
            Self::Dmy => "dmy",
            Self::Ymd => "ymd",
        }
    }

    pub(crate) fn described(self) -> &'static str {
        match self {
            Self::Mdy => "the month first",
            Self::Dmy => "the day first",
            Self::Ymd => "the year first",
        }
    }
}

/// A date as written, before the file's order is applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Written {
    Certain(Date),
    /// What it means in each order in which it is a date at all. One at least is present.
    Ordered {
        month_first: Option<Date>,
        day_first: Option<Date>,
        year_first: Option<Date>,
    },
}

/// A run of digits.
#[derive(Clone, Copy, Default)]
struct Part {
    value: u32,
    length: usize,
}

impl Written {
    /// A time of day is passed over: the date is the one written. Two-digit years end at `last_year`.
    pub fn parse(text: &str, last_year: i32) -> Option<Self> {
        if text.len() > MAX_BYTES {
            return None;
        }
        if text.is_ascii() {
            return Self::parse_plain(text, last_year);
        }
        let plain = |c| if matches!(c, '年' | '月' | '日') { ' ' } else { plain_char(c) };
        Self::parse_plain(&text.chars().map(plain).collect::<String>(), last_year)
    }

    fn parse_plain(text: &str, last_year: i32) -> Option<Self> {
        let (parts, count, month) = split(without_time(text)?)?;
        let date = |year: Part, month: Part, day: Part| {
            let year = match year.length {
                4 => year.value as i32,
                2 => last_year - (last_year - year.value as i32).rem_euclid(100),
                _ => return None,
            };
            Date::new(year, month.value, day.value).filter(|_| month.length <= 2 && day.length <= 2)
        };
        let ordered = |a, b, c| {
            let (month_first, day_first) = (date(c, a, b), date(c, b, a));
            let year_first = date(a, b, c);
            month_first.or(day_first).or(year_first)?;
            Some(Self::Ordered { month_first, day_first, year_first })
        };
        match (&parts[..count], month) {
            (&[year, day], Some(month)) if year.length == 4 => {
                date(year, month, day).map(Self::Certain)
            }
            (&[day, year], Some(month)) => date(year, month, day).map(Self::Certain),
            (&[year, month, day], None) if year.length == 4 => {
                date(year, month, day).map(Self::Certain)
            }
            (&[a, b, c], None) => ordered(a, b, c),
            (&[Part { value, length: 8 }], None) => {
                let digits = |below: u32, length| Part {
                    value: value / 10u32.pow(below) % 10u32.pow(length),
                    length: length as usize,
                };
                let year_first = date(digits(4, 4), digits(2, 2), digits(0, 2)).map(Self::Certain);
                year_first.or_else(|| ordered(digits(6, 2), digits(4, 2), digits(0, 4)))
            }
            _ => None,
        }
    }

    /// The order that it shows its file to use, if it is a date in one only.
    pub fn evidence(self) -> Option<DateOrder> {
        match self {
            Self::Ordered { month_first: Some(_), day_first: None, .. } => Some(DateOrder::Mdy),
            Self::Ordered { month_first: None, day_first: Some(_), .. } => Some(DateOrder::Dmy),
            _ => None,
        }
    }

    pub fn with(self, order: DateOrder) -> Option<Date> {
        match (self, order) {
            (Self::Certain(date), _) => Some(date),
            (Self::Ordered { month_first, .. }, DateOrder::Mdy) => month_first,
            (Self::Ordered { day_first, .. }, DateOrder::Dmy) => day_first,
            (Self::Ordered { year_first, .. }, DateOrder::Ymd) => year_first,
        }
    }
}

/// Whether a cell is a date in any order.
pub(crate) fn is_date(text: &str) -> bool {
    Written::parse(text, LAST_SHORT_YEAR).is_some()
}

/// `2010-06-30`. Most dates are like this.
#[inline]
pub(crate) fn iso(text: &str) -> Option<Date> {
    let &[y1, y2, y3, y4, b'-', m1, m2, b'-', d1, d2] = text.as_bytes() else { return None };
    let digits = [y1, y2, y3, y4, m1, m2, d1, d2].map(|byte| u32::from(byte.wrapping_sub(b'0')));
    if digits.iter().any(|&digit| digit > 9) {
        return None;
    }
    let pair = |at: usize| digits[at] * 10 + digits[at + 1];
    Date::new((pair(0) * 100 + pair(2)) as i32, pair(4), pair(6))
}

/// The last date read as [`iso`], since rows in a run mostly share theirs.
#[derive(Default)]
pub(crate) struct LastDate(std::cell::Cell<Option<([u8; 10], Date)>>);

impl LastDate {
    #[inline]
    pub fn iso(&self, text: &str) -> Option<Date> {
        let bytes = text.as_bytes().try_into().ok()?;
        if self.0.get().is_none_or(|(last, _)| last != bytes) {
            self.0.set(Some((bytes, iso(text)?)));
        }
        self.0.get().map(|(_, date)| date)
    }
}

fn without_time(text: &str) -> Option<&str> {
    let Some(colon) = text.find(':') else { return Some(text) };
    let date = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let zone =
        text[colon..].trim_start_matches(|c: char| c.is_ascii_digit() || ":.,+- ".contains(c));
    let is_zone = |word: &str| word.len() <= 9 && !word.starts_with(|c: char| c.is_ascii_digit());
    let is_time = (1..=2).contains(&(colon - date.len()))
        && zone.split(' ').count() <= 2
        && zone.split(' ').all(is_zone);
    date.strip_suffix([' ', 'T']).filter(|_| is_time)
}

/// Up to three numbers, how many there are, and the month if it is named.
fn split(mut text: &str) -> Option<([Part; 3], usize, Option<Part>)> {
    let (mut parts, mut count, mut month) = ([Part::default(); 3], 0, None);
    loop {
        text = text.trim_start_matches([' ', '/', '-', '.', ',', '\'']);
        let run = |test: fn(&u8) -> bool| text.bytes().take_while(test).count();
        let (digits, letters) = (run(u8::is_ascii_digit), run(u8::is_ascii_alphabetic));
        let (word, rest) = text.split_at(digits + letters);
        let abbreviates = |name: &&str| {
            letters >= 3
                && name.get(..letters).is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        let is_filler = ["st", "nd", "rd", "th", "of"].iter().any(|s| s.eq_ignore_ascii_case(word));
        if text.is_empty() {
            return Some((parts, count, month));
        } else if digits > 0 {
            *parts.get_mut(count)? = Part { value: word.parse().ok()?, length: digits };
            count += 1;
        } else if let Some(position) =
            MONTHS.iter().position(abbreviates).filter(|_| month.is_none())
        {
            month = Some(Part { value: position as u32 + 1, length: 2 });
        } else if !is_filler && !WEEKDAYS.iter().any(abbreviates) {
            return None;
        }
        text = rest;
    }
}

/// `2011`, `FY2011`, `FY11`, or `2010-11`: a fiscal year is named for the year it ends in.
pub(crate) fn fiscal_year(text: &str) -> Option<i32> {
    let year =
        |text: &str| text.parse().ok().filter(|year| text.len() == 4 && YEARS.contains(year));
    if let Some(year) = year(text) {
        return Some(year);
    }
    let text = text.chars().take(MAX_BYTES).map(plain_char).collect::<String>().to_lowercase();
    let bare =
        ["fiscal year", "fiscal", "fye", "fy"].iter().find_map(|word| text.strip_prefix(word));
    let digits = bare.unwrap_or(&text).trim_start_matches([' ', '\'', '-']);
    let short = |text: &str| text.parse::<u8>().ok().filter(|_| text.len() == 2).map(i32::from);
    if let Some((first, second)) = digits.split_once(['-', '/']) {
        let end = year(first.trim())? + 1;
        let second = second.trim();
        return (year(second) == Some(end) || short(second) == Some(end % 100)).then_some(end);
    }
    if let Some(short) = short(digits).filter(|_| bare.is_some()) {
        return Some(LAST_SHORT_YEAR - (LAST_SHORT_YEAR - short).rem_euclid(100));
    }
    // A column formatted as numbers gives 2011.00 or 2,011.
    let numeral = super::number::Numeral::parse(digits)?;
    let readings = [numeral.with_point, numeral.with_comma].into_iter().flatten();
    let is_bare = numeral.currency.is_none() && !numeral.is_percent && numeral.side.is_none();
    readings.filter(|_| is_bare).find_map(|value| year(&value.normalize().to_string()))
}
