//! Grouping whole years of age or of service.

/// The first year of the band of those whose years are not known, which sorts last.
pub(super) const UNKNOWN: i32 = i32::MAX;

#[derive(Clone, Debug)]
pub(crate) enum Bands {
    /// All of this width, from 0.
    Every(i32),
    /// Starting at each of these, in rising order, with one more below the first.
    From(Vec<i32>),
}

impl Bands {
    /// The first year of the band that holds `years`.
    pub(super) fn of(&self, years: Option<i32>) -> i32 {
        match (self, years) {
            (_, None) => UNKNOWN,
            (Self::Every(width), Some(years)) => years.div_euclid(*width) * width,
            (Self::From(starts), Some(years)) => {
                starts.iter().copied().rfind(|&start| start <= years).unwrap_or(i32::MIN)
            }
        }
    }

    pub(super) fn name(&self, first: i32) -> String {
        let next = match self {
            _ if first == UNKNOWN => return "unknown".into(),
            Self::Every(width) => Some(first + width),
            Self::From(starts) => starts.iter().copied().find(|&start| start > first),
        };
        match next {
            None => format!("{first} and over"),
            Some(next) if first == i32::MIN => format!("under {next}"),
            Some(next) if next == first + 1 => first.to_string(),
            Some(next) => format!("{first} to {}", next - 1),
        }
    }
}

/// The bands that the user asked for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Banding {
    pub age: Option<Bands>,
    pub service: Option<Bands>,
}

impl Banding {
    /// Where no starts are given, bands are of `width`.
    pub fn new(width: Option<i32>, ages: Vec<i32>, services: Vec<i32>) -> Self {
        let [age, service] = [ages, services].map(|mut starts| {
            starts.sort_unstable();
            if starts.is_empty() { width.map(Bands::Every) } else { Some(Bands::From(starts)) }
        });
        Self { age, service }
    }
}
