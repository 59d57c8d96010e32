//! One pass over a table's rows, which fills a reading from each.

use super::plan::Plan;
use super::value_columns::RowUnit;
use crate::files::error::{FileError, RowError};
use crate::files::grid::row::Row;
use crate::files::readers::local_times::LocalTimes;
use crate::files::sink::{Listener, NextStage};
use crate::files::table::data_rows::{self, RowReader};
use crate::files::table::notation::Notation;
use crate::files::table::role::Role;
use crate::files::values::phrase::Phrase;
use crate::files::values::written_time::Moment;
use meterflow_model::invalid::quoted;
use meterflow_model::{Fixed, Input, Invalid, Reading, Sample};
use std::collections::BTreeMap;

pub fn run(
    plan: &Plan<'_>,
    notation: &mut Notation<'_>,
    listener: &dyn Listener,
    next: &mut NextStage<'_>,
) -> Result<(), FileError> {
    let mut pass = Pass {
        plan,
        notation,
        local_times: LocalTimes::new(plan.zone, plan.table.options.intervals, listener),
        row_unit: plan.values.no_row_unit(),
        has_taken_a_row: false,
        passed_over: BTreeMap::new(),
        next,
    };
    data_rows::read(plan.table, listener, &mut pass)?;
    pass.finish(listener)
}

struct Pass<'a, 't, 'n> {
    plan: &'a Plan<'a>,
    notation: &'a mut Notation<'t>,
    local_times: LocalTimes<'a>,
    /// Of the last row.
    row_unit: RowUnit,
    has_taken_a_row: bool,
    passed_over: BTreeMap<Unwanted, u64>,
    next: &'a mut NextStage<'n>,
}

/// What becomes of a row that has no fault.
enum Verdict {
    Take,
    PassOver(Unwanted),
}

/// Why a row is passed over. The notes come in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Unwanted {
    OtherUnit,
    OtherPoint,
    NoValue,
}

impl RowReader for Pass<'_, '_, '_> {
    #[inline]
    fn read_row(&mut self, line: usize, row: &Row) -> Result<(), RowError> {
        let table = self.plan.table;
        let moment = self.notation.moment(line, &table.time.text(row), Role::Time)?;
        // It is filled where it lies, as it is too large to move for nothing.
        let input = &mut Input::Reading(Reading::blank());
        let Input::Reading(reading) = input else { unreachable!("it was made as a reading") };
        match self.fill(self.plan, reading, line, row) {
            Ok(Verdict::Take) => {
                self.has_taken_a_row = true;
                self.local_times.push(line, moment, input, self.next)?;
            }
            Ok(Verdict::PassOver(why)) => {
                if why == Unwanted::NoValue {
                    self.mark_empty_interval(line, moment, reading)?;
                }
                *self.passed_over.entry(why).or_default() += 1;
            }
            Err(error) => {
                if let RowError::Rejected(_) = error {
                    self.mark_empty_interval(line, moment, reading)?;
                }
                return Err(error);
            }
        }
        Ok(())
    }

    fn reject(&mut self, line: usize, cause: Invalid) -> Result<(), FileError> {
        (self.next)(line, Err(cause))
    }
}

impl Pass<'_, '_, '_> {
    /// Fills all but the time. `plan` is the pass's own, which the reading borrows from.
    #[inline(always)]
    fn fill<'r>(
        &mut self,
        plan: &'r Plan<'_>,
        reading: &mut Reading<'r>,
        line: usize,
        row: &'r Row,
    ) -> Result<Verdict, RowError> {
        let own_point = plan.point_column.map_or("", |column| row.cell(column));
        if plan.only_point.as_ref().is_some_and(|only| only != own_point) {
            return Ok(Verdict::PassOver(Unwanted::OtherPoint));
        }
        fill_texts(plan, reading, own_point, row)?;
        if let Verdict::PassOver(why) = self.fill_numbers(reading, line, row)? {
            return Ok(Verdict::PassOver(why));
        }
        if let Some(column) = plan.quarter_max_time_column {
            self.fill_quarter_max_time(reading, line, row.cell(column))?;
        }
        Ok(if self.lacks_value(reading) { Verdict::PassOver(Unwanted::NoValue) } else { Verdict::Take })
    }

    #[inline(always)]
    fn fill_numbers(&mut self, reading: &mut Reading<'_>, line: usize, row: &Row) -> Result<Verdict, RowError> {
        let values = &self.plan.values;
        if let Some(column) = values.unit_column
            && row.cell(column) != self.row_unit.text
        {
            self.row_unit = values.row_unit(row.cell(column))?;
        }
        for (column, usual_meaning) in values.columns.iter().zip(&self.row_unit.meanings) {
            let text = row.cell(column.index);
            let (number, meaning) = if column.has_decimal_points
                && let Some(plain) = Fixed::parse(text.as_bytes())
            {
                (plain, *usual_meaning)
            } else if let Some(cell) = self.notation.number(line, row, column.index, column.role())? {
                (cell.value, values.meaning(column, cell.unit, self.row_unit.unit))
            } else {
                continue;
            };
            let Some(field) = meaning.field else {
                if values.unit_sorts_rows && meaning.unit.is_some() {
                    return Ok(Verdict::PassOver(Unwanted::OtherUnit));
                }
                return Err(Invalid::field(column.role(), format!("{} has no unit that fits", quoted(text))).into());
            };
            if let Some(unit) = meaning.energy_unit() {
                reading.sample.energy_unit = Some(unit);
            }
            // A time's energy and its volume come in two rows, which must not replace each other.
            if column.field.is_none() && values.unit_sorts_rows {
                reading.partial = true;
            }
            reading.sample.accept(field, meaning.in_base_unit(number))?;
        }
        Ok(Verdict::Take)
    }

    fn fill_quarter_max_time(&mut self, reading: &mut Reading<'_>, line: usize, text: &str) -> Result<(), RowError> {
        if text.is_empty() {
            return Ok(());
        }
        let role = Role::QuarterMaxTime;
        let moment = self.notation.moment(line, text, role)?;
        let instants = self.local_times.instants(moment).map_err(|cause| Invalid::field(role, cause))?;
        reading.sample.quarter_max_time = Some(instants.earlier);
        Ok(())
    }

    #[inline(always)]
    fn lacks_value(&self, reading: &Reading<'_>) -> bool {
        let options = self.plan.table.options;
        let values = &self.plan.values;
        if options.importing && reading.is_empty() {
            return true;
        }
        // An interval is of no use without the value that is summed, whatever else its row has.
        if options.sums_intervals()
            && !values.unit_sorts_rows
            && let Some(summed) = values.leading_register().and_then(|column| column.field)
        {
            return reading.sample.get(summed).is_none();
        }
        false
    }

    /// A row with no usable value still has its place among intervals, so it goes on as an empty reading.
    #[cold]
    fn mark_empty_interval(&mut self, line: usize, moment: Moment, reading: &Reading<'_>) -> Result<(), FileError> {
        if !self.plan.table.options.sums_intervals() {
            return Ok(());
        }
        let mut empty = Reading { sample: Sample::default(), ..reading.clone() };
        // The row is reported once, and not again for these faults.
        if self.local_times.instants(moment).is_err() || empty.finish().is_err() {
            return Ok(());
        }
        self.local_times.push(line, moment, &mut Input::Reading(empty), self.next)
    }

    fn finish(self, listener: &dyn Listener) -> Result<(), FileError> {
        if let Some(cause) = self.why_no_row_fits() {
            return Err(FileError::at_line(self.plan.table.header.last_line, cause));
        }
        for (why, count) in &self.passed_over {
            let why = match why {
                Unwanted::OtherUnit => "are in another unit",
                Unwanted::OtherPoint => "are of other points",
                Unwanted::NoValue => "have no value",
            };
            listener.note(&format!("{count} rows are passed over, as they {why}"));
        }
        self.local_times.finish(self.next)
    }

    fn why_no_row_fits(&self) -> Option<&'static str> {
        if self.has_taken_a_row {
            None
        } else if self.passed_over.contains_key(&Unwanted::OtherPoint) {
            Some(
                "the file has several points, and none is the one that --point names; \
                 pick one with --where HEADER=VALUE",
            )
        } else if self.passed_over.contains_key(&Unwanted::OtherUnit) {
            Some(
                "no row is in a unit that fits the column's name; \
                 say what it holds with --column energy=HEADER or --column volume=HEADER",
            )
        } else {
            None
        }
    }
}

/// Fills the point and the other fields that are no numbers.
#[inline(always)]
fn fill_texts<'r>(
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
