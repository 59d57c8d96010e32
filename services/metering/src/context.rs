//! Which readings around a month decide its quantities.
//!
//! **The neighbourhood.** Whether a reading is on the track depends on up to 13 sound neighbours, and theirs on 13
//! more; proof looks a day to each side. Zeros, repeats and errors tell nothing of the track, so they are not counted,
//! however long they last.
//!
//! **Runs.** A register can be on another scale, misread or stalled for months, and nothing in the months between
//! shows it. So each month names its landmarks: the few times at which such a run may begin or end. The neighbourhoods
//! of all landmarks, put together, are a short series with the same runs as the whole, which [`crate::runs_of`] finds.
//! A month that a run crosses is metered with the readings around that run's ends beside its own.

use crate::Row;
use crate::screen::repeats;
use crate::track::LONGEST_RUN;
use meterflow_model::time::DAY;
use meterflow_model::{Field, Fixed, Sample};

const NEIGHBOURS: usize = 2 * (LONGEST_RUN + 1);
/// A neighbourhood reaches at least so far to each side.
pub const LEAST_REACH: i64 = DAY;

/// The registers that a channel has ever had, and those that have ever been above zero. Bits of `Field`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Registers {
    pub read: u8,
    pub counting: u8,
}

impl Registers {
    /// Notes a reading. Returns whether it told anything new.
    #[inline]
    pub fn note(&mut self, sample: &Sample) -> bool {
        let before = *self;
        for field in Field::REGISTERS {
            if let Some(value) = sample.get(field) {
                self.read |= field.bit() as u8;
                self.counting |= u8::from(value > Fixed::ZERO) << field as u8;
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

    fn reach(self, rows: &[Row], outwards: impl Iterator<Item = usize>) -> Option<usize> {
        let has = |mask: u8, field: Field| u16::from(mask) & field.bit() != 0;
        let mut wanted = Field::REGISTERS.map(|field| if has(self.read, field) { NEIGHBOURS } else { 0 });
        let mut nearest = None;
        for at in outwards {
            let row = &rows[at];
            let nearest = *nearest.get_or_insert(row.time);
            if !row.error && !repeats(&rows[at - 1], row) {
                for (field, wanted) in Field::REGISTERS.into_iter().zip(&mut wanted) {
                    let tells = row.get(field).is_some_and(|value| value > Fixed::ZERO || !has(self.counting, field));
                    *wanted = wanted.saturating_sub(tells.into());
                }
            }
            if wanted == [0; 4] && (row.time - nearest).abs() >= LEAST_REACH {
                return Some(at);
            }
        }
        None
    }
}
