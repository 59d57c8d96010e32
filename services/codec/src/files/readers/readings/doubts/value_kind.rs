//! Tells a register from per-interval values: by how a column moves, and by its name where it moves too little.

use crate::files::table::qualifiers::{names_a_counter, names_a_register, names_consumption};
use crate::files::table::survey::trend::Trend;
use crate::files::values::phrase::Phrase;

/// Fewer values than this can all rise by chance.
const CONVINCING_RISES: u64 = 12;
/// A column that is called consumption needs more.
const CONVINCING_RISES_OF_CONSUMPTION: u64 = 30;
/// From summer to winter, consumption rises fewer months in a row than this.
const RISES_BY_CHANCE: u64 = 8;
/// So many will do, if each is slight beside the value.
const CONVINCING_SLIGHT_RISES: u64 = 5;
/// Among no more moves than this, a single fall is telling.
const FEW_MOVES: u64 = 5;

#[derive(Clone, Copy, PartialEq)]
pub enum ValueKind {
    Register,
    PerInterval,
}

impl ValueKind {
    /// `None` if the values leave it open.
    pub fn by_values(trend: &Trend, name: &Phrase) -> Option<Self> {
        if is_per_interval(trend, name) {
            Some(Self::PerInterval)
        } else if is_register(trend, name) {
            Some(Self::Register)
        } else {
            None
        }
    }

    pub fn by_values_or_name(trend: &Trend, name: &Phrase) -> Option<Self> {
        Self::by_values(trend, name).or(if names_consumption(name) {
            Some(Self::PerInterval)
        } else if names_a_register(name) {
            Some(Self::Register)
        } else {
            None
        })
    }
}

fn is_per_interval(trend: &Trend, name: &Phrase) -> bool {
    let falls_in_a_short_column = trend.moves() <= FEW_MOVES && trend.falls > trend.plunges;
    if trend.often_falls() || (falls_in_a_short_column && !names_a_counter(name)) {
        return true;
    }
    if is_register(trend, name) {
        return false;
    }
    // As a boiler's gas does in summer.
    let keeps_returning_to_zero = trend.returns_to_zero >= 2 && trend.returns_to_zero > trend.rises;
    // Less is enough for a column that is called consumption.
    let sometimes_falls = 10 * trend.falls > trend.rises;
    let is_uneven = trend.rises < RISES_BY_CHANCE && trend.highest_is_twice_lowest();
    let never_moves = trend.moves() == 0 && trend.values != 1;
    keeps_returning_to_zero || (names_consumption(name) && (sometimes_falls || is_uneven || never_moves))
}

fn is_register(trend: &Trend, name: &Phrase) -> bool {
    let least_rises = if names_a_counter(name) {
        2
    } else if names_consumption(name) {
        CONVINCING_RISES_OF_CONSUMPTION
    } else {
        CONVINCING_RISES
    };
    let creeps_up = trend.slight_rises >= CONVINCING_SLIGHT_RISES && trend.slight_rises == trend.rises;
    trend.only_rises() && (trend.rises >= least_rises || creeps_up)
}
