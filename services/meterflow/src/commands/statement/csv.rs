//! A statement as one CSV, whose first column tells its sections apart.

use super::sections::{Sum, caveat, full_reason, held_charges, sums};
use crate::output::{Dialect, cell};
use meterflow_statement::Statement;
use serde_json::{Value, json};
use std::io::{Result, Write};

const COLUMNS: [&str; 13] = [
    "section",
    "point",
    "period",
    "code",
    "quantity",
    "unit",
    "unit_price",
    "amount",
    "currency",
    "vat_percent",
    "due",
    "line",
    "reason",
];

pub fn write(out: &mut impl Write, dialect: Dialect, statement: &Statement) -> Result<()> {
    dialect.write_header(out, &COLUMNS)?;
    let mut write_row = |section: &str, mut fields: Value| {
        fields["section"] = section.into();
        dialect.write_row(out, &COLUMNS, |column| cell(&fields[column]))
    };
    let lists = [
        ("line", &statement.lines),
        ("correction", &statement.corrections),
        ("advance", &statement.advances),
        ("later_correction", &statement.later_corrections),
        ("dispute", &statement.disputes),
    ];
    for (section, entries) in lists {
        for entry in entries {
            let mut fields = serde_json::to_value(entry)?;
            fields["reason"] = full_reason(entry).into();
            write_row(section, fields)?;
        }
    }
    for line in &statement.held {
        let fields =
            json!({"point": line.point, "period": line.period, "code": held_charges(line), "reason": line.missing});
        write_row("held", fields)?;
    }
    if let Some(caveat) = caveat(statement) {
        write_row("note", json!({"reason": caveat}))?;
    }
    for Sum { what, amount, currency } in sums(statement) {
        write_row("total", json!({"code": what, "amount": amount, "currency": currency}))?;
    }
    for payment in &statement.payments {
        let fields =
            json!({"code": payment.what, "amount": payment.amount, "currency": payment.currency, "due": payment.due});
        write_row(if payment.deferred { "deferred" } else { "payment" }, fields)?;
    }
    for used in &statement.readings {
        let reading = &used.reading;
        let fields = json!({
            "point": used.point,
            "period": reading.time,
            "code": format!("{} {}", reading.channel, reading.field),
            "quantity": reading.value,
            "unit": reading.unit,
        });
        write_row("reading", fields)?;
    }
    Ok(())
}
