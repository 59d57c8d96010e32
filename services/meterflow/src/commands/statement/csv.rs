//! A statement as one CSV, whose first column tells its sections apart.

use super::sections::{Sum, caveat, full_reason, held_charges, sums};
use crate::output::{cell, write_csv_row};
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

pub fn write(out: &mut impl Write, statement: &Statement) -> Result<()> {
    write_csv_row(out, COLUMNS)?;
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
            write_row(out, section, fields)?;
        }
    }
    for line in &statement.held {
        let fields =
            json!({"point": line.point, "period": line.period, "code": held_charges(line), "reason": line.missing});
        write_row(out, "held", fields)?;
    }
    if let Some(caveat) = caveat(statement) {
        write_row(out, "note", json!({"reason": caveat}))?;
    }
    for Sum { what, amount, currency } in sums(statement) {
        write_row(out, "total", json!({"code": what, "amount": amount, "currency": currency}))?;
    }
    for payment in &statement.payments {
        let fields =
            json!({"code": payment.what, "amount": payment.amount, "currency": payment.currency, "due": payment.due});
        write_row(out, if payment.deferred { "deferred" } else { "payment" }, fields)?;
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
        write_row(out, "reading", fields)?;
    }
    Ok(())
}

fn write_row(out: &mut impl Write, section: &str, mut fields: Value) -> Result<()> {
    fields["section"] = section.into();
    write_csv_row(out, COLUMNS.map(|column| cell(&fields[column])))
}
