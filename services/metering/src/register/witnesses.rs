//! What the power, the flow and a check meter say of the time that a register measured.
//!
//! The readings at the ends of a quarter-hour have 280 and 320 kW: between 70 and 80 kWh flowed. Or 2 m³ passed and
//! cooled by 30 K: 251 MJ flowed. Tracking and proof decide what follows if the register says otherwise.

use super::span::Span;
use super::track::Track;
use crate::input::{Limits, NO_SERIAL, Row, Setup};
use crate::math::{Millis, Pace, RawAmount, thousandths};
use crate::screen::{ScreenedChannel, sensor_value};
use crate::usage::Witness;
use meterflow_model::{Field, Interval};

/// 1 m³ of water that cools by 1 K gives 4.19 MJ. So 10,000 m³ that cool by 0.001 K give 419 times the 100 kJ that
/// energy is counted in.
const REFERENCE_CUBIC_METRES: i128 = 10_000;
const HUNDRED_KJ_PER_MILLIKELVIN: i128 = 419;
/// The power follows a change of the register's pace if it changes the same way, by at least this share of it.
const FOLLOWS_PERCENT: i128 = 75;

/// The least and the most that can have flowed, by one witness.
#[derive(Debug, Clone, Copy, Default)]
pub struct Testimony {
    pub least: RawAmount,
    pub most: RawAmount,
    /// The longest time between two of the witness's values.
    pub longest_span: Millis,
}

impl Testimony {
    /// Just what a register counted, if its spans cover the time.
    pub fn counted_by(register: &Track, time: Interval) -> Option<Self> {
        let mut testimony = Self::default();
        for span in register.covering(time)? {
            let amount = span.amount_within(time);
            testimony.add(amount, amount, span);
        }
        Some(testimony)
    }

    fn add(&mut self, least: RawAmount, most: RawAmount, span: &Span) {
        debug_assert!(0 <= least && least <= most);
        self.least = self.least.saturating_add(least);
        self.most = self.most.saturating_add(most);
        self.longest_span = self.longest_span.max(span.length());
    }
}

/// The witnesses of one register of one channel.
#[derive(Clone, Copy)]
pub struct Witnesses<'a> {
    pub channel: &'a ScreenedChannel<'a>,
    pub setup: &'a Setup,
    /// The register that they speak of.
    pub field: Field,
    /// The channel's own volume, if the register is its energy.
    pub volume: Option<&'a Track>,
    /// The same register of the check meter, if the channel is `main`.
    pub check: Option<&'a Track>,
}

impl Witnesses<'_> {
    /// What a witness says of a time, which the register's `spans` cover. It is `None` if it missed any of that time.
    pub fn ask(&self, witness: Witness, spans: &[Span], time: Interval) -> Option<Testimony> {
        match witness {
            Witness::Power => self.ask_power(spans, time),
            Witness::Flow => self.ask_flow(time),
            Witness::CheckMeter => Testimony::counted_by(self.check?, time),
        }
    }

    /// What a witness says of one whole span of the register.
    #[inline]
    pub fn ask_about_span(&self, witness: Witness, span: &Span) -> Option<Testimony> {
        self.ask(witness, std::slice::from_ref(span), span.interval)
    }

    /// The register that a witness counts with. The power has none: it is a sample.
    pub fn register_of(&self, witness: Witness) -> Option<&Track> {
        match witness {
            Witness::Power => None,
            Witness::Flow => self.volume,
            Witness::CheckMeter => self.check,
        }
    }

    /// Some meters report the power of that instant, and others the mean since the last reading. So a span's power
    /// lies between the lowest and the highest of those at its ends and within it.
    fn ask_power(&self, spans: &[Span], time: Interval) -> Option<Testimony> {
        if self.field != Field::Energy || !self.channel.has(Field::Power) {
            return None;
        }
        let mut testimony = Testimony::default();
        for span in spans {
            let limits = self.setup.limits_at(span.interval.from);
            let powers = self.rows_of(span).filter_map(|row| sensor_value(row, Field::Power, limits));
            let lowest = Pace::of_kilowatts(powers.clone().min()?);
            let highest = Pace::of_kilowatts(powers.max()?);
            let shared_time = span.time_within(time);
            testimony.add(lowest.over(shared_time), highest.over(shared_time), span);
        }
        Some(testimony)
    }

    /// Steam gives most of its heat by condensing, so its cooling says nothing.
    fn ask_flow(&self, time: Interval) -> Option<Testimony> {
        let limits = self.setup.limits_at(time.from);
        if limits.steam || !self.channel.has(Field::SupplyTemp) || !self.channel.has(Field::ReturnTemp) {
            return None;
        }
        let mut testimony = Testimony::default();
        for span in self.volume?.covering(time)? {
            let volume = span.amount_within(time);
            let coolings = self.rows_of(span).filter_map(|row| cooling_millikelvins(row, limits));
            let least = heat_of(volume, coolings.clone().min()?);
            let most = heat_of(volume, coolings.max()?);
            testimony.add(least, most, span);
        }
        Some(testimony)
    }

    /// Whether the power changes from one span to the next as the register's pace does. A meter's power may belong to
    /// the span before its reading or to the one after it, so both are tried.
    pub fn power_follows(&self, span: &Span, next: &Span) -> bool {
        if self.field != Field::Energy {
            return false;
        }
        let limits = self.setup.limits_at(span.interval.to);
        let power_in = |row: u32| sensor_value(self.channel.row(row), Field::Power, limits).map(Pace::of_kilowatts);
        let follows_between = |row: u32, next_row: u32| {
            let (Some(power), Some(next_power)) = (power_in(row), power_in(next_row)) else { return false };
            let is_same_way = power.cmp(&next_power) == span.pace().cmp(&next.pace());
            is_same_way && !power.distance(next_power).is_below(FOLLOWS_PERCENT, span.pace().distance(next.pace()))
        };
        follows_between(span.closing_row, next.closing_row) || follows_between(span.opening_row, next.opening_row)
    }

    /// The rows of a span's own meter that are not ignored, with those at its ends.
    fn rows_of(&self, span: &Span) -> impl Iterator<Item = &Row> + Clone {
        let meter = self.channel.row(span.closing_row).meter;
        let heeded = (span.opening_row..=span.closing_row).filter(|row| self.channel.ignored[*row as usize].is_none());
        heeded.map(|row| self.channel.row(row)).filter(move |row| row.meter == meter || row.meter == NO_SERIAL)
    }
}

fn cooling_millikelvins(row: &Row, limits: &Limits) -> Option<i64> {
    let supplied = thousandths(sensor_value(row, Field::SupplyTemp, limits)?)?;
    let returned = thousandths(sensor_value(row, Field::ReturnTemp, limits)?)?;
    Some((supplied - returned).max(0))
}

fn heat_of(volume: RawAmount, cooling_millikelvins: i64) -> RawAmount {
    (volume / REFERENCE_CUBIC_METRES).saturating_mul(HUNDRED_KJ_PER_MILLIKELVIN * i128::from(cooling_millikelvins))
}
