//! One channel with all its registers tracked.

use crate::screen::Screened;
use crate::spans::Spans;
use crate::track::track;
use crate::witness::Witnesses;
use crate::{Series, Setup};
use meterflow_model::{Field, Interval};

pub struct Tracked<'a> {
    pub screened: Screened<'a>,
    pub setup: &'a Setup,
    /// By `Field`; `None` for a register that had not been read by the month's end.
    registers: [Option<Spans>; 4],
    check: Option<&'a Tracked<'a>>,
    /// The rows whose word on anything is worthless.
    pub distrusted: Vec<bool>,
}

impl<'a> Tracked<'a> {
    /// `check` is the check meter, if it is a witness of this channel.
    pub fn new(
        channel: &'a str,
        series: &'a Series,
        setup: &'a Setup,
        month: Interval,
        check: Option<&'a Self>,
    ) -> Self {
        let screened = Screened::new(channel, series);
        let distrusted = screened.ignored.iter().map(Option::is_some).collect();
        let mut tracked = Self { screened, setup, registers: Default::default(), check, distrusted };
        // The volume is a witness of the energy, so it comes first.
        for field in [Field::Volume, Field::Energy, Field::ReturnVolume, Field::MakeupVolume] {
            let mut so_far = series.rows.iter().take_while(|row| row.time < month.to);
            if tracked.screened.has(field) && so_far.any(|row| row.get(field).is_some()) {
                tracked.registers[field as usize] = Some(track(&tracked.witnesses_of(field), month));
            }
        }
        if let Some(leading) = tracked.registers.iter().flatten().next() {
            for suspect in leading.suspects.iter().filter(|suspect| !suspect.cause.still_counts()) {
                tracked.distrusted[suspect.row] = true;
            }
        }
        tracked
    }

    pub fn register(&self, field: Field) -> Option<&Spans> {
        self.registers.get(field as usize)?.as_ref()
    }

    pub fn registers(&self) -> impl Iterator<Item = (Field, &Spans)> {
        Field::REGISTERS.into_iter().filter_map(|field| Some((field, self.register(field)?)))
    }

    /// The register that is billed: energy, or volume where that is gas or all there is.
    pub fn billed_field(&self) -> Field {
        let is_gas = self.setup.limits.iter().any(|(_, limits)| limits.bounds.gas);
        if is_gas || !self.screened.has(Field::Energy) { Field::Volume } else { Field::Energy }
    }

    pub fn witnesses_of(&self, field: Field) -> Witnesses<'_> {
        let is_billed = field == self.billed_field();
        Witnesses {
            screened: &self.screened,
            setup: self.setup,
            field,
            volume: self.register(Field::Volume).filter(|_| is_billed && field == Field::Energy),
            check: self.check.and_then(|check| check.register(field)).filter(|_| is_billed),
        }
    }
}
