//! What the power, the flow and a check meter say of the time that a register measured.

use crate::amounts::Pace;
use crate::density::thousandths;
use crate::screen::{Screened, sensor};
use crate::spans::{Span, Spans};
use crate::{Row, Setup, Witness};
use meterflow_model::{Field, Interval};

/// 1 m³ of water that cools by 1 K gives 4.19 MJ, so by 0.001 K it gives 0.0419 of the 100 kJ that energy is counted in.
const HEAT_PER_MILLIKELVIN: (i128, i128) = (419, 10_000);

/// The least and the most that can have flowed, in the register's units.
#[derive(Debug, Clone, Copy, Default)]
pub struct Testimony {
    pub least: i128,
    pub most: i128,
    /// The longest time between two of the witness's values.
    pub longest_span: i64,
}

impl Testimony {
    fn add(&mut self, least: i128, most: i128, span: &Span) {
        self.least = self.least.saturating_add(least);
        self.most = self.most.saturating_add(most);
        self.longest_span = self.longest_span.max(span.length());
    }
}

#[derive(Clone, Copy)]
pub struct Witnesses<'a> {
    pub screened: &'a Screened<'a>,
    pub setup: &'a Setup,
    /// The register that they speak of.
    pub field: Field,
    /// The channel's own volume, if the register is its energy.
    pub volume: Option<&'a Spans>,
    /// The same register of the check meter, if the channel is `main`.
    pub check: Option<&'a Spans>,
}

impl Witnesses<'_> {
    /// What a witness says of a time, which the register's `spans` cover. It is `None` if it missed any of that time.
    pub fn ask(&self, witness: Witness, spans: &[Span], time: Interval) -> Option<Testimony> {
        match witness {
            Witness::Power => self.power(spans, time),
            Witness::Flow => self.flow(time),
            Witness::CheckMeter => counted(self.check?, time),
        }
    }

    /// The register that a witness counts with. The power is none: it is a sample.
    pub fn register_of(&self, witness: Witness) -> Option<&Spans> {
        match witness {
            Witness::Power => None,
            Witness::Flow => self.volume,
            Witness::CheckMeter => self.check,
        }
    }

    /// Some meters report the power of that instant, and others the mean since the last reading. So a span's power
    /// lies between the lowest and the highest of those at its ends and within it.
    fn power(&self, spans: &[Span], time: Interval) -> Option<Testimony> {
        if self.field != Field::Energy || !self.screened.has(Field::Power) {
            return None;
        }
        let mut testimony = Testimony::default();
        for span in spans {
            let limits = self.setup.limits_at(span.interval.from);
            let powers = self.rows_of(span).filter_map(|row| sensor(row, Field::Power, limits));
            let lowest = Pace::of_kilowatts(powers.clone().min()?);
            let highest = Pace::of_kilowatts(powers.max()?);
            let millis = span.millis_within(time);
            testimony.add(lowest.over(millis), highest.over(millis), span);
        }
        Some(testimony)
    }

    /// Whether the power changes from one span to the next as the register's pace does, by three quarters of it or more.
    pub fn power_follows(&self, span: &Span, next: &Span) -> bool {
        let limits = self.setup.limits_at(span.interval.to);
        let power = |row: u32| sensor(self.screened.row(row), Field::Power, limits).map(Pace::of_kilowatts);
        let follows = |(first, second): (u32, u32)| {
            power(first).zip(power(second)).is_some_and(|(first, second)| {
                let is_same_way = first.cmp(&second) == span.pace().cmp(&next.pace());
                is_same_way && !first.distance(second).is_below(75, span.pace().distance(next.pace()))
            })
        };
        self.field == Field::Energy
            && (follows((span.closing_row, next.closing_row)) || follows((span.opening_row, next.opening_row)))
    }

    /// The rows of a span's own meter that are not ignored.
    fn rows_of(&self, span: &Span) -> impl Iterator<Item = &Row> + Clone {
        let meter = self.screened.row(span.closing_row).meter;
        let heeded = (span.opening_row..=span.closing_row).filter(|row| self.screened.ignored[*row as usize].is_none());
        heeded.map(|row| self.screened.row(row)).filter(move |row| row.meter == meter || row.meter == 0)
    }

    /// Steam gives most of its heat by condensing, so its cooling says nothing.
    fn flow(&self, time: Interval) -> Option<Testimony> {
        let limits = self.setup.limits_at(time.from);
        if limits.steam || !self.screened.has(Field::SupplyTemp) || !self.screened.has(Field::ReturnTemp) {
            return None;
        }
        let cooling = |row: &Row| {
            let supply = thousandths(sensor(row, Field::SupplyTemp, limits)?)?;
            let back = thousandths(sensor(row, Field::ReturnTemp, limits)?)?;
            Some((supply - back).max(0))
        };
        let mut testimony = Testimony::default();
        for span in self.volume?.covering(time)? {
            let volume = span.amount_within(time);
            let coolings = self.rows_of(span).filter_map(cooling);
            testimony.add(heat(volume, coolings.clone().min()?), heat(volume, coolings.max()?), span);
        }
        Some(testimony)
    }
}

/// Just what a register counted.
pub fn counted(register: &Spans, time: Interval) -> Option<Testimony> {
    let mut testimony = Testimony::default();
    for span in register.covering(time)? {
        let amount = span.amount_within(time);
        testimony.add(amount, amount, span);
    }
    Some(testimony)
}

fn heat(volume: i128, cooling_millikelvins: i64) -> i128 {
    let (times, per) = HEAT_PER_MILLIKELVIN;
    (volume / per).saturating_mul(times * i128::from(cooling_millikelvins))
}
