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
        let widened = |time: Interval| -> Result<Interval, StoreError> {
            let from = if time.from > read.from { reach(time.from)?.from.max(read.from) } else { time.from };
            let to = if time.to < read.to { reach(time.to)?.to.min(read.to) } else { read.to };
            Ok(Interval::new(from, to.max(from + 1)))
        };
        // A reading can put its neighbours off the track, and that bears on the proof of theirs.
        Ok(Some(widened(widened(changed)?)?))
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
            let affected = affected.map(|affected| self.with_troubled_months(channel, affected));
            let earlier_days = affected.map_or(channel.earlier_days, |affected| self.earlier_days(channel, affected));
            findings.earlier_days.push(earlier_days);
            let follows_on = !channel.changed_late && earlier_days == channel.earlier_days;
            let near = if follows_on { channel.changed } else { affected };
            let far = far.map(|far| self.whole_months(channel, self.with_months_beside(far)));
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

    /// Any two jumps of a month can be a pair, so where there are some, a reading can bear on all of its days.
    fn with_troubled_months(&self, channel: &Channel, affected: Interval) -> Interval {
        let is_troubled = |month: Month| {
            let usage = self.months.month(month).0;
            let mut flags = usage.channels.get(channel.name()).into_iter().flat_map(|metered| &metered.flags);
            flags.any(|flag| flag.cause.reaches_far())
        };
        let mut months = self.months.setup.calendar.days(affected).months();
        let had_jumps = self.months.has_new_landmarks && channel.changed_late;
        if had_jumps || months.any(is_troubled) { self.whole_months(channel, affected) } else { affected }
    }

    /// The months on each side are metered with some of a time's readings too.
    fn with_months_beside(&self, time: Interval) -> Interval {
        let calendar = self.months.setup.calendar;
        let days = calendar.days(time);
        let beside = [days.from.month() - 1, days.last().month() + 1].into_iter();
        let reaching = beside.filter(|month| self.months.month(*month).1.overlaps(time));
        let unsealed = reaching
            .map(|month| calendar.interval(month.days()))
            .filter(|month| month.from >= self.months.point.sealed_until);
        let read = self.months.point.read().unwrap_or(time);
        unsealed.filter_map(|month| month.within(read)).fold(time, Interval::hull)
    }

    /// As far as the channel's readings reach, and are not dropped.
    fn whole_months(&self, channel: &Channel, time: Interval) -> Interval {
        let calendar = self.months.setup.calendar;
        let days = calendar.days(time);
        let months = calendar.interval(Days::new(days.from.month().first_day(), days.last().month().days().to));
        let kept = Interval::new(channel.oldest.max(self.months.point.sealed_until), channel.newest + 1);
        months.within(kept).map_or(time, |months| months.hull(time))
    }

    /// A fingerprint of the affected days before those of the changed readings. Hindsight can change them, but rarely
    /// does, and they must not be published again for each reading.
    fn earlier_days(&self, channel: &Channel, affected: Interval) -> u32 {
        let calendar = self.months.setup.calendar;
        // After a late reading all the affected days are published anyway.
        let Some(changed) = channel.changed else { return 0 };
        if channel.changed_late || !self.publishes {
            return 0;
        }
        let days = Days::new(calendar.date(affected.from), calendar.date(changed.from));
        let mut hasher = DefaultHasher::new();
        for month in days.months() {
            let usage = self.months.month(month).0;
            let Some(metered) = usage.channels.get(channel.name()) else { continue };
            for at in usage.positions(days) {
                let peak = metered.quarters.get(at).and_then(Option::as_ref);
                peak.map(|peak| (peak.interval.from.0, peak.gigajoules.shown().0)).hash(&mut hasher);
                metered.tallies.get(at).map(|tally| tally.ignored).hash(&mut hasher);
                for register in metered.registers.iter().flatten() {
                    register.curve.between(at, at + 1).shown().0.hash(&mut hasher);
                    register.unmeasured_millis(usage.interval(at..at + 1)).hash(&mut hasher);
                }
            }
        }
        hasher.finish() as u32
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
