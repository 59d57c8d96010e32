//! One pass over a table's rows, which fills a reading from each.

use super::intervals::hole;
use super::passed_over::{PassedOver, Unwanted};
use super::plan::{Lane, Plan};
use super::texts::fill_texts;
use super::value_columns::{RowUnit, ValueColumns};
use crate::files::error::{FileError, RowError};
use crate::files::grid::row::Row;
use crate::files::readers::local_times::LocalTimes;
use crate::files::sink::{Listener, NextStage};
use crate::files::table::data_rows::{self, RowReader};
use crate::files::table::notation::Notation;
use crate::files::table::role::Role;
use crate::files::values::written_time::Moment;
use meterflow_model::invalid::quoted;
use meterflow_model::{Field, Fixed, Input, Invalid, Reading};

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
        row_units: plan.lanes.iter().map(|lane| lane.values.no_row_unit()).collect(),
        has_taken_a_row: false,
        passed_over: PassedOver::default(),
        next,
    };
    data_rows::read(plan.table, listener, &mut pass)?;
    pass.finish(listener)
}

struct Pass<'a, 't, 'n> {
    plan: &'a Plan<'a>,
    notation: &'a mut Notation<'t>,
    local_times: LocalTimes<'a>,
    /// Of the last row, for each lane.
    row_units: Vec<RowUnit>,
    has_taken_a_row: bool,
    passed_over: PassedOver,
    next: &'a mut NextStage<'n>,
}

/// A row whose time has been read.
struct TimedRow<'r> {
    line: usize,
    row: &'r Row,
    moment: Moment,
    /// Where the row says when its period ends.
    end: Option<Moment>,
}

/// What becomes of a row that has no fault.
enum Verdict {
    Take,
    PassOver(Unwanted),
}

impl RowReader for Pass<'_, '_, '_> {
    #[inline]
    fn read_row(&mut self, line: usize, row: &Row) -> Result<(), RowError> {
        let plan = self.plan;
        let timed = self.timed(line, row)?;
        for (index, lane) in plan.lanes.iter().enumerate() {
            match (self.read_lane(index, &timed), &lane.point) {
                // One point's cell must not cost the others theirs.
                (Err(RowError::Rejected(invalid)), Some(point)) => {
                    self.reject(line, Invalid::field(point, invalid.cause))?
                }
                (outcome, _) => outcome?,
            }
        }
        Ok(())
    }

    fn reject(&mut self, line: usize, cause: Invalid) -> Result<(), FileError> {
        (self.next)(line, Err(cause))
    }
}

impl Pass<'_, '_, '_> {
    #[inline(always)]
    fn timed<'r>(&mut self, line: usize, row: &'r Row) -> Result<TimedRow<'r>, RowError> {
        let Plan { table, clock, periods, .. } = self.plan;
        let Some(periods) = periods else {
            return Ok(TimedRow { line, row, moment: clock.moment(table, self.notation, line, row)?, end: None });
        };
        let period = periods.period(self.notation, line, row)?;
        Ok(TimedRow { line, row, moment: clock.start_of(period.start), end: Some(clock.start_of(period.end)) })
    }

    #[inline(always)]
    fn read_lane(&mut self, lane: usize, timed: &TimedRow<'_>) -> Result<(), RowError> {
        // It is filled where it lies, as it is too large to move for nothing.
        let input = &mut Input::Reading(Reading::blank());
        let Input::Reading(reading) = input else { unreachable!("it was made as a reading") };
        match self.fill(self.plan, lane, reading, timed) {
            Ok(Verdict::Take) => {
                self.has_taken_a_row = true;
                self.local_times.push(timed.line, timed.moment, input, self.next)?;
                // It gives way to the row that starts there, if there is one.
                if let (Some(end), Input::Reading(reading)) = (timed.end, input) {
                    self.mark_hole(lane, timed.line, end, reading)?;
                }
            }
            Ok(Verdict::PassOver(why)) => {
                if why.leaves_a_hole() {
                    self.mark_hole(lane, timed.line, timed.moment, reading)?;
                }
                self.passed_over.add(why, timed.line, &self.row_units[lane].text);
            }
            Err(error) => {
                if let RowError::Rejected(_) = error {
                    self.mark_hole(lane, timed.line, timed.moment, reading)?;
                }
                return Err(error);
            }
        }
        Ok(())
    }

    /// Fills all but the time. `plan` is the pass's own, which the reading borrows from.
    #[inline(always)]
    fn fill<'r>(
        &mut self,
        plan: &'r Plan<'_>,
        lane: usize,
        reading: &mut Reading<'r>,
        timed: &TimedRow<'r>,
    ) -> Result<Verdict, RowError> {
        let &TimedRow { line, row, .. } = timed;
        let Lane { point, values } = &plan.lanes[lane];
        let own_point = match plan.point_column {
            Some(column) => row.cell(column),
            None => point.as_deref().unwrap_or(""),
        };
        if plan.only_point.as_ref().is_some_and(|only| only != own_point) {
            return Ok(Verdict::PassOver(Unwanted::OtherPoint));
        }
        fill_texts(plan, reading, own_point, row)?;
        if let Verdict::PassOver(why) = self.fill_numbers(lane, reading, line, row)? {
            return Ok(Verdict::PassOver(why));
        }
        if let Some(column) = plan.quarter_max_time_column {
            self.fill_quarter_max_time(reading, line, row.cell(column))?;
        }
        let options = plan.table.options;
        Ok(if options.sums_intervals() {
            self.judge_interval(values, reading, timed.moment)
        } else if options.importing && reading.is_empty() {
            Verdict::PassOver(Unwanted::NoValue)
        } else {
            Verdict::Take
        })
    }

    #[inline(always)]
    fn fill_numbers(
        &mut self,
        lane: usize,
        reading: &mut Reading<'_>,
        line: usize,
        row: &Row,
    ) -> Result<Verdict, RowError> {
        let values = &self.plan.lanes[lane].values;
        let row_unit = &mut self.row_units[lane];
        if let Some(column) = values.unit_column
            && row.cell(column) != row_unit.text
        {
            *row_unit = values.row_unit(row.cell(column))?;
        }
        for (column, usual_meaning) in values.columns.iter().zip(&row_unit.meanings) {
            let text = row.cell(column.index);
            let (number, meaning) = if column.has_decimal_points
                && let Some(plain) = Fixed::parse(text.as_bytes())
            {
                (plain, *usual_meaning)
            } else if let Some(cell) = self.notation.number(line, row, column.index, column.role())? {
                (cell.value, values.meaning(column, cell.unit.or(column.unit_beside(row)?), row_unit.unit))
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

    /// An interval is of no use without all the values that are summed, whatever else its row has.
    fn judge_interval(&mut self, values: &ValueColumns<'_>, reading: &Reading<'_>, moment: Moment) -> Verdict {
        let summed = || Field::REGISTERS.into_iter().filter_map(|field| reading.sample.get(field));
        let why = if hole::has_only_zeros(reading) && self.local_times.is_in_skipped_hour(moment) {
            Unwanted::SkippedHour
        } else if summed().count() < values.registers().count() || reading.sample.void {
            Unwanted::NoValue
        } else if summed().any(|value| value < Fixed::ZERO) {
            Unwanted::Negative
        } else if reading.sample.error {
            Unwanted::AtFault
        } else {
            return Verdict::Take;
        };
        Verdict::PassOver(why)
    }

    /// A row with no usable value still has its place among intervals.
    #[cold]
    fn mark_hole(&mut self, lane: usize, line: usize, moment: Moment, reading: &Reading<'_>) -> Result<(), FileError> {
        if !self.plan.table.options.sums_intervals() {
            return Ok(());
        }
        let mut hole = hole::in_place_of(reading);
        // Where rows are sorted by their unit, that alone tells the series of one with no value.
        let values = &self.plan.lanes[lane].values;
        if values.unit_sorts_rows
            && values.registers().all(|column| column.field.is_none())
            && let Some(meaning) = self.row_units[lane].meanings.first()
            && let Some(field) = meaning.field
        {
            hole.partial = true;
            hole.sample.set(field, Fixed::ZERO);
            hole.sample.energy_unit = meaning.energy_unit();
        }
        // The row is reported once, and not again for these faults.
        let Ok(instants) = self.local_times.instants(moment) else { return Ok(()) };
        hole.sample.time = instants.earlier;
        if hole.finish().is_err() {
            return Ok(());
        }
        self.local_times.push(line, moment, &mut Input::Reading(hole), self.next)
    }

    fn finish(self, listener: &dyn Listener) -> Result<(), FileError> {
        if !self.has_taken_a_row
            && let Some(cause) = self.passed_over.why_no_row_fits()
        {
            return Err(self.plan.table.header.refusal(cause));
        }
        self.passed_over.note(listener);
        self.local_times.finish(self.next)
    }
}
