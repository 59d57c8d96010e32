//! A line's evidence, as text.

use crate::cell::or_blank;
use crate::paragraph::write_paragraph;
use crate::table::Table;
use meterflow_model::Money;
use meterflow_model::events::{BillingEvent, Explanation};
use std::io::{Result, Write};

/// Explains `event`, and lists all the revisions of its line.
pub fn write_explanation(out: &mut impl Write, event: &BillingEvent, revisions: &[&BillingEvent]) -> Result<()> {
    let explanation = &event.explanation;
    write_paragraph(out, "", &headline(event))?;
    write_paragraph(out, "  Terms:    ", &format!("{}, clause {}", explanation.terms, explanation.clause))?;
    write_paragraph(out, "  Amount:   ", &explanation.formula)?;
    for mut table in [inputs(explanation), readings(explanation)] {
        if !table.is_empty() {
            writeln!(out)?;
            table.write(out, "  ")?;
        }
    }
    writeln!(out)?;
    for decision in &explanation.decisions {
        write_paragraph(out, "  Decision: ", decision)?;
    }
    for note in &explanation.notes {
        write_paragraph(out, "  Note:     ", note)?;
    }
    for revision in revisions {
        write_revision(out, revision)?;
    }
    Ok(())
}

fn headline(event: &BillingEvent) -> String {
    let BillingEvent { line, amount, currency, revision, .. } = event;
    let provisional = if event.provisional { ", provisional" } else { "" };
    format!("{line}: {amount} {currency} (revision {revision}{provisional})")
}

fn inputs(explanation: &Explanation) -> Table {
    let mut table = Table::new(&["input", "value", "unit", "what it is"]);
    for input in &explanation.inputs {
        let about = match &input.formula {
            Some(formula) => format!("= {formula}: {}", input.about),
            None => input.about.clone(),
        };
        table.row([&input.name, &input.value.to_string(), &input.unit, &about]);
    }
    table
}

fn readings(explanation: &Explanation) -> Table {
    let mut table = Table::new(&["reading at", "channel", "meter", "field", "value", "unit"]);
    for reading in &explanation.readings {
        table.row([
            &reading.time.to_string(),
            &reading.channel,
            &or_blank(reading.meter.as_ref()),
            &reading.field,
            &reading.value.to_string(),
            &reading.unit,
        ]);
    }
    table
}

fn write_revision(out: &mut impl Write, event: &BillingEvent) -> Result<()> {
    let number = format!("{}:", event.revision);
    let plus = if event.delta > Money::ZERO { "+" } else { "" };
    let day = event.issued_at.utc().date_naive();
    let text = format!("{} ({plus}{}) on {day}: {}", event.amount, event.delta, event.reason);
    write_paragraph(out, &format!("  Rev. {number:<5}"), &text)
}
