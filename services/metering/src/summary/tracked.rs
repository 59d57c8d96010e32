//! Takes one channel through screening, and each of its registers through tracking.

use crate::input::{Row, Series, Setup};
use crate::proof::Judge;
use crate::register::{FaultRun, Track, Witnesses};
use crate::screen::ScreenedChannel;
use crate::track::track_register;
use meterflow_model::reading::{CHECK, MAIN};
use meterflow_model::{Field, Interval};

/// The volume is a witness of the energy, so it comes first.
const ORDER_OF_TRACKING: [Field; 4] = [Field::Volume, Field::Energy, Field::ReturnVolume, Field::MakeupVolume];

static NO_TRACK: Track = Track::EMPTY;

pub struct TrackedChannel<'a> {
    pub screened: ScreenedChannel<'a>,
    pub setup: &'a Setup,
    /// By `Field`; `None` for a register that had not been read by the month's end.
    tracks: [Option<Track>; 4],
    /// The check meter, if it is a witness of this channel.
    check: Option<&'a TrackedChannel<'a>>,
    /// For each row, whether its word on anything is worthless.
    pub is_distrusted: Vec<bool>,
}

impl<'a> TrackedChannel<'a> {
    /// `check` is the point's check meter, which is a witness of `main` alone.
    pub fn new(name: &'a str, series: &'a Series, setup: &'a Setup, month: Interval, check: Option<&'a Self>) -> Self {
        let screened = ScreenedChannel::new(name, series);
        let is_distrusted = screened.ignored.iter().map(Option::is_some).collect();
        let check = if name == MAIN { check } else { None };
        let mut channel = Self { screened, setup, tracks: Default::default(), check, is_distrusted };
        for field in ORDER_OF_TRACKING {
            let mut up_to_months_end = series.rows.iter().take_while(|row| row.time < month.to);
            if channel.screened.has(field) && up_to_months_end.any(|row| row.get(field).is_some()) {
                channel.tracks[field as usize] = Some(track_register(&channel.witnesses_of(field), month));
            }
        }
        channel.distrust_rows_off_the_leading_track();
        channel
    }

    /// The check meter, if it is among a point's channels.
    pub fn check_meter(channels: &[(&'a str, &'a Series)], setup: &'a Setup, month: Interval) -> Option<Self> {
        let (name, series) = channels.iter().find(|(name, _)| *name == CHECK)?;
        Some(Self::new(name, series, setup, month, None))
    }

    /// The leading register is the energy, or the volume where there is none.
    fn distrust_rows_off_the_leading_track(&mut self) {
        let Some(leading) = self.tracks.iter().flatten().next() else { return };
        for suspect in leading.suspects.iter().filter(|suspect| !suspect.cause.still_counts()) {
            self.is_distrusted[suspect.row] = true;
        }
    }

    pub fn name(&self) -> &'a str {
        self.screened.name
    }

    pub fn track(&self, field: Field) -> Option<&Track> {
        self.tracks.get(field as usize)?.as_ref()
    }

    pub fn tracks(&self) -> impl Iterator<Item = (Field, &Track)> {
        Field::REGISTERS.into_iter().filter_map(|field| Some((field, self.track(field)?)))
    }

    /// It is empty for a channel that has no energy. Such a channel can still have the meter's own maxima.
    pub fn energy(&self) -> &Track {
        self.track(Field::Energy).unwrap_or(&NO_TRACK)
    }

    /// The register that is billed: energy, or volume where that is gas or all there is.
    pub fn billed_field(&self) -> Field {
        let is_gas = self.setup.any_contract(|limits| limits.bounds.gas);
        if is_gas || !self.screened.has(Field::Energy) { Field::Volume } else { Field::Energy }
    }

    pub fn judge_of(&self, field: Field) -> Judge<'_> {
        Judge::new(self.track(field).unwrap_or(&NO_TRACK), self.witnesses_of(field))
    }

    /// Only the billed register has other registers as its witnesses.
    fn witnesses_of(&self, field: Field) -> Witnesses<'_> {
        let mut witnesses = Witnesses { channel: &self.screened, setup: self.setup, field, volume: None, check: None };
        if field == self.billed_field() {
            witnesses.check = self.check.and_then(|check| check.track(field));
            if field == Field::Energy {
                witnesses.volume = self.track(Field::Volume);
            }
        }
        witnesses
    }

    /// The rows that have a field and are not distrusted, with their positions.
    pub fn trusted_rows(&self, field: Field) -> impl Iterator<Item = (usize, &Row)> {
        let rows = if self.screened.has(field) { self.screened.rows() } else { &[] };
        rows.iter().enumerate().filter(move |(index, row)| row.get(field).is_some() && !self.is_distrusted[*index])
    }
}

/// The runs of all a channel's registers, from the readings around its landmarks. See [`crate::neighbourhood`].
pub fn runs_of(channel: &str, series: &Series, setup: &Setup) -> Vec<FaultRun> {
    let tracked = TrackedChannel::new(channel, series, setup, Interval::ALWAYS, None);
    let mut runs: Vec<FaultRun> = tracked.tracks().flat_map(|(_, track)| &track.runs).copied().collect();
    runs.sort_unstable();
    runs.dedup();
    runs
}
