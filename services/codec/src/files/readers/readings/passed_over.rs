//! Counts the rows that have no fault and give no reading, and tells the user of them.

use crate::files::sink::Listener;
use meterflow_model::invalid::quoted;
use std::collections::{BTreeMap, BTreeSet};

const MAX_UNITS_NAMED: usize = 8;

/// Why a row is passed over. The notes come in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unwanted {
    OtherUnit,
    OtherPoint,
    NoValue,
    /// Exports write -1, or -9999, for an interval that was not measured.
    Negative,
    AtFault,
    SkippedHour,
}

impl Unwanted {
    /// Whether its row still has a place among intervals.
    pub fn leaves_a_hole(self) -> bool {
        matches!(self, Self::NoValue | Self::Negative | Self::AtFault)
    }
}

#[derive(Default)]
pub struct PassedOver {
    rows: BTreeMap<Unwanted, Rows>,
    other_units: BTreeSet<String>,
}

struct Rows {
    count: u64,
    first_line: usize,
}

impl PassedOver {
    /// `unit` is the text of the row's unit column.
    pub fn add(&mut self, why: Unwanted, line: usize, unit: &str) {
        self.rows.entry(why).or_insert(Rows { count: 0, first_line: line }).count += 1;
        if why == Unwanted::OtherUnit && self.other_units.len() < MAX_UNITS_NAMED && !self.other_units.contains(unit) {
            self.other_units.insert(unit.to_owned());
        }
    }

    fn units(&self) -> String {
        self.other_units.iter().map(|unit| quoted(unit)).collect::<Vec<_>>().join(", ")
    }

    pub fn note(&self, listener: &dyn Listener) {
        for (why, Rows { count, first_line }) in &self.rows {
            let why = match why {
                Unwanted::OtherUnit => format!("are in another unit: {}", self.units()),
                Unwanted::OtherPoint => "are of other points".into(),
                Unwanted::NoValue => "have no value".into(),
                Unwanted::Negative => format!("are negative, from line {first_line} on; their time is unmeasured"),
                Unwanted::AtFault => {
                    format!("are marked as faulty, from line {first_line} on; their time is unmeasured")
                }
                Unwanted::SkippedHour => "hold nothing, and lie in the hour that the clock skipped".into(),
            };
            listener.note(&format!("{count} rows are passed over, as they {why}"));
        }
    }

    /// For a table of which no row was taken.
    pub fn why_no_row_fits(&self) -> Option<String> {
        if self.rows.contains_key(&Unwanted::OtherPoint) {
            let cause = "the file has several points, and none is the one that --point names; \
                         pick one with --where HEADER=VALUE";
            Some(cause.into())
        } else if self.rows.contains_key(&Unwanted::OtherUnit) {
            Some(format!(
                "its rows are in {}, which does not fit the column's name or is not known; \
                 say what it holds with --column energy=HEADER or --column volume=HEADER, \
                 or give --skip-column for the units and --energy-unit or --volume-unit in their place",
                self.units()
            ))
        } else if self.rows.contains_key(&Unwanted::Negative) {
            Some("all its values are negative, and a consumption cannot be".into())
        } else {
            None
        }
    }
}
