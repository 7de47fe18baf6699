//! A statement's columns, and the names that banks give them.

use crate::import::Column;
use crate::import::spelling::number::Side;

pub(super) const DATE: usize = 0;
pub(super) const AMOUNT: usize = 1;
pub(super) const DEBIT: usize = 2;
pub(super) const CREDIT: usize = 3;
pub(super) const BALANCE: usize = 4;
pub(super) const REFERENCE: usize = 5;
pub(super) const CHECK: usize = 6;
pub(super) const SIDE: usize = 7;
pub(super) const TYPE: usize = 8;
pub(super) const STATUS: usize = 9;
/// A file is read without these four if their names are in doubt.
pub(super) const EXTRAS: std::ops::Range<usize> = ACCOUNT..DESCRIPTION;
pub(super) const ACCOUNT: usize = 10;
pub(super) const CURRENCY: usize = 11;
pub(super) const BANK_ID: usize = 12;
pub(super) const MEMO: usize = 13;
/// The last, as a mapping may name several.
pub(super) const DESCRIPTION: usize = 14;

/// Their names in a mapping.
pub(super) const KEYS: [&str; 15] = [
    "date",
    "amount",
    "debit",
    "credit",
    "balance",
    "ref",
    "check",
    "side",
    "type",
    "status",
    "account",
    "currency",
    "id",
    "memo",
    "description",
];

/// The column at that place in the list, under a name. With an empty one, no file has it.
pub(super) const fn named(position: usize, name: &str) -> Column<'_> {
    match position {
        DATE => Column::date(name).required(),
        AMOUNT | CREDIT => Column::amount(name).positive(Side::Credit),
        DEBIT => Column::amount(name).positive(Side::Debit),
        BALANCE => Column::balance(name).positive(Side::Credit),
        REFERENCE | CHECK => Column::id(name),
        _ => Column::text(name),
    }
}

#[rustfmt::skip]
pub(super) static COLUMNS: [Column<'_>; 15] = [
    named(DATE, "date").or(&[
        "posting date", "post date", "posted date", "date posted", "booking date", "settlement date",
        "settle date", "transaction date", "value date", "effective date", "trade date",
        "book date", "date booked", "completed date", "process date", "processed date", "entry date",
        "trans date", "tran date", "txn date", "activity date", "run date", "as of date", "as of",
        "journal date", "posted", "created",
        "buchungstag", "buchungsdatum", "datum", "date de comptabilisation", "date comptable",
        "date d'opération", "date de valeur", "fecha", "fecha operación",
    ]),
    named(AMOUNT, "amount").or(&[
        "net amount", "transaction amount", "net cash", "amount usd", "amt", "txn amount", "cash amount",
        "betrag", "umsatz", "montant", "importe", "bedrag",
    ]),
    named(DEBIT, "debit").or(&[
        "debits", "debit amount", "withdrawal", "withdrawals", "withdrawal amount", "paid out",
        "money out", "payments", "disbursements", "amount debit", "debit amt", "withdrawal amt",
        "amount debited", "checks", "checks debits", "withdrawals debits", "funds out", "outflow",
        "soll", "belastung", "débit", "cargo",
    ]),
    named(CREDIT, "credit").or(&[
        "credits", "credit amount", "deposit", "deposits", "deposit amount", "paid in", "money in",
        "receipts", "amount credit", "credit amt", "deposit amt", "amount credited",
        "deposits credits", "funds in", "inflow",
        "haben", "gutschrift", "crédit", "abono",
    ]),
    named(BALANCE, "balance").or(&[
        "running balance", "running bal", "ledger balance", "account balance", "cash balance",
        "kontostand", "saldo", "solde",
    ]),
    named(REFERENCE, "ref").or(&[
        "reference", "customer reference", "reference number", "reference no", "ref no",
        "customer ref", "payment reference",
    ]),
    named(CHECK, "check").or(&[
        "check number", "check no", "cheque number", "cheque no", "cheque", "check or slip no",
        "serial number", "check num", "check nbr", "chk no", "chk num", "chq no", "serial no",
        "check serial number",
    ]),
    named(SIDE, "side").or(&[
        "dr cr", "cr dr", "debit credit", "credit debit", "d c", "c d", "credit debit indicator",
        "debit credit indicator", "debit or credit", "credit or debit", "direction", "af bij",
    ]),
    named(TYPE, "type").or(&["transaction type", "tran type", "trans type", "txn type", "typ"]),
    named(STATUS, "status").or(&["transaction status", "posting status", "statut"]),
    named(ACCOUNT, "account number").or(&["account no", "account id", "acct no", "auftragskonto"]),
    named(CURRENCY, "currency").or(&["ccy", "currency code", "währung", "waehrung", "devise"]),
    named(BANK_ID, "fitid").or(&["transaction id", "bank reference", "bank ref"]),
    named(MEMO, "memo").or(&["verwendungszweck"]),
    named(DESCRIPTION, "description").or(&[
        "narrative", "transaction description", "payee", "particulars", "details", "description 1",
        "desc", "transaction details", "narration", "name", "merchant name", "partner name",
        "counterparty", "text", "transaction ref1", "buchungstext", "libellé", "concepto",
        "omschrijving",
    ]),
];

pub(in crate::import) const USUAL_COLUMNS: [Column<'_>; 5] =
    [COLUMNS[DATE], COLUMNS[DESCRIPTION], COLUMNS[REFERENCE], COLUMNS[AMOUNT], COLUMNS[BALANCE]];
