//! Publishes the days and months that changed readings touch, and signals what is wrong in them.

use crate::months::Months;
use crate::point::Channel;
use crate::round::Findings;
use crate::store::StoreError;
use crate::{Output, keys, series};
use meterflow_metering::{Cause, ChannelUsage, Flag, MonthUsage};
use meterflow_model::events::{Grain, Measurement, Signal, SignalKind};
use meterflow_model::{Days, Exact, Field, Interval, Month, Period, Time};
use meterflow_settlement::{Meters, Site};
use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

/// A month of nonsense is not worth more signals than this. Its measurements and explanations still count it all.
const MOST_FLAGS: usize = 1000;

pub(crate) struct Measurer<'a> {
    pub months: &'a Months<'a>,
    pub site: &'a Site<'a>,
    pub publishes: bool,
    /// Whether all that can be measured again is to be, whatever has changed.
    pub is_resettled: bool,
    pub now: Time,
}

/// For each channel, the time within which its changed readings can change the verdict on their neighbours.
pub(crate) fn affected_times(months: &Months<'_>) -> Result<Vec<Option<Interval>>, StoreError> {
    let affected = |channel: &Channel| {
        let (Some(changed), Some(read)) = (channel.changed, channel.read()) else { return Ok(None) };
        let reach = |time| Ok(series::load(months.state, &months.point.id, channel, Interval::instant(time))?.1);
        let from = if changed.from > read.from { reach(changed.from)?.from.max(read.from) } else { changed.from };
        let to = if changed.to < read.to { reach(changed.to)?.to.min(read.to) } else { read.to };
        Ok(Some(Interval::new(from, to.max(from + 1))))
    };
    months.point.channels.iter().map(affected).collect()
}

impl Measurer<'_> {
    pub fn run(&self, affected: &[Option<Interval>], findings: &mut Findings) -> Result<(), StoreError> {
        let (point, calendar) = (self.months.point, self.months.setup.calendar);
        let mut touched = BTreeSet::new();
        for (channel, affected) in point.channels.iter().zip(affected) {
            let unsealed = Interval::new(point.sealed_until, Time::MAX);
            let far =
                self.months.rerouted().chain(self.is_resettled.then_some(Interval::ALWAYS)).reduce(Interval::hull);
            let far = far.and_then(|far| far.within(channel.read()?)?.within(unsealed));
            let earlier_peaks =
                affected.map_or(channel.earlier_peaks, |affected| self.earlier_peaks(channel, affected));
            findings.earlier_peaks.push(earlier_peaks);
            let near = match earlier_peaks == channel.earlier_peaks {
                true => affected.map(|affected| self.narrowed(channel, affected)),
                false => *affected,
            };
            let Some(changed) = near.into_iter().chain(far).reduce(Interval::hull) else { continue };
            let days = calendar.days(changed);
            for month in days.months() {
                touched.insert(month);
                let usage = self.months.month(month).0;
                let all = measurements(&point.id, channel.name(), &usage, days).filter(|_| self.publishes);
                let may_withdraw = channel.changed_late || far.is_some();
                let shown = all.filter(|day| may_withdraw || day.readings > 0 || day.coverage > Default::default());
                findings.outputs.extend(shown.map(|measurement| Output::Measurement(Box::new(measurement))));
            }
        }
        touched.into_iter().try_for_each(|month| self.signal(month, findings))
    }

    /// A fingerprint of the peaks of the affected days before the newest reading's. Hindsight can change the verdict
    /// on those, but rarely does, and they must not be published again for each reading.
    fn earlier_peaks(&self, channel: &Channel, affected: Interval) -> u32 {
        let calendar = self.months.setup.calendar;
        let days = Days::new(calendar.date(affected.from), calendar.date(channel.newest));
        let mut hasher = DefaultHasher::new();
        for month in days.months().filter(|_| self.publishes) {
            let usage = self.months.month(month).0;
            let peaks =
                usage.channels.get(channel.name()).and_then(|metered| metered.quarters.get(usage.positions(days)));
            for peak in peaks.unwrap_or_default().iter().flatten() {
                (peak.interval.from.0, peak.gigajoules.shown().0).hash(&mut hasher);
            }
        }
        hasher.finish() as u32
    }

    /// A reading that simply follows on changes only its own span. One that is late, or near a suspect one, can change
    /// all that is `affected`.
    fn narrowed(&self, channel: &Channel, affected: Interval) -> Interval {
        let Some(changed) = channel.changed.filter(|_| !channel.changed_late) else { return affected };
        let mut narrow = changed;
        for month in self.months.setup.calendar.days(affected).months() {
            let usage = self.months.month(month).0;
            let Some(metered) = usage.channels.get(channel.name()) else { continue };
            let is_near = |flag: &Flag| flag.last >= affected.from && flag.field.is_none_or(Field::is_register);
            if metered.flags.iter().any(is_near) {
                return affected;
            }
            let long = metered.registers.iter().flatten().flat_map(|register| &register.interpolated);
            for span in long.filter(|span| changed.from < span.to && span.to < changed.to) {
                narrow = narrow.hull(*span);
            }
        }
        narrow
    }

    /// Raises each of a month's signals once, however often the month is metered.
    fn signal(&self, month: Month, findings: &mut Findings) -> Result<(), StoreError> {
        let (usage, point) = (self.months.month(month).0, self.months.point);
        let flags = usage
            .channels
            .iter()
            .flat_map(|(name, channel)| channel.flags.iter().take(MOST_FLAGS).map(move |flag| (name, flag)));
        let mut signals: Vec<Signal> = flags.map(|(channel, flag)| self.suspect(flag).on(channel)).collect();
        signals.extend(self.site.watch_month(month));
        if point.read().is_some_and(|read| {
            read.to > usage.edges[1] && read.to <= usage.edges[usage.edges.len() - 1] + meterflow_model::time::DAY
        }) {
            let loss = signals
                .iter()
                .filter(|signal| signal.kind == SignalKind::LossesAboveTolerance)
                .filter_map(|signal| signal.value)
                .max();
            findings.loss = Some(
                loss.and_then(|percent| Exact::from(percent).scaled(2)).map_or(0, |loss| loss.clamp(1, 10_000) as u16),
            );
        }
        if signals.is_empty() {
            return Ok(());
        }
        let key = keys::month(keys::SIGNALLED, &point.id, month);
        let mut raised: BTreeSet<String> = self.months.state.get_json(&key)?.unwrap_or_default();
        let before = raised.len();
        for signal in
            signals.into_iter().map(|signal| Signal { period: Some(Period::Month(month)), ..signal }.raised(self.now))
        {
            if raised.insert(signal.id.split_once('/').map_or("", |(_, rest)| rest).to_owned()) {
                findings.outputs.push(Output::Signal(Box::new(signal)));
            }
        }
        if raised.len() > before {
            findings.write(key, &raised)?;
        }
        Ok(())
    }

    fn suspect(&self, flag: &Flag) -> Signal {
        let kind = if flag.cause == Cause::Tamper { SignalKind::Tamper } else { SignalKind::SuspectReading };
        let (what, first) = (flag.field.map_or("reading", Field::name), self.months.setup.calendar.show(flag.first));
        let message = format!("{} × {what} from {first}: {}", flag.count, flag.cause.describe());
        let code = flag
            .field
            .filter(|field| *field != Field::Energy)
            .map_or(flag.cause.to_string(), |field| format!("{}:{field}", flag.cause));
        Signal { to: Some(flag.last), ..Signal::new(kind, &self.months.point.id, flag.first, message).coded(code) }
    }
}

/// The measurements of some days of a month, and then that of the month.
pub(crate) fn measurements<'a>(
    point: &'a str,
    name: &'a str,
    usage: &'a MonthUsage,
    days: Days,
) -> impl Iterator<Item = Measurement> + 'a {
    let (first, whole) = (usage.month.first_day(), 0..usage.edges.len() - 1);
    let periods = usage.positions(days).map(move |at| (Grain::Day, (first + at as i32).to_string(), at..at + 1));
    periods.chain([(Grain::Month, usage.month.to_string(), whole)]).filter_map(move |(grain, period, at)| {
        Some(measurement((point, name), grain, period, usage, usage.channels.get(name)?, at))
    })
}

fn measurement(
    (point, name): (&str, &str),
    grain: Grain,
    period: String,
    usage: &MonthUsage,
    channel: &ChannelUsage,
    at: Range<usize>,
) -> Measurement {
    let interval = usage.interval(at.clone());
    let quantity = |field| Some(channel.register(field)?.curve.between(at.start, at.end).shown());
    let share = |millis: i64| Exact::ratio(millis, interval.length()).round(6).shown();
    let leading = channel.leading_register();
    let long = leading.into_iter().flat_map(|register| &register.interpolated).filter_map(|span| span.within(interval));
    let peak =
        channel.quarters.get(at.clone()).unwrap_or_default().iter().flatten().rev().max_by_key(|peak| &peak.gigajoules);
    let (tallies, loss) = (channel.tallies.get(at.clone()).unwrap_or_default(), usage.loss(name, at.clone()));
    Measurement {
        point: point.into(),
        channel: name.into(),
        grain,
        period,
        from: interval.from,
        to: interval.to,
        energy_gj: quantity(Field::Energy),
        volume_m3: quantity(Field::Volume),
        return_volume_m3: quantity(Field::ReturnVolume),
        makeup_volume_m3: quantity(Field::MakeupVolume),
        loss_m3: loss.as_ref().map(|loss| loss.lost.shown()),
        loss_percent: loss.and_then(|loss| Some(loss.percent()?.round(3).shown())),
        quarter_max_kw: peak.map(|peak| peak.kilowatts().round(6).shown()),
        quarter_max_time: peak.map(|peak| peak.interval.to),
        coverage: share(leading.map_or(0, |register| interval.length() - register.unmeasured_millis(interval))),
        interpolated: share(long.map(Interval::length).sum()),
        readings: tallies.iter().map(|tally| tally.readings as i32).sum(),
        ignored_readings: tallies.iter().map(|tally| tally.ignored as i32).sum(),
        gaps: tallies.iter().map(|tally| tally.gaps as i32).sum(),
    }
}
