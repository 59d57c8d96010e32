//! The figures of a point's contract that each new reading is checked against.
//!
//! They are kept with the point, so that a reading does not cost a look at its facts.

use meterflow_metering::live::Capacity;
use meterflow_model::time::QUARTER_HOUR;
use meterflow_model::{Exact, Fixed, Interval, Time};
use meterflow_settlement::{PointFacts, Reference, contracted_kw};

/// The decimals of [`Watch::stated_step`].
const STEP_DECIMALS: u32 = 4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Watch {
    /// The time for which these figures are right.
    pub valid: Interval,
    pub capacity: Capacity,
    /// A silence of this length is a gap.
    pub gap_after_ms: i64,
    /// Whether the hot water has a meter of its own, which adds to the load.
    pub hot_water_adds: bool,
    /// The energy's step in ten-thousandths of the readings' unit. Zero unless the contract states it.
    pub stated_step: u32,
}

impl Watch {
    /// Under the contract in force at a time.
    pub(super) fn at(time: Time, facts: &PointFacts, reference: &Reference) -> Self {
        let setup = facts.setup(reference);
        let (contract, valid) = facts.contract_at(time, setup.calendar);
        let limits = setup.limits_at(time);
        // To the live watch, zero means that there is no such figure.
        let capacity = Capacity {
            contracted_kw: contract.and_then(contracted_kw).map_or(Fixed::ZERO, |kw| kw.fixed()),
            max_kw: limits.highest_kw().unwrap_or(Fixed::ZERO),
        };
        Self {
            valid,
            capacity,
            gap_after_ms: limits.gap_after(),
            hot_water_adds: limits.hot_water_meter,
            stated_step: limits.bounds.energy_step.and_then(in_ten_thousandths).unwrap_or(0),
        }
    }
}

/// For a point with no contract.
impl Default for Watch {
    fn default() -> Self {
        Self {
            valid: Interval::ALWAYS,
            capacity: Capacity::default(),
            gap_after_ms: 3 * QUARTER_HOUR,
            hot_water_adds: false,
            stated_step: 0,
        }
    }
}

/// `None` for a step that is too large to be meant.
fn in_ten_thousandths(step: Fixed) -> Option<u32> {
    Exact::from(step).scaled(STEP_DECIMALS)?.try_into().ok()
}
