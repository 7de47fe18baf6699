//! ISO 20022 camt.053, of any version. An entry is one line, however many payments it is made of.

use quick_xml::events::Event;

use super::bank_file::{BankFile, day_after_opening, filled, shown};
use super::element::{Element, LineCounter, Nesting, push_entity};
use super::model::{StatedBalance, Statement, StatementLine};
use super::words;
use crate::error::Result;
use crate::import::spelling::quoted;
use crate::money::Cents;

/// The bank transaction codes of returns and reversals.
const RETURNS: [&str; 7] = ["RRTN", "ARET", "UPDD", "UPCQ", "CQRV", "PRDD", "RCDD"];

#[derive(Default)]
struct Entries {
    lines: Vec<StatementLine>,
    not_booked: Vec<Cents>,
    /// Each currency that an amount is in, with its first line. Two are enough to refuse.
    currencies: Vec<(String, u64)>,
}

pub(super) fn read(text: &str, file: &mut BankFile<'_>) -> Result<()> {
    let (mut xml, mut lines) = (quick_xml::Reader::from_str(text), LineCounter::new(text));
    xml.config_mut().expand_empty_elements = true;
    let (mut nesting, mut entries) = (Nesting::default(), Entries::default());
    loop {
        let line = lines.at(xml.buffer_position() as usize);
        let broken = |error: &dyn std::error::Error| {
            file.damaged(line, format!("this is not XML ({})", quoted(&error.to_string())))
        };
        let event = xml.read_event().map_err(|error| broken(&error))?;
        let content = nesting.innermost().map(|open| &mut open.text);
        match (event, content) {
            (Event::Start(tag), _) => {
                let name = tag.name().0.rsplit(':').next().unwrap_or_default();
                let mut element = Element::new(name, line, "");
                if let Some(currency) = tag.try_get_attribute("Ccy").map_err(|it| broken(&it))? {
                    element.children.push(Element::new("Ccy", line, &currency.value));
                }
                nesting.open(element, file)?;
            }
            (Event::End(_), _) => {
                let Some(closed) = nesting.close() else { continue };
                let siblings = nesting.innermost().map_or(0, |parent| parent.children.len());
                match closed.name.as_str() {
                    "Ntry" => entries.add(&closed, file)?,
                    "Stmt" => std::mem::take(&mut entries).finish(&closed, file)?,
                    // Of a batch's payments it is enough to know that there are several.
                    "TxDtls" | "NtryDtls" if siblings > 30 => {}
                    _ => nesting.keep(closed, file)?,
                }
            }
            (Event::Text(text), Some(content))
                if !content.is_empty() || !text.trim().is_empty() =>
            {
                content.push_str(&text.xml10_content());
            }
            (Event::CData(text), Some(content)) => content.push_str(&text.xml10_content()),
            (Event::GeneralRef(name), Some(content)) => {
                let unknown =
                    || file.damaged(line, format!("the entity {} is unknown", quoted(&name)));
                push_entity(&name, content).then_some(()).ok_or_else(unknown)?;
            }
            (Event::Eof, _) => break,
            _ => {}
        }
    }
    nesting.finish(file)?;
    let stray = entries.lines.first();
    stray.map_or(Ok(()), |stray| Err(file.damaged(stray.line, "this entry is in no statement")))
}

impl Entries {
    fn signed(&mut self, element: &Element, file: &BankFile<'_>) -> Result<Cents> {
        self.note_currency(element.find("Amt/Ccy"));
        let cents = element.cents("Amt", file)?;
        match element.text("CdtDbtInd") {
            "CRDT" if cents >= 0 => Ok(cents),
            "DBIT" => Ok(-cents.abs()),
            other => {
                let what = format!(
                    "{} is marked {}, not CRDT or DBIT as it should be",
                    shown(cents),
                    quoted(other)
                );
                Err(file.damaged(element.line, what))
            }
        }
    }

    fn note_currency(&mut self, element: Option<&Element>) {
        let Some(element) = element else { return };
        let currency = element.text.trim().to_uppercase();
        if self.currencies.len() < 2 && self.currencies.iter().all(|(seen, _)| *seen != currency) {
            self.currencies.push((currency, element.line));
        }
    }

    fn add(&mut self, entry: &Element, file: &mut BankFile<'_>) -> Result<()> {
        let cents = self.signed(entry, file)?;
        match entry.first_text(&["Sts/Cd", "Sts/Prtry", "Sts"]) {
            "BOOK" | "" => {}
            "PDNG" | "INFO" | "FUTR" => {
                self.not_booked.push(cents);
                file.leave_out_pending(entry.line, cents);
                return Ok(());
            }
            other => {
                let message = format!(
                    "the status {} is unknown; ask the bank for booked entries only",
                    quoted(other)
                );
                return Err(file.fault(entry.line, message));
            }
        }
        let date = entry.date(&["BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt", "ValDt/DtTm"], file)?;
        let date = date.ok_or_else(|| file.damaged(entry.line, "this entry has no date"))?;
        let payments: Vec<_> = entry.all("NtryDtls").flat_map(|it| it.all("TxDtls")).collect();
        let none = Element::default();
        let payment = if let [only] = payments[..] { only } else { &none };
        let party = if cents < 0 { "Cdtr" } else { "Dbtr" };
        let party = [format!("RltdPties/{party}/Nm"), format!("RltdPties/{party}/Pty/Nm")];
        let remarks = payment.all("RmtInf").flat_map(|it| it.all("Ustrd")).take(30);
        let texts = [entry.text("AddtlNtryInf"), payment.first_text(&[&party[0], &party[1]])];
        let texts = texts.into_iter().chain(remarks.map(|it| it.text.as_str()));
        let references = [
            payment.text("Refs/ChqNb"),
            payment.text("Refs/EndToEndId"),
            payment.text("RmtInf/Strd/CdtrRefInf/Ref"),
            entry.text("NtryDtls/Btch/PmtInfId"),
        ];
        let is_given = |text: &&str| !["", "NOTPROVIDED", "NONREF"].contains(text);
        let mut line = StatementLine {
            reference: references.into_iter().find(is_given).unwrap_or_default().into(),
            check_number: words::check_number(references[0]),
            bank_reference: entry.first_text(&["AcctSvcrRef", "NtryRef"]).into(),
            is_check: entry.text("BkTxCd/Domn/Fmly/Cd") == "ICHQ",
            is_return: ["true", "1"].contains(&entry.text("RvslInd"))
                || RETURNS.contains(&entry.text("BkTxCd/Domn/Fmly/SubFmlyCd"))
                || payment.find("RtrInf").is_some(),
            description: words::joined(texts.chain([payment.text("AddtlTxInf")])),
            ..StatementLine::new(entry.line, date, cents)
        };
        line.read_words("", "");
        self.lines.push(line);
        Ok(())
    }

    fn finish(mut self, heading: &Element, file: &mut BankFile<'_>) -> Result<()> {
        let coded = |code: &str| -> Vec<&Element> {
            heading.all("Bal").filter(|it| it.text("Tp/CdOrPrtry/Cd") == code).collect()
        };
        // A statement in several pages has interim balances between them.
        let (mut interim, first) = (coded("ITBD"), |code| coded(code).first().copied());
        let closing = coded("CLBD").pop().or_else(|| interim.pop());
        let opening = first("OPBD").or(first("PRCD")).or(interim.first().copied());
        let mut stated = |balance: &Element| -> Result<StatedBalance> {
            let date = balance.date(&["Dt/Dt", "Dt/DtTm"], file)?;
            Ok(StatedBalance { cents: self.signed(balance, file)?, date })
        };
        let is_from_last = first("OPBD").is_none();
        let (opening, closing) =
            (opening.map(&mut stated).transpose()?, closing.map(stated).transpose()?);
        self.note_currency(heading.find("Acct/Ccy"));
        if let [(one, _), (other, line)] = &self.currencies[..] {
            let what =
                format!("one statement has amounts in {} and {}", quoted(one), quoted(other));
            return Err(file.damaged(*line, what));
        }
        self.check_summary(heading, file)?;
        let mut statement = Statement {
            account: filled(heading.first_text(&["Acct/Id/IBAN", "Acct/Id/Othr/Id"])),
            currency: self.currencies.pop().map(|(currency, _)| currency),
            lines: self.lines,
            opening,
            closing,
            first_day: heading.date(&["FrToDt/FrDtTm"], file)?,
            last_day: heading.date(&["FrToDt/ToDtTm"], file)?.or(closing.and_then(|it| it.date)),
        };
        let after = day_after_opening(&statement).filter(|day| is_from_last || day.day() == 1);
        statement.first_day = statement.first_day.or(after).or(opening.and_then(|it| it.date));
        file.prove(heading.line, &statement)?;
        file.add(heading.line, statement)
    }

    /// Banks differ on whether the summary counts the entries that are not booked.
    fn check_summary(&self, heading: &Element, file: &BankFile<'_>) -> Result<()> {
        for (name, sign) in [("TtlNtries", 0), ("TtlCdtNtries", 1), ("TtlDbtNtries", -1)] {
            let Some(summary) = heading.find(&format!("TxsSummry/{name}")) else { continue };
            let booked = || self.lines.iter().map(|line| line.cents);
            let tally = |all: &mut dyn Iterator<Item = Cents>| {
                let wanted = all.filter(|cents| sign * cents >= 0).map(i128::from);
                wanted.fold([0; 4], |[count, zeros, sum, net], cents| {
                    [count + 1, zeros + i128::from(cents == 0), sum + cents.abs(), net + cents]
                })
            };
            let tallies =
                [tally(&mut booked()), tally(&mut booked().chain(self.not_booked.iter().copied()))];
            let differs = |what: &str, stated: String, found: String| {
                let what = format!(
                    "{name} gives a {what} of {stated}, but that of the entries is {found}"
                );
                Err(file.damaged(summary.line, what))
            };
            let stated = summary.text("NbOfNtries");
            let fits = |[count, zeros, ..]: &[i128; 4]| {
                stated.parse().is_ok_and(|it| (count - zeros..=*count).contains(&it))
            };
            if !stated.is_empty() && !tallies.iter().any(fits) {
                return differs("count", quoted(stated), tallies[0][0].to_string());
            }
            for (what, paths, at) in
                [("sum", &["Sum"][..], 2), ("net", &["TtlNetNtryAmt", "TtlNetNtry/Amt"], 3)]
            {
                let Some(text) = filled(summary.first_text(paths)) else { continue };
                let stated = i128::from(file.cents(summary.line, name, &text)?).abs();
                // Some give the net amount as the sum.
                if !tallies.iter().any(|it| it[at].abs() == stated || it[3].abs() == stated) {
                    return differs(what, shown(stated), shown(tallies[0][at].abs()));
                }
            }
        }
        Ok(())
    }
}
