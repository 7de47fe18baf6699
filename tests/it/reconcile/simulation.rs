//! A year of a fund with two accounts: what its office records, and what its bank does.

use std::fmt::Write;

pub const ACCOUNTS: [&str; 2] = ["checking", "custody"];
pub const CHECKING: usize = 0;
const CUSTODY: usize = 1;
/// The first day of each month from July 2024, counted from that one's, and the day after the last.
const STARTS: [u32; 13] = [0, 31, 62, 92, 123, 153, 184, 215, 243, 274, 304, 335, 365];
const PENSIONS: [i64; 7] = [150_000, 150_000, 150_000, 212_575, 98_040, 301_999, 200_000];
/// Many checks are for the same few amounts.
const ROUND: [i64; 3] = [50_000, 80_000, 150_000];

/// SplitMix64.
pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    pub fn days(&mut self, most: u32) -> u32 {
        self.below(most as usize + 1) as u32
    }

    pub fn cents(&mut self) -> i64 {
        1_000 + self.below(9_000_000) as i64
    }
}

/// 12 for any day after the year.
pub fn month_of(day: u32) -> usize {
    STARTS.partition_point(|start| *start <= day) - 1
}

pub fn last_day(month: usize) -> u32 {
    STARTS[month + 1] - 1
}

pub fn date(day: u32) -> String {
    let month = month_of(day);
    format!(
        "{}-{:02}-{:02}",
        2024 + (month + 6) / 12,
        (month + 6) % 12 + 1,
        day - STARTS[month] + 1
    )
}

fn dollars(cents: i64) -> String {
    vested::Decimal::new(cents, 2).to_string()
}

#[derive(Clone, Default)]
pub struct Row {
    pub day: u32,
    event: &'static str,
    cents: i64,
    account: usize,
    member: String,
    check: Option<u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub account: usize,
    pub day: u32,
    pub cents: i64,
    pub description: &'static str,
    pub check: Option<u32>,
    /// For a deposit of one receipt, the day that the books give it.
    pub received: Option<u32>,
}

/// The office reverses a row on `day`: as of that day, or else as of the row's own.
pub struct Reversal {
    pub row: usize,
    pub day: u32,
    pub is_dated: bool,
}

#[derive(Default)]
pub struct Year {
    pub rows: Vec<Row>,
    pub reversals: Vec<Reversal>,
    pub lines: Vec<Line>,
    /// Each voided check as the bank would pay it, on the day of its void.
    pub voided: Vec<Line>,
    checks: u32,
}

impl Year {
    pub fn draw(dice: &mut Dice) -> Self {
        let mut year = Self::default();
        for (month, &start) in STARTS[..12].iter().enumerate() {
            let days = last_day(month) - start;
            year.payroll(dice, start);
            for _ in 0..6 {
                let cents = if dice.below(2) == 0 { ROUND[dice.below(3)] } else { dice.cents() };
                let day = start + dice.days(days);
                year.check(dice, "refund", day, cents);
            }
            for cents in [9_000_000, dice.cents(), dice.cents()] {
                let day = start + dice.days(days);
                year.record(day, "employer_contribution", cents, CUSTODY);
                year.post(CUSTODY, day + dice.days(4), cents, "CITY").received = Some(day);
            }
            // Two days' receipts of different kinds go to the bank together.
            let (day, parts) = (start + dice.days(days - 1), [dice.cents(), dice.cents()]);
            year.record(day, "member_contribution", parts[0], CUSTODY);
            year.record(day + 1, "other_income", parts[1], CUSTODY);
            year.post(CUSTODY, day + 1 + dice.days(3), parts[0] + parts[1], "DEPOSIT");

            let (day, cents) = (start + dice.days(days), 5_000_000);
            year.record(day, "transfer", cents, CUSTODY);
            year.post(CUSTODY, day, -cents, "TO CHECKING");
            year.post(CHECKING, day + dice.days(2), cents, "FROM CUSTODY").received = Some(day);
        }
        year
    }

    fn record(&mut self, day: u32, event: &'static str, cents: i64, account: usize) -> &mut Row {
        self.rows.push(Row { day, event, cents, account, ..Row::default() });
        self.rows.last_mut().unwrap()
    }

    fn post(
        &mut self,
        account: usize,
        day: u32,
        cents: i64,
        description: &'static str,
    ) -> &mut Line {
        self.lines.push(Line { account, day, cents, description, check: None, received: None });
        self.lines.last_mut().unwrap()
    }

    /// By a negative row, or by `vested reverse`.
    fn undo(&mut self, dice: &mut Dice, row: usize, day: u32, may_be_undated: bool) {
        match dice.below(3) {
            0 => {
                self.rows.push(Row { day, cents: -self.rows[row].cents, ..self.rows[row].clone() })
            }
            way => {
                self.reversals.push(Reversal { row, day, is_dated: way == 1 || !may_be_undated })
            }
        }
    }

    fn payroll(&mut self, dice: &mut Dice, day: u32) {
        let (first, gross) = (self.rows.len(), PENSIONS.iter().sum::<i64>());
        for (member, cents) in PENSIONS.into_iter().enumerate() {
            self.record(day, "benefit_payment", cents, CHECKING).member = format!("P{member}");
        }
        let tax = if dice.below(2) == 0 { 0 } else { 100_000 + dice.below(50_000) as i64 };
        self.post(CHECKING, day + dice.days(1), tax - gross, "ACH PENSIONS");
        if tax > 0 {
            self.post(CHECKING, day + dice.days(4), -tax, "TAX WITHHELD");
        }
        if dice.below(2) == 0 {
            let (member, returned) = (dice.below(PENSIONS.len()), day + 2 + dice.days(45));
            self.post(CHECKING, returned, PENSIONS[member], "ACH RETURN");
            self.undo(dice, first + member, returned, false);
            let again = returned + dice.days(10);
            self.check(dice, "benefit_payment", again, PENSIONS[member]);
        }
    }

    /// Most clear within weeks, some take months, and some are voided and written again.
    fn check(&mut self, dice: &mut Dice, event: &'static str, day: u32, cents: i64) {
        self.checks += 1;
        let (check, row) = (Some(1000 + self.checks), self.rows.len());
        let written = self.record(day, event, cents, CHECKING);
        (written.check, written.member) = (check, format!("R{row}"));
        let paid = |day| Line {
            account: CHECKING,
            day,
            cents: -cents,
            description: "CHECK",
            check,
            received: None,
        };
        match dice.below(10) {
            0 => {
                let voided = day + dice.days(70);
                self.undo(dice, row, voided, true);
                self.voided.push(paid(voided));
                self.check(dice, event, voided, cents);
            }
            1 | 2 => self.lines.push(paid(day + dice.days(240))),
            _ => self.lines.push(paid(day + dice.days(20))),
        }
    }

    /// The month's rows in the order of its event file, by their positions.
    pub fn rows_of(&self, month: usize) -> Vec<usize> {
        (0..self.rows.len()).filter(|&row| month_of(self.rows[row].day) == month).collect()
    }

    pub fn event_file(&self, month: usize) -> String {
        let mut text = String::from("date,event,amount,account,to_account,member,ref\n");
        for Row { day, event, cents, account, member, check } in
            self.rows_of(month).into_iter().map(|row| &self.rows[row])
        {
            let to = if *event == "transfer" { ACCOUNTS[CHECKING] } else { "" };
            let check = check.map(|number| number.to_string()).unwrap_or_default();
            writeln!(
                text,
                "{},{event},{},{},{to},{member},{check}",
                date(*day),
                dollars(*cents),
                ACCOUNTS[*account]
            )
            .unwrap();
        }
        text
    }

    /// By the rows and reversals alone.
    pub fn book_balance(&self, account: usize, month: usize) -> i64 {
        let moved = |row: &Row| match row.event {
            "transfer" if account == CHECKING => row.cents,
            _ if row.account != account => 0,
            "transfer" | "refund" | "benefit_payment" => -row.cents,
            _ => row.cents,
        };
        let rows = self.rows.iter().filter(|row| month_of(row.day) <= month).map(moved);
        let undone = self.reversals.iter().filter(|reversal| month_of(reversal.day) <= month);
        OPENING + rows.sum::<i64>() - undone.map(|it| moved(&self.rows[it.row])).sum::<i64>()
    }
}

const OPENING: i64 = 100_000_000;

/// Every other check has its number only in its description.
pub fn statement(lines: &[Line], account: usize, month: usize) -> String {
    let own = || lines.iter().filter(|line| line.account == account);
    let mut balance =
        OPENING + own().filter(|it| month_of(it.day) < month).map(|it| it.cents).sum::<i64>();
    let mut text = String::from("Date,Description,Check No,Amount,Balance\n");
    writeln!(text, "{},Beginning balance,,,{}", date(STARTS[month]), dollars(balance)).unwrap();
    let mut lines: Vec<&Line> = own().filter(|line| month_of(line.day) == month).collect();
    lines.sort_by_key(|line| line.day);
    for line in lines {
        balance += line.cents;
        let check = line.check.map_or(",".into(), |it| {
            if it % 2 == 0 { format!(",{it:06}") } else { format!(" {it},") }
        });
        writeln!(
            text,
            "{},{}{check},{},{}",
            date(line.day),
            line.description,
            dollars(line.cents),
            dollars(balance)
        )
        .unwrap();
    }
    text + &format!("{},Ending balance,,,{}\n", date(last_day(month)), dollars(balance))
}
