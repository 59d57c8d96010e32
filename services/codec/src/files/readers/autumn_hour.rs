//! Decides, from the order of one series' rows, which of them lie in the second pass of the repeated autumn hour.
//!
//! `docs/files.md` has the rules, under "Local times".

use super::series::NumberedReading;
use crate::files::error::FileError;
use crate::files::sink::NextStage;
use meterflow_model::{Exact, Field, Fixed, Input, Invalid, Reading, Time};
use std::cmp::Ordering;

/// An hour's rows hold both its passes if they have at least so much of what the rows around them have. Twice as much
/// is to be expected, but the draw may have changed, and a false peak costs more than an hour's substitute.
const FOLDED_PERCENT: i64 = 125;

/// What a series' numbers are.
#[derive(Clone, Copy, PartialEq)]
pub enum Values {
    /// They only rise, and so tell the order of two rows.
    Cumulative,
    PerInterval {
        is_stamped_at_end: bool,
    },
}

/// What became of an hour of intervals that a file has only once.
#[derive(Clone, Copy, PartialEq)]
pub enum SinglePass {
    /// Its rows hold both passes.
    Unfolded,
    /// Its rows are like those around them, so the other pass is missing.
    OtherIsMissing,
}

/// A row's time, and its first register if it has one.
pub struct TimedRegister {
    time: Time,
    value: Option<Exact>,
}

impl TimedRegister {
    pub fn of(reading: &Reading<'_>) -> Self {
        let first_register = Field::REGISTERS.iter().find_map(|field| reading.sample.get(*field));
        // A void reading's zeros only mark a hole.
        let value = if reading.sample.void { None } else { first_register.map(Exact::from) };
        Self { time: reading.sample.time, value }
    }

    fn later_by(self, millis: i64) -> Self {
        Self { time: self.time + millis, ..self }
    }

    /// How fast the register rises on the way to a later value.
    fn rate_until(&self, later: &Self) -> Option<Exact> {
        let millis = later.time - self.time;
        if millis <= 0 {
            return None;
        }
        Some((later.value.as_ref()? - self.value.as_ref()?) * Exact::ratio(1, millis))
    }
}

/// One series' rows of the repeated hour.
pub struct RepeatedHour {
    /// At least one. Until they are resolved, each has its time in the first pass.
    rows: Vec<NumberedReading>,
    /// How much later the second pass is.
    shift_millis: i64,
    values: Values,
}

impl RepeatedHour {
    pub fn new(first: NumberedReading, shift_millis: i64, values: Values) -> Self {
        Self { rows: vec![first], shift_millis, values }
    }

    pub fn push(&mut self, row: NumberedReading) {
        self.rows.push(row);
    }

    pub fn contains(&self, first_pass_time: Time) -> bool {
        (self.time(0) - first_pass_time).abs() <= self.shift_millis
    }

    /// Passes the rows on with their true times. `preceding` and `following` are the rows around them in the file.
    pub fn resolve(
        mut self,
        preceding: Option<&TimedRegister>,
        following: Option<&TimedRegister>,
        next: &mut NextStage<'_>,
    ) -> Result<Option<SinglePass>, FileError> {
        let is_newest_first = self.is_newest_first(preceding, following);
        let (older, newer) = if is_newest_first { (following, preceding) } else { (preceding, following) };
        if is_newest_first {
            self.rows.reverse();
        }
        let Some(second_pass) = self.second_pass(older, newer) else {
            self.reject(next)?;
            return Ok(None);
        };

        let single_pass = if second_pass.is_empty() { self.unfold(older, newer) } else { None };
        for index in second_pass {
            self.rows[index].reading.sample.time = self.time(index) + self.shift_millis;
        }
        self.rows.sort_by_key(|row| row.reading.sample.time);
        if is_newest_first {
            self.rows.reverse();
        }
        for row in self.rows {
            next(row.line, Ok(&Input::Reading(row.reading)))?;
        }
        Ok(single_pass)
    }

    /// An export with the same rows for every day may add the two passes up. Each then gets half, which is no higher
    /// than the higher of the two, and so proves no false peak. `None` if the rows are no single pass of intervals.
    fn unfold(&mut self, older: Option<&TimedRegister>, newer: Option<&TimedRegister>) -> Option<SinglePass> {
        let Values::PerInterval { is_stamped_at_end } = self.values else { return None };
        // Among ends, the first row is that of the interval before the hour.
        let first = usize::from(is_stamped_at_end);
        let count = self.rows.len().checked_sub(first).filter(|count| *count > 0)?;
        let step_millis = self.shift_millis / count as i64;
        let is_even = (1..self.rows.len()).all(|index| self.time(index) - self.time(index - 1) == step_millis);
        let last_time = self.time(self.rows.len() - 1);
        if !is_even || newer?.time != last_time + self.shift_millis + step_millis {
            return None;
        }

        let sum: Option<Exact> = (first..self.rows.len()).map(|index| self.register(index).value).sum();
        let mean = sum? * Exact::ratio(1, count as i64);
        let before =
            if is_stamped_at_end { self.register(0).value } else { older.and_then(|older| older.value.clone()) };
        let around: Vec<Exact> = before.into_iter().chain(newer?.value.clone()).collect();
        let least_folded =
            around.iter().cloned().sum::<Exact>() * Exact::ratio(FOLDED_PERCENT, 100 * around.len().max(1) as i64);
        if mean < least_folded {
            return Some(SinglePass::OtherIsMissing);
        }
        let second_halves: Vec<NumberedReading> =
            self.rows[first..].iter_mut().map(|row| split_off_half(row, self.shift_millis)).collect();
        self.rows.extend(second_halves);
        Some(SinglePass::Unfolded)
    }

    fn reject(self, next: &mut NextStage<'_>) -> Result<(), FileError> {
        let cause = "lies in the repeated autumn hour, and the rows are not in order of time, so its offset is unknown";
        for row in self.rows {
            next(row.line, Err(Invalid::field("time", cause)))?;
        }
        Ok(())
    }

    fn time(&self, index: usize) -> Time {
        self.rows[index].reading.sample.time
    }

    fn register(&self, index: usize) -> TimedRegister {
        TimedRegister::of(&self.rows[index].reading)
    }

    /// The rows whose time compares so with that of the row before.
    fn rows_whose_time_is(&self, ordering: Ordering) -> Vec<usize> {
        (1..self.rows.len()).filter(|index| self.time(*index).cmp(&self.time(index - 1)) == ordering).collect()
    }

    fn is_newest_first(&self, preceding: Option<&TimedRegister>, following: Option<&TimedRegister>) -> bool {
        match (preceding, following) {
            (Some(preceding), _) => preceding.time > self.time(0),
            (None, Some(following)) => following.time < self.time(0),
            (None, None) => {
                self.rows_whose_time_is(Ordering::Less).len() > self.rows_whose_time_is(Ordering::Greater).len()
            }
        }
    }

    /// The rows of the second pass, of rows that are oldest first. `None` if they are in no order.
    fn second_pass(&self, older: Option<&TimedRegister>, newer: Option<&TimedRegister>) -> Option<Vec<usize>> {
        let all_from = |first: usize| Some((first..self.rows.len()).collect());
        match self.rows_whose_time_is(Ordering::Less)[..] {
            [] => {}
            [step_back] => return all_from(step_back),
            _ => return None,
        }
        let repeats = self.rows_whose_time_is(Ordering::Equal);
        if self.comes_in_pairs(&repeats) {
            return Some(repeats.iter().map(|repeat| self.later_of_pair(*repeat)).collect());
        }
        match (self.values, &repeats[..]) {
            // Hourly ends, which are 02:00, 02:00, 03:00 or 02:00, 03:00, 03:00.
            (Values::PerInterval { .. }, [repeat]) if self.rows.len() == 3 => all_from(*repeat),
            (Values::Cumulative, _) if self.has_lower_peak_in_second_pass(older, newer) => all_from(0),
            _ => Some(Vec::new()),
        }
    }

    /// Hourly rows do, and rows that are sorted by their local time. A file that has every row twice does not.
    fn comes_in_pairs(&self, repeats: &[usize]) -> bool {
        let differs_from_twin = |repeat: &usize| self.rows[*repeat].reading != self.rows[repeat - 1].reading;
        self.rows.len() == 2 * repeats.len() && (repeats.len() == 1 || repeats.iter().any(differs_from_twin))
    }

    /// `second` is the second of two rows with one time.
    fn later_of_pair(&self, second: usize) -> usize {
        let first = second - 1;
        let is_swapped = self.values == Values::Cumulative && self.register(second).value < self.register(first).value;
        if is_swapped { first } else { second }
    }

    /// A logger that kept only one of the two hours does not say which. The wrong one would put two hours' energy
    /// into one, so the one with the lower peak is taken.
    fn has_lower_peak_in_second_pass(&self, older: Option<&TimedRegister>, newer: Option<&TimedRegister>) -> bool {
        let peak = |shift_millis: i64| {
            let first = self.register(0).later_by(shift_millis);
            let last = self.register(self.rows.len() - 1).later_by(shift_millis);
            Some(older?.rate_until(&first)?.max(last.rate_until(newer?)?))
        };
        peak(self.shift_millis) < peak(0)
    }
}

/// Leaves a row half of what flowed in it, and returns the rest as a row that is so much later.
fn split_off_half(row: &mut NumberedReading, shift_millis: i64) -> NumberedReading {
    let mut later = row.reading.clone();
    later.sample.time = later.sample.time + shift_millis;
    for field in Field::REGISTERS {
        if let Some(Fixed(whole)) = row.reading.sample.get(field) {
            row.reading.sample.set(field, Fixed(whole / 2));
            later.sample.set(field, Fixed(whole - whole / 2));
        }
    }
    NumberedReading { line: row.line, reading: later }
}
