//! A line's evidence, as text.

use crate::cell::{or_blank, vat_rate};
use crate::paragraph::write_paragraph;
use crate::table::Table;
use meterflow_model::Money;
use meterflow_model::events::{BillingEvent, ExplainedInput, Explanation};
use std::io::{Result, Write};

/// A longer fraction helps no reader, and the decimals are enough.
const LONGEST_FRACTION_CHARS: usize = 16;

const FINAL_ROUNDING: &str = "The result is rounded to 0.01, and a half goes away from zero.";
/// How each function starts in a formula, and what it does.
const FUNCTIONS: [(&str, &str); 3] = [
    ("round(", "round(x, n) does the same to n decimals."),
    ("trunc(", "trunc(x, n) cuts x off after n decimals."),
    ("ln(", "ln is the natural logarithm."),
];

/// Explains `event`, and lists all the revisions of its line.
pub fn write_explanation(out: &mut impl Write, event: &BillingEvent, revisions: &[&BillingEvent]) -> Result<()> {
    let explanation = &event.explanation;
    write_paragraph(out, "", &headline(event))?;
    write_paragraph(out, "  Terms:    ", &format!("{}, clause {}", explanation.terms, explanation.clause))?;
    write_paragraph(out, "  Amount:   ", &explanation.formula)?;
    if !explanation.inputs.is_empty() {
        write_paragraph(out, "  Working:  ", &how_to_calculate(explanation))?;
    }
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
    let mut previous = None;
    for &revision in revisions {
        write_revision(out, revision, previous)?;
        previous = Some(revision);
    }
    Ok(())
}

fn headline(event: &BillingEvent) -> String {
    let BillingEvent { line, amount, currency, revision, .. } = event;
    let provisional = if event.provisional { ", provisional" } else { "" };
    format!("{line}: {amount} {currency} (revision {revision}{provisional})")
}

fn how_to_calculate(explanation: &Explanation) -> String {
    let mut formulas = vec![&explanation.formula];
    formulas.extend(explanation.inputs.iter().filter_map(|input| input.formula.as_ref()));
    let mut sentences = vec![FINAL_ROUNDING];
    for (call, meaning) in FUNCTIONS {
        if formulas.iter().any(|formula| formula.contains(call)) {
            sentences.push(meaning);
        }
    }
    sentences.join(" ")
}

fn inputs(explanation: &Explanation) -> Table {
    let mut table = Table::new(&["input", "value", "unit", "what it is"]);
    for input in &explanation.inputs {
        table.row([&input.name, &input.value.to_string(), &input.unit, &what_it_is(input)]);
    }
    table
}

fn what_it_is(input: &ExplainedInput) -> String {
    let about = match &input.formula {
        Some(formula) => format!("= {formula}: {}", input.about),
        None => input.about.clone(),
    };
    match &input.exact {
        Some(fraction) if fraction.len() <= LONGEST_FRACTION_CHARS => format!("{about} (exactly {fraction})"),
        Some(_) => format!("{about} (rounded)"),
        None => about,
    }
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

fn write_revision(out: &mut impl Write, event: &BillingEvent, previous: Option<&BillingEvent>) -> Result<()> {
    let number = format!("{}:", event.revision);
    let day = event.issued_at.utc().date_naive();
    let text = format!("{} ({}) on {day}: {}", event.amount, changes(event, previous).join(", "), event.reason);
    write_paragraph(out, &format!("  Rev. {number:<5}"), &text)
}

/// The delta may be 0.00, so all else that invoicing books is named too.
fn changes(event: &BillingEvent, previous: Option<&BillingEvent>) -> Vec<String> {
    let plus = if event.delta > Money::ZERO { "+" } else { "" };
    let mut changes = vec![format!("{plus}{}", event.delta)];
    let Some(previous) = previous else { return changes };
    if event.amount.is_zero() {
        return changes;
    }
    if event.vat_percent != previous.vat_percent {
        changes.push(format!("VAT from {} to {}", vat_rate(previous.vat_percent), vat_rate(event.vat_percent)));
    }
    if event.provisional != previous.provisional {
        changes.push(if event.provisional { "now provisional" } else { "no longer provisional" }.into());
    }
    changes
}
