//! Reading the values that a front end is given as text. A fault says how to write one.

use rust_decimal::Decimal;

use crate::calendar::YEARS;
use crate::error::{Error, Result, suggestion};
use crate::event::{Action, BankPart, Kind, Record, slug};
use crate::import::MAX_PATHS;
use crate::import::spelling::number::{self, Numeral};
use crate::money::{Cents, dollars};
use crate::plan::DecimalMark;
use crate::plan::setting::{self, Fraction, Read};
use crate::reconcile::Selector;
use crate::valuation::Sponsor;

pub(crate) fn amount(text: &str) -> Read<Decimal> {
    let numeral = Numeral::parse(text).filter(|it| it.side.is_none() && !it.is_percent);
    let cents = numeral.and_then(|it| number::cents(it.with(DecimalMark::Point)?).ok());
    cents.map(dollars).ok_or_else(|| "write it like 1234.50".into())
}

pub(super) fn cents(amount: Decimal) -> Result<Cents> {
    number::cents(amount).map_err(|_| {
        Error::refused(format!("{amount} is not whole cents of at most ten trillion dollars"))
    })
}

pub(crate) fn fiscal_year(text: &str) -> Read<i32> {
    let year =
        text.trim().trim_start_matches(['F', 'f']).trim_start_matches(['Y', 'y']).parse().ok();
    year.filter(|year| YEARS.contains(year))
        .ok_or_else(|| "give the year that it ends in, such as 2010".into())
}

pub(crate) fn reason(text: &str) -> Result<String> {
    super::recorded::reason(text).map(String::from)
}

/// An event that moves money, and perhaps a category of it.
pub(crate) fn flows(text: &str) -> Read<String> {
    text.parse::<Selector>().map(|_| text.into())
}

pub(crate) fn yearly_return(text: &str) -> Read<Decimal> {
    setting::share(&text.into(), -90, 90)
}

pub(crate) fn whole_dollars(text: &str) -> Read<u32> {
    let digits = text.trim().trim_start_matches('$').trim_end_matches(".00");
    let is_grouped = digits.split(',').skip(1).all(|group| group.len() == 3);
    digits
        .replace(',', "")
        .parse()
        .ok()
        .filter(|_| is_grouped)
        .ok_or_else(|| "write whole dollars, such as 250000".into())
}

pub(crate) fn growth(text: &str) -> Read<Decimal> {
    setting::share(&text.into(), -50, 25)
}

pub(crate) fn volatility(text: &str) -> Read<Decimal> {
    setting::share(&text.into(), 0, 60)
}

/// Such as `100000` or `100,000`.
pub(crate) fn path_count(text: &str) -> Read<u32> {
    let count = whole_dollars(text).ok().filter(|_| !text.contains(['$', '.']));
    count
        .filter(|&count| (1..=MAX_PATHS).contains(&(count as usize)))
        .ok_or_else(|| format!("give a whole number from 1 to {MAX_PATHS}"))
}

pub(crate) fn sponsor(text: &str) -> Read<Sponsor> {
    let named = setting::choice(
        &text.into(),
        &[("full", Sponsor::Full), ("minimum", Sponsor::Minimum), ("baseline", Sponsor::Baseline)],
    );
    let stated = named.or_else(|_| {
        setting::fraction(&text.into()).map(|Fraction(above, below)| Sponsor::Share(above, below))
    });
    stated.map_err(|_| {
        "write full, minimum, baseline, or a share from 0 to 1 such as 2/7 or 40%".into()
    })
}

pub(crate) fn event_name(text: &str) -> Result<String> {
    let name = slug(text);
    let names = || {
        Kind::ALL
            .iter()
            .map(|kind| kind.name())
            .chain(Record::NAMES)
            .chain(BankPart::ALL.map(BankPart::name))
            .chain(Action::ALL.map(Action::name))
    };
    if names().any(|known| known == name) {
        return Ok(name);
    }
    Err(Error::refused(format!(
        "not a type of event{}; use one of {}",
        suggestion(&name, names()),
        names().collect::<Vec<_>>().join(", ")
    )))
}
