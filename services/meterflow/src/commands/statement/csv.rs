//! A statement as one CSV, whose first column tells its sections apart.

use super::sections::{Sum, sums};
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
    ];
    for (section, entries) in lists {
        for entry in entries {
            write_row(out, section, serde_json::to_value(entry)?)?;
        }
    }
    for Sum { what, amount, currency } in sums(statement) {
        write_row(out, "total", json!({"code": what, "amount": amount, "currency": currency}))?;
    }
    for payment in &statement.payments {
        let fields =
            json!({"code": payment.what, "amount": payment.amount, "currency": payment.currency, "due": payment.due});
        write_row(out, "payment", fields)?;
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
