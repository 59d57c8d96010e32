//! Fills the fields of a reading that are no numbers.

use super::plan::Plan;
use crate::files::grid::row::Row;
use crate::files::values::phrase::Phrase;
use meterflow_model::invalid::quoted;
use meterflow_model::{Invalid, Reading};

/// `own_point` is the one that the file gives.
#[inline(always)]
pub fn fill_texts<'r>(
    plan: &'r Plan<'_>,
    reading: &mut Reading<'r>,
    own_point: &'r str,
    row: &'r Row,
) -> Result<(), Invalid> {
    let options = plan.table.options;
    reading.point = match &options.point {
        Some(given) => given.into(),
        None if is_rounded_number(own_point) => {
            let cause = format!(
                "{} is a long number that a spreadsheet has rounded; export the column as text",
                quoted(own_point)
            );
            return Err(Invalid::field("point", cause));
        }
        None => own_point.into(),
    };
    for column in &plan.text_columns {
        reading.set_text(column.role.name(), row.cell(column.index))?;
    }
    if let Some(column) = plan.foreign_status_column
        && names_a_fault(row.cell(column))
    {
        reading.sample.error = true;
    }
    if let Some(channel) = &options.channel {
        reading.channel = channel.into();
    }
    if let Some(revision) = options.revision {
        reading.sample.revision = revision;
    }
    reading.partial |= plan.only_adds_fields;
    Ok(())
}

/// Such as `8,59182E+17`.
#[inline]
fn is_rounded_number(name: &str) -> bool {
    matches!(name.as_bytes(), [b'1'..=b'9', b'.' | b',', .., b'E' | b'e', b'+', _, _])
}

fn names_a_fault(status: &str) -> bool {
    const FAULTS: &str =
        "err error* fault* fail* bad invalid chyb* poruch* neplatn* blad bledn* awari* *fehler storung ungultig";
    const NEGATIONS: &str = "no bez brak kein* ohne";
    let status = Phrase::new(status);
    status.has(FAULTS) && !status.has(NEGATIONS)
}
