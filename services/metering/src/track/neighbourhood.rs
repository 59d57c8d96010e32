//! Which readings around a month decide its quantities.
//!
//! **The neighbourhood.** Whether a reading is on the track depends on up to 13 sound neighbours, and theirs on 13
//! more. Proof looks a day to each side. So a month is metered with 26 sound readings on each side, and at least a day
//! of them. Zeros, repeats and errors tell nothing of the track, so they are not counted, however long they last.
//!
//! **Runs.** A register can be on another scale, misread or stalled for months, and nothing in the months between
//! shows it. So each month names its landmarks: the few times at which such a run may begin or end. The neighbourhoods
//! of all landmarks, put together, are a short series with the same runs as the whole, which [`crate::runs_of`] finds.
//! A month that a run crosses is metered with the readings around that run's ends beside its own.

use super::strays::MOST_STRAYS;
use crate::input::Row;
use crate::math::Millis;
use crate::screen::is_frozen_repeat;
use meterflow_model::time::DAY;
use meterflow_model::{Field, Fixed, Sample};

/// A neighbourhood has so many sound values of each register on each side,
const SOUND_NEIGHBOURS: usize = 2 * (MOST_STRAYS + 1);
/// and reaches at least so far.
pub const LEAST_REACH: Millis = DAY;

/// The registers of a channel, as bits of `Field`. The engine stores both bytes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct SeenRegisters {
    /// Those that any reading has had.
    pub read: u8,
    /// Those that have ever been above zero.
    pub counting: u8,
}

impl SeenRegisters {
    /// Notes a reading. Returns whether it told anything new.
    #[inline]
    pub fn note(&mut self, sample: &Sample) -> bool {
        let before = *self;
        for field in Field::REGISTERS {
            let Some(value) = sample.get(field) else { continue };
            self.read |= bit(field);
            if value > Fixed::ZERO {
                self.counting |= bit(field);
            }
        }
        before != *self
    }

    /// The first row that is needed before `rows[start]`, or `None` if `rows` do not reach far enough.
    pub fn reach_back(self, rows: &[Row], start: usize) -> Option<usize> {
        self.reach(rows, (1..start).rev())
    }

    /// The last row that is needed from `rows[end]` on, or `None` if `rows` do not reach far enough.
    pub fn reach_ahead(self, rows: &[Row], end: usize) -> Option<usize> {
        self.reach(rows, end.max(1)..rows.len())
    }

    /// The very first row is never among `outwards`, as nothing shows whether it is a repeat.
    fn reach(self, rows: &[Row], outwards: impl Iterator<Item = usize>) -> Option<usize> {
        let mut still_wanted = Field::REGISTERS.map(|field| if self.is_read(field) { SOUND_NEIGHBOURS } else { 0 });
        let mut outwards = outwards.peekable();
        let nearest = rows[*outwards.peek()?].time;
        for at in outwards {
            let row = &rows[at];
            if !row.error && !is_frozen_repeat(&rows[at - 1], row) {
                for (field, wanted) in Field::REGISTERS.into_iter().zip(&mut still_wanted) {
                    if self.shows_track(row, field) {
                        *wanted = wanted.saturating_sub(1);
                    }
                }
            }
            let has_enough_values = still_wanted.iter().all(|wanted| *wanted == 0);
            if has_enough_values && (row.time - nearest).abs() >= LEAST_REACH {
                return Some(at);
            }
        }
        None
    }

    fn is_read(self, field: Field) -> bool {
        self.read & bit(field) != 0
    }

    /// A zero is a true value only of a register that has never counted.
    fn shows_track(self, row: &Row, field: Field) -> bool {
        let has_counted = self.counting & bit(field) != 0;
        row.get(field).is_some_and(|value| value > Fixed::ZERO || !has_counted)
    }
}

#[inline]
fn bit(register: Field) -> u8 {
    register.bit() as u8
}
