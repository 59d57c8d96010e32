//! A statement as a title and some tables.

use meterflow_model::Money;
use meterflow_statement::{Entry, Statement};
use meterflow_text::{Table, for_the_eye, or_blank};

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

/// Those that have any rows.
pub fn sections(statement: &Statement) -> impl Iterator<Item = Section> {
    let with_clauses = |list| entries(list, "clause", |entry| &entry.clause);
    let with_reasons = |list| entries(list, "reason", |entry| &entry.reason);
    let all = [
        Section { heading: "Lines", table: with_clauses(&statement.lines) },
        Section { heading: "Corrections to earlier periods", table: with_reasons(&statement.corrections) },
        Section { heading: "Totals", table: totals(statement) },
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
        if !total.without_rate.is_zero() {
            add(format!("VAT of {} is not included: its tariff states no rate", total.without_rate), Money::ZERO);
        }
        add("with VAT".into(), total.gross);
        add("advances set off".into(), -total.advances);
        add("balance".into(), total.balance);
    }
    sums
}

fn entries(entries: &[Entry], last_heading: &str, last_cell: fn(&Entry) -> &str) -> Table {
    let header =
        ["point", "period", "charge", "quantity", "unit", "price", "amount", "currency", "VAT %", last_heading];
    let mut table = Table::new(&header);
    for entry in entries {
        let provisional = if entry.provisional { " (provisional)" } else { "" };
        table.row([
            &entry.point,
            &entry.period.to_string(),
            &format!("{}{provisional}", entry.code),
            &for_the_eye("quantity", or_blank(entry.quantity)),
            &or_blank(entry.unit.as_ref()),
            &for_the_eye("unit_price", or_blank(entry.unit_price)),
            &entry.amount.to_string(),
            &entry.currency,
            &or_blank(entry.vat_percent),
            last_cell(entry),
        ]);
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
        let due = payment.due.map_or("as agreed".into(), |due| due.to_string());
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
