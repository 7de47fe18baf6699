//! Makes up a large fund for the benchmark, and measures the machine's own limit.
//!
//! ```text
//! generate fund DIR EVENTS [journal]       plan, events, the next month, a census and its changes
//! generate census FILE PENSIONERS ACTIVES  one member-level snapshot
//! generate commits LEDGER FIRST LAST       small commits, one payroll day each
//! generate hash FILE...                    read and hash, and nothing else
//! ```

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

const FIRST_YEAR: u32 = 2014;
const MONTHS: u32 = 120;
const NEXT_MONTH_ROWS: usize = 100_000;
const HEADER: &str = "date,event,category,amount,member,ref";
const CENSUS_HEADER: &str = "date,member,status,sex,birth_date,service,annual_amount";

/// SplitMix64, so that every run has the same data.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ (mixed >> 31)) % bound
    }
}

struct Person {
    id: u32,
    is_active: bool,
    /// Pay or allowance.
    monthly_cents: u64,
}

struct Dollars(u64);

impl std::fmt::Display for Dollars {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}.{:02}", self.0 / 100, self.0 % 100)
    }
}

impl Person {
    fn new(id: u32, is_active: bool, random: &mut Random) -> Self {
        let monthly_cents = if is_active {
            350_000 + random.below(700_000)
        } else {
            40_000 + random.below(560_000)
        };
        Self { id, is_active, monthly_cents }
    }

    fn census_row(
        &self,
        out: &mut impl Write,
        (date, year): (&str, u32),
        random: &mut Random,
    ) -> io::Result<()> {
        let (status, age) = if self.is_active {
            ("active", 23 + random.below(31))
        } else {
            ("service", 55 + random.below(40))
        };
        let service = if self.is_active {
            random.below((age - 21).min(30)).to_string()
        } else {
            String::new()
        };
        let (sex, month, day) =
            (["M", "F"][random.below(2) as usize], 1 + random.below(12), 1 + random.below(28));
        let (born, amount) = (u64::from(year) - age, Dollars(self.monthly_cents * 12));
        writeln!(
            out,
            "{date},M{:07},{status},{sex},{born}-{month:02}-{day:02},{service},{amount}",
            self.id
        )
    }

    /// Its kind, category and amount. Contributions vary with overtime.
    fn payment(&self, random: &mut Random) -> (&'static str, &'static str, u64) {
        match self.is_active {
            true => {
                ("member_contribution", "", (self.monthly_cents + random.below(40_000)) * 75 / 1000)
            }
            false => ("benefit_payment", "service", self.monthly_cents),
        }
    }
}

fn create(path: impl AsRef<Path>, header: &str) -> io::Result<BufWriter<File>> {
    let mut out = BufWriter::with_capacity(1 << 20, File::create(path)?);
    writeln!(out, "{header}")?;
    Ok(out)
}

fn month_date(month: u32) -> String {
    format!("{}-{:02}-28", FIRST_YEAR + (month + 6) / 12, (month + 6) % 12 + 1)
}

fn fund(directory: &Path, events: u64, with_journal: bool) -> io::Result<()> {
    let mut random = Random(events);
    let size = (events / u64::from(MONTHS)) as u32;
    let mut people: Vec<Person> =
        (0..size).map(|id| Person::new(id, random.below(10) < 3, &mut random)).collect();
    write_opening(directory, &people, &mut random)?;
    let mut rows = create(directory.join("events.csv"), HEADER)?;
    let mut changes =
        create(directory.join("changes.csv"), "date,member,change,annual_amount,sex,birth_date")?;
    let mut journal = create(directory.join("events.journal"), "")?;
    let (mut next_id, mut reference) = (size, 0u64);
    for month in 0..MONTHS {
        let date = month_date(month);
        for person in &people {
            let (kind, category, cents) = person.payment(&mut random);
            reference += 1;
            let (amount, id) = (Dollars(cents), person.id);
            writeln!(rows, "{date},{kind},{category},{amount},M{id:07},{reference}")?;
            if with_journal {
                writeln!(
                    journal,
                    "{date} ({reference}) M{id:07}\n    {kind}  {amount}\n    cash\n"
                )?;
            }
        }
        // Each month some pensioners die, some actives retire, and hires fill the places.
        let mut kept = Vec::with_capacity(people.len());
        for mut person in people {
            match (person.is_active, random.below(1000)) {
                (false, 0..2) => {
                    writeln!(changes, "{date},M{:07},died,,,", person.id)?;
                    continue;
                }
                (true, 0..4) => {
                    (person.is_active, person.monthly_cents) =
                        (false, person.monthly_cents * 55 / 100);
                    writeln!(
                        changes,
                        "{date},M{:07},retired,{},,",
                        person.id,
                        Dollars(person.monthly_cents * 12)
                    )?;
                }
                _ if month % 12 == 11 => {
                    person.monthly_cents +=
                        person.monthly_cents * (100 + random.below(250)) / 10_000
                }
                _ => (),
            }
            kept.push(person);
        }
        while kept.len() < size as usize {
            let hire = Person::new(next_id, true, &mut random);
            writeln!(
                changes,
                "{date},M{next_id:07},joined,{},F,{}-03-01",
                Dollars(hire.monthly_cents * 12),
                FIRST_YEAR - 25 + month / 12
            )?;
            next_id += 1;
            kept.push(hire);
        }
        people = kept;
    }
    // A further payroll. It falls in the last fiscal year, so its refs are checked against that year's.
    let mut next = create(directory.join("month.csv"), HEADER)?;
    for (person, reference) in people.iter().cycle().take(NEXT_MONTH_ROWS).zip(reference + 1..) {
        let (kind, category, cents) = person.payment(&mut random);
        writeln!(
            next,
            "{}-06-14,{kind},{category},{},M{:07},{reference}",
            FIRST_YEAR + 10,
            Dollars(cents),
            person.id
        )?;
    }
    [rows, changes, journal, next].iter_mut().try_for_each(Write::flush)
}

/// The plan, the first census, and the fund-level rows of every year.
fn write_opening(directory: &Path, people: &[Person], random: &mut Random) -> io::Result<()> {
    let opening = format!("{FIRST_YEAR}-06-30");
    let plan = format!(
        "[plan]\nname = 'A large state system'\nfiscal_year_end = '06-30'\n\n[[basis]]\neffective = {opening}\n\
         interest = 0.07\nassets.recognition = 0.2\nassets.timing = 'dated'\namortization.years = 30\n"
    );
    fs::write(directory.join("plan.toml"), plan)?;
    let mut census = create(directory.join("census.csv"), CENSUS_HEADER)?;
    people
        .iter()
        .try_for_each(|person| person.census_row(&mut census, (&opening, FIRST_YEAR), random))?;
    let mut yearly = create(directory.join("yearly.csv"), "date,event,category,amount")?;
    let assets = people.len() as u64 * 300_000;
    writeln!(
        yearly,
        "{opening},brought_forward,market_value,{assets}\n{opening},brought_forward,actuarial_value,{assets}"
    )?;
    for year in FIRST_YEAR..=FIRST_YEAR + 10 {
        writeln!(
            yearly,
            "{year}-06-30,liability,,{}\n{year}-06-30,normal_cost,,{}",
            assets * 5 / 4,
            assets / 80
        )?;
        if year > FIRST_YEAR {
            writeln!(
                yearly,
                "{year}-06-30,investment_income,,{}",
                assets * (20 + random.below(100)) / 1000
            )?;
            writeln!(yearly, "{year}-06-30,employer_contribution,,{}", assets / 50)?;
        }
    }
    census.flush().and(yearly.flush())
}

fn census(path: &Path, pensioners: u32, actives: u32) -> io::Result<()> {
    let (mut out, mut random) = (create(path, CENSUS_HEADER)?, Random(1));
    for id in 0..pensioners + actives {
        Person::new(id, id % ((pensioners + actives) / actives) == 0, &mut random).census_row(
            &mut out,
            ("2011-06-30", 2011),
            &mut random,
        )?;
    }
    out.flush()
}

fn commits(location: &Path, numbers: std::ops::RangeInclusive<u32>) -> Result<(), Box<dyn Error>> {
    let mut ledger = vested::Ledger::open(location)?;
    for number in numbers {
        let file = location.with_extension(format!("{number}.csv"));
        let mut random = Random(number.into());
        let date = month_date(number / 84 % MONTHS)
            .replace("-28", &format!("-{:02}", number / 3 % 28 + 1));
        // Each pays its own people, or it would be taken for a new version of the one before.
        let row = |place| {
            let (amount, id) = (Dollars(40_000 + random.below(560_000)), number * 10 + place);
            format!("{date},benefit_payment,service,{amount},P{id:07},C{id:07}\n")
        };
        fs::write(&file, format!("{HEADER}\n{}", (0..10).map(row).collect::<String>()))?;
        ledger.append([&file], "")?;
        fs::remove_file(file)?;
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["fund", directory, events, ref rest @ ..] => {
            fund(directory.as_ref(), events.parse()?, !rest.is_empty())?
        }
        ["census", file, pensioners, actives] => {
            census(file.as_ref(), pensioners.parse()?, actives.parse()?)?
        }
        ["commits", ledger, first, last] => {
            commits(ledger.as_ref(), first.parse()?..=last.parse()?)?
        }
        ["hash", ref files @ ..] => {
            let mut hasher = blake3::Hasher::new();
            for file in files {
                hasher.update_reader(File::open(file)?)?;
            }
            println!("{}", hasher.finalize());
        }
        _ => return Err("see the top of benches/generate.rs for the arguments".into()),
    }
    Ok(())
}
