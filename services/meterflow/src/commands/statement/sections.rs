//! A statement as a title and some tables.

use meterflow_model::Money;
use meterflow_statement::{Completeness, Entry, HeldLine, Statement};
use meterflow_text::{Factors, Table, or_blank};

pub struct Section {
    pub heading: &'static str,
    pub table: Table,
}

/// A row on the way from the lines to the balance.
pub struct Sum<'a> {
    pub what: String,
    pub amount: Money,
    pub currency: &'a str,
}

pub fn title(statement: &Statement) -> String {
    format!("Statement for {}, {}", statement.customer, statement.period)
}

/// What a reader must know before the figures.
pub fn caveat(statement: &Statement) -> Option<&'static str> {
    match statement.completeness {
        Completeness::Complete => None,
        Completeness::Incomplete => {
            Some("This statement is incomplete: some lines are held. A later statement will carry them as corrections.")
        }
        Completeness::Unknown => Some("It is not known whether this statement lacks any line."),
    }
}

pub fn held_charges(line: &HeldLine) -> String {
    if line.codes.is_empty() { "every line".into() } else { line.codes.join(", ") }
}

/// With the change of VAT that an entry brings, which its amount does not show.
pub fn full_reason(entry: &Entry) -> String {
    let mut parts = vec![entry.reason.clone()];
    for earlier in &entry.rerated {
        let rate = earlier.vat_percent.map_or("without VAT".into(), |percent| format!("at {percent} %"));
        parts.push(format!("{} was billed {rate}", earlier.amount));
    }
    parts.join("; ")
}

/// Those that have any rows.
pub fn sections(statement: &Statement) -> impl Iterator<Item = Section> {
    let with_clauses = |list| entries(list, "clause", |entry| entry.clause.clone());
    let with_reasons = |list| entries(list, "reason", full_reason);
    let all = [
        Section { heading: "Lines", table: with_clauses(&statement.lines) },
        Section { heading: "Corrections to earlier periods", table: with_reasons(&statement.corrections) },
        Section { heading: "Held lines", table: held(statement) },
        Section { heading: "Totals", table: totals(statement) },
        Section { heading: "Disputed: the provisional amount, with VAT", table: with_clauses(&statement.disputes) },
        Section { heading: "What is due when", table: payments(statement) },
        Section { heading: "Corrected since, in later statements", table: with_reasons(&statement.later_corrections) },
        Section { heading: "Readings used", table: readings(statement) },
    ];
    all.into_iter().filter(|section| !section.table.is_empty())
}

pub fn sums(statement: &Statement) -> Vec<Sum<'_>> {
    let mut sums = Vec::new();
    for total in &statement.totals {
        let mut add = |what: String, amount| sums.push(Sum { what, amount, currency: &total.currency });
        add("without VAT".into(), total.net);
        for vat in &total.vat {
            add(format!("VAT {} % of {}", vat.percent, vat.base), vat.amount);
        }
        if total.without_rate < Money::ZERO {
            add(format!("no VAT is given back on {}: it was billed with no rate", -total.without_rate), Money::ZERO);
        } else if !total.without_rate.is_zero() {
            add(format!("VAT of {} is not included: its tariff states no rate", total.without_rate), Money::ZERO);
        }
        add("with VAT".into(), total.gross);
        add("advances set off".into(), -total.advances);
        add("balance".into(), total.balance);
    }
    sums
}

fn entries(entries: &[Entry], last_heading: &str, last_cell: fn(&Entry) -> String) -> Table {
    let header =
        ["point", "period", "charge", "quantity", "unit", "price", "amount", "currency", "VAT %", last_heading];
    let mut table = Table::new(&header);
    for entry in entries {
        let provisional = if entry.provisional { " (provisional)" } else { "" };
        let factors = Factors::of(entry.quantity, entry.unit_price);
        table.row([
            &entry.point,
            &entry.period.to_string(),
            &format!("{}{provisional}", entry.code),
            &factors.quantity,
            &or_blank(entry.unit.as_ref()),
            &factors.unit_price,
            &entry.amount.to_string(),
            &entry.currency,
            &or_blank(entry.vat_percent),
            &last_cell(entry),
        ]);
    }
    table
}

fn held(statement: &Statement) -> Table {
    let mut table = Table::new(&["point", "period", "charge", "waits for"]);
    for line in &statement.held {
        table.row([&line.point, &line.period.to_string(), &held_charges(line), &line.missing]);
    }
    table
}

fn totals(statement: &Statement) -> Table {
    let mut table = Table::new(&["", "amount", "currency"]);
    for sum in sums(statement) {
        table.row([&sum.what, &sum.amount.to_string(), sum.currency]);
    }
    table
}

fn payments(statement: &Statement) -> Table {
    let mut table = Table::new(&["due", "what", "amount", "currency"]);
    for payment in &statement.payments {
        let undated = if payment.deferred { "deferred" } else { "as agreed" };
        let due = payment.due.map_or(undated.into(), |due| due.to_string());
        table.row([&due, &payment.what, &payment.amount.to_string(), &payment.currency]);
    }
    table
}

fn readings(statement: &Statement) -> Table {
    let mut table = Table::new(&["point", "channel", "meter", "field", "time", "value", "unit"]);
    for used in &statement.readings {
        let reading = &used.reading;
        table.row([
            &used.point,
            &reading.channel,
            &or_blank(reading.meter.as_ref()),
            &reading.field,
            &reading.time.to_string(),
            &reading.value.to_string(),
            &reading.unit,
        ]);
    }
    table
}
