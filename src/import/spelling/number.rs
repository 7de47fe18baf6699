//! Amounts and other numbers.

use rust_decimal::Decimal;

use super::plain_char;
use crate::money::{Cents, MAX_CENTS};
use crate::plan::DecimalMark;

const MAX_BYTES: usize = 100;
/// What an exact decimal can hold.
const MAX_DIGITS: u32 = 28;
/// A spreadsheet that shortens a number to exponent form keeps six digits at most.
const SHORTENED_DIGITS: u32 = 6;

/// Spellings, longest first, and the currency that each stands for.
const CURRENCIES: [(&str, char); 16] = [
    ("dollars", '$'),
    ("us$", '$'),
    ("usd", '$'),
    ("cad", 'C'),
    ("aud", 'A'),
    ("nzd", 'N'),
    ("chf", 'F'),
    ("eur", '€'),
    ("gbp", '£'),
    ("jpy", '¥'),
    ("c$", 'C'),
    ("a$", 'A'),
    ("$", '$'),
    ("€", '€'),
    ("£", '£'),
    ("¥", '¥'),
];

impl DecimalMark {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }

    fn byte(self) -> u8 {
        match self {
            Self::Point => b'.',
            Self::Comma => b',',
        }
    }
}

/// `-1234.5` in cents, where the mark is known or the amount has none. Most amounts are like this.
#[inline]
pub(crate) fn plain_cents(text: &str, mark: Option<DecimalMark>) -> Option<Cents> {
    let (sign, digits) = match text.as_bytes() {
        [b'-', digits @ ..] => (-1, digits),
        digits => (1, digits),
    };
    let is_mark = |byte: &u8| mark.is_some_and(|mark| mark.byte() == *byte);
    let (whole, fraction) = match digits {
        [whole @ .., mark, tens, units] if is_mark(mark) => (whole, [*tens, *units]),
        [whole @ .., mark, tens] if is_mark(mark) => (whole, [*tens, b'0']),
        whole => (whole, *b"00"),
    };
    if whole.is_empty() || whole.len() > 13 {
        return None;
    }
    let push = |cents: Cents, byte: &u8| {
        byte.is_ascii_digit().then(|| cents * 10 + Cents::from(byte - b'0'))
    };
    Some(sign * fraction.iter().try_fold(whole.iter().try_fold(0, push)?, push)?)
}

/// A bookkeeper's `CR` or `DR`, whose sign depends on whose books they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Credit,
    Debit,
}

impl Side {
    /// From a column that says which, as `D`, `Cr` or `ACH debit`.
    pub fn named(text: &str) -> Option<Self> {
        let words = || text.split(|c: char| !c.is_alphabetic());
        let has = |names: &[&str]| {
            words().any(|word| names.iter().any(|name| word.eq_ignore_ascii_case(name)))
        };
        match (
            has(&["d", "dr", "db", "dbit", "debit", "withdrawal"]),
            has(&["c", "cr", "crdt", "credit", "deposit"]),
        ) {
            (true, false) => Some(Self::Debit),
            (false, true) => Some(Self::Credit),
            _ => None,
        }
    }
}

/// A number as written, before the file's decimal mark is applied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Numeral {
    /// Its value under each mark that it can be read with. One at least is present.
    pub with_point: Option<Decimal>,
    pub with_comma: Option<Decimal>,
    pub currency: Option<char>,
    pub side: Option<Side>,
    pub is_percent: bool,
    /// It is in exponent form, too short to be sure that no digit of an amount was dropped.
    pub is_shortened: bool,
}

/// What stands before and after the digits.
#[derive(Default)]
struct Trimmings {
    signs: u8,
    is_negative: bool,
    opened: u8,
    closed: u8,
}

impl Numeral {
    pub fn parse(text: &str) -> Option<Self> {
        if text.len() > MAX_BYTES {
            return None;
        }
        if text.is_ascii() {
            return Self::parse_plain(text);
        }
        Self::parse_plain(&text.chars().map(plain_char).collect::<String>())
    }

    fn parse_plain(text: &str) -> Option<Self> {
        let (mut numeral, mut trimmings) = (Self::default(), Trimmings::default());
        let Some(last) = text.rfind(|c: char| c.is_ascii_digit()) else {
            // An accounting format shows zero as a dash.
            numeral.trim(text, true, &mut trimmings)?;
            (numeral.with_point, numeral.with_comma) = (Some(Decimal::ZERO), Some(Decimal::ZERO));
            let is_dash = trimmings.is_negative && trimmings.opened == 0 && trimmings.signs <= 2;
            return is_dash.then_some(numeral);
        };
        let first = text.find(|c: char| c.is_ascii_digit() || c == '.' || c == ',')?;
        let end = last + 1 + usize::from(text[last + 1..].starts_with('.'));
        numeral.trim(&text[..first], true, &mut trimmings)?;
        numeral.trim(&text[end..], false, &mut trimmings)?;
        let signs = trimmings.signs + trimmings.opened + u8::from(numeral.side.is_some());
        if signs > 1 || trimmings.opened != trimmings.closed {
            return None;
        }
        let (digits, exponent) = match text[first..end].split_once(['e', 'E']) {
            Some((digits, exponent)) => (digits, Some(exponent.parse::<i16>().ok()?)),
            None => (&text[first..end], None),
        };
        for (mark, value) in [(b'.', &mut numeral.with_point), (b',', &mut numeral.with_comma)] {
            let Some(written) = read_digits(digits, mark, exponent.is_none()) else { continue };
            let Some(scaled) = shifted(written, exponent.unwrap_or(0)) else { continue };
            if let Some(exponent) = exponent {
                let places = written.scale() as i32 - i32::from(exponent);
                let is_long = written.mantissa() >= 10i128.pow(SHORTENED_DIGITS);
                numeral.is_shortened = !written.is_zero() && places < if is_long { 0 } else { 2 };
            }
            let is_negative = trimmings.is_negative && !scaled.is_zero();
            *value = Some(if is_negative { -scaled } else { scaled });
        }
        numeral.with_point.or(numeral.with_comma).map(|_| numeral)
    }

    fn trim(&mut self, mut text: &str, is_before: bool, found: &mut Trimmings) -> Option<()> {
        while let Some(first) = text.bytes().next() {
            let starts =
                |word: &str| text.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word));
            let mut length = 1;
            match first {
                b' ' => {}
                b'+' => found.signs += 1,
                b'-' => (found.signs, found.is_negative) = (found.signs + 1, true),
                b'(' | b'<' if is_before => {
                    (found.opened, found.is_negative) = (found.opened + 1, true)
                }
                b')' | b'>' if !is_before => found.closed += 1,
                b'%' if !is_before && !self.is_percent => self.is_percent = true,
                _ if self.side.is_none() && (starts("cr") || starts("dr")) => {
                    self.side = Some(if starts("cr") { Side::Credit } else { Side::Debit });
                    length = 2;
                }
                _ => {
                    let (word, currency) = CURRENCIES.into_iter().find(|(word, _)| starts(word))?;
                    // In `$5 CAD` the code says which dollar.
                    self.currency = self.currency.filter(|&seen| seen != '$').or(Some(currency));
                    length = word.len();
                }
            }
            text = &text[length..];
        }
        Some(())
    }

    /// The mark that it shows its file to use, if it can be read with one only.
    pub fn evidence(&self) -> Option<DecimalMark> {
        match (self.with_point, self.with_comma) {
            (Some(_), None) => Some(DecimalMark::Point),
            (None, Some(_)) => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    pub fn with(&self, mark: DecimalMark) -> Option<Decimal> {
        match mark {
            DecimalMark::Point => self.with_point,
            DecimalMark::Comma => self.with_comma,
        }
    }
}

/// Unsigned digits, with `mark` before any decimals and anything else only between thousands.
fn read_digits(text: &str, mark: u8, may_group: bool) -> Option<Decimal> {
    let (whole, fraction) = text.split_once(char::from(mark)).unwrap_or((text, ""));
    if let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) {
        let mut groups = whole.split(separator).map(str::len);
        let (first, last) = (groups.next()?, groups.next_back()?);
        // India groups the higher digits in twos.
        let fits = |size| first <= size && groups.clone().all(|length| length == size);
        let is_grouped = may_group && last == 3 && first > 0 && (fits(3) || fits(2));
        let is_uniform = whole.chars().all(|c| c.is_ascii_digit() || c == separator);
        if !is_grouped || !is_uniform || whole.starts_with('0') || !".,' ".contains(separator) {
            return None;
        }
    }
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) || whole.len() + fraction.len() == 0 {
        return None;
    }
    let limit = 10i128.pow(MAX_DIGITS);
    let push =
        |value: i128, byte: u8| Some(value * 10 + i128::from(byte - b'0')).filter(|&v| v < limit);
    let mut value = whole.bytes().filter(u8::is_ascii_digit).try_fold(0, push)?;
    let mut scale = 0;
    // Decimals past the 28th digit come only from printing a binary fraction in full.
    for byte in fraction.bytes().take(MAX_DIGITS as usize) {
        let Some(longer) = push(value, byte) else { break };
        (value, scale) = (longer, scale + 1);
    }
    Decimal::try_from_i128_with_scale(value, scale).ok()
}

/// `value` times ten to the power `exponent`.
pub(crate) fn shifted(value: Decimal, exponent: i16) -> Option<Decimal> {
    let scale = value.scale() as i32 - i32::from(exponent);
    let (mantissa, scale) = match u32::try_from(scale) {
        Ok(scale) if scale <= MAX_DIGITS => (value.mantissa(), scale),
        Ok(scale) => {
            let divisor = 10i128.checked_pow(scale - MAX_DIGITS);
            (divisor.map_or(0, |divisor| value.mantissa() / divisor), MAX_DIGITS)
        }
        Err(_) => (value.mantissa().checked_mul(10i128.checked_pow(scale.unsigned_abs())?)?, 0),
    };
    Decimal::try_from_i128_with_scale(mantissa, scale).ok()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NotCents {
    Fraction,
    TooLarge,
}

/// Whole cents. What binary arithmetic leaves behind, as in 7.0000000000000009, is not a fraction.
pub(crate) fn cents(dollars: Decimal) -> Result<Cents, NotCents> {
    let nearest = shifted(dollars.round_dp(2), 2).map(|cents| cents.mantissa());
    let cents =
        nearest.filter(|cents| cents.abs() <= MAX_CENTS.into()).ok_or(NotCents::TooLarge)?;
    if dollars.scale() > 2 {
        let noise =
            (dollars.abs() * Decimal::new(1, 15)).clamp(Decimal::new(5, 8), Decimal::new(5, 4));
        if (dollars - dollars.round_dp(2)).abs() > noise {
            return Err(NotCents::Fraction);
        }
    }
    Ok(cents as Cents)
}
