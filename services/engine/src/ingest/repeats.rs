//! What a reading means when one of its point, channel, time and meter is known already.

use meterflow_model::{Field, Fixed, Reading, Sample};

/// Each sample here is the one to store.
pub(super) enum Repeat {
    /// It says nothing new, or has a lower revision.
    Duplicate,
    /// A part of a reading, which only adds to the parts before it.
    Addition(Sample),
    /// It replaces the known one by a higher revision, or withdraws it.
    Correction(Sample),
    /// It differs under the same revision. The later one is taken, but someone should be told.
    Conflict(Sample),
}

impl Repeat {
    pub fn of(reading: &Reading<'_>, known: &Sample) -> Self {
        let new = &reading.sample;
        if reading.partial && are_rivals(new, known) {
            return Self::of_part(new, known);
        }
        if new.revision < known.revision || is_same(new, known) {
            return Self::Duplicate;
        }
        if new.revision > known.revision || new.void {
            return Self::Correction(*new);
        }
        let mut later = *new;
        later.contested |= contests(new, known);
        Self::Conflict(later)
    }

    fn of_part(part: &Sample, known: &Sample) -> Self {
        let mut whole = part.filled_from(known);
        if is_same(&whole, known) {
            return Self::Duplicate;
        }
        // Parts that agree wherever they overlap give the same whole in either order.
        if is_same(&whole, &known.filled_from(part)) {
            return Self::Addition(whole);
        }
        whole.contested = contests(&whole, known);
        Self::Conflict(whole)
    }
}

/// Whether neither overrides the other by its revision or as a withdrawal.
fn are_rivals(new: &Sample, known: &Sample) -> bool {
    new.revision == known.revision && !new.void && !known.void
}

/// The same energy in another unit is the same reading.
fn is_same(new: &Sample, known: &Sample) -> bool {
    new == known || comparable(new) == comparable(known)
}

/// Whether a time has now come twice with one revision and different registers, as when a clock is set back.
fn contests(new: &Sample, known: &Sample) -> bool {
    let new_values = comparable(new);
    let known_values = comparable(known);
    let differs = |field| match (new_values.get(field), known_values.get(field)) {
        (Some(new), Some(known)) => new != known,
        _ => false,
    };
    are_rivals(new, known) && (known.contested || Field::REGISTERS.into_iter().any(differs))
}

/// With its energy in one unit, and without the mark that only the engine sets.
fn comparable(sample: &Sample) -> Sample {
    let mut plain = *sample;
    plain.contested = false;
    plain.energy_unit = None;
    if let Some(energy) = sample.get(Field::Energy)
        && let Some(unit) = sample.energy_unit
    {
        plain.set(Field::Energy, Fixed(energy.0 * unit.in_hundred_kilojoules()));
    }
    plain
}
