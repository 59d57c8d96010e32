//! Meters one month of one point.

use super::channel::Summariser;
use super::days::judge_days;
use super::peaks::{Evidence, HotWater, instants};
use super::tracked::Tracked;
use crate::amounts::{QUARTER_UNITS_PER_KW, UNITS_PER_GIGAJOULE};
use crate::proof::{Judge, longest_evidence};
use crate::spans::Spans;
use crate::{ChannelUsage, Curve, Limits, MonthUsage, Peak, Run, Series, Setup, Verdict};
use meterflow_model::reading::{CHECK, HOT_WATER, MAIN};
use meterflow_model::time::{HOUR, QUARTER_HOUR};
use meterflow_model::{Exact, Field, Fixed, Interval, Month, Time};

/// The days of a month.
struct MonthDays<'a> {
    setup: &'a Setup,
    /// The start of each day, and the end of the last.
    edges: Vec<Time>,
    whole: Interval,
}

impl<'a> MonthDays<'a> {
    fn new(month: Month, setup: &'a Setup) -> Self {
        let dates = month.days();
        let edges = dates.iter().chain([dates.to]).map(|date| setup.calendar.start(date)).collect();
        Self { setup, edges, whole: setup.calendar.interval(dates) }
    }

    fn each(&self) -> impl Iterator<Item = Interval> {
        self.edges.windows(2).map(|day| Interval::new(day[0], day[1]))
    }

    fn on_any_day(&self, wants: fn(&Limits) -> bool) -> bool {
        self.edges.iter().any(|edge| wants(self.setup.limits_at(*edge)))
    }

    fn track_check(&self, channels: &[(&'a str, &'a Series)]) -> Option<Tracked<'a>> {
        let (name, series) = channels.iter().find(|(name, _)| *name == CHECK)?;
        Some(Tracked::new(name, series, self.setup, self.whole, None))
    }

    /// A check meter is a witness of `main`.
    fn track(&self, name: &'a str, series: &'a Series, check: Option<&'a Tracked<'a>>) -> Tracked<'a> {
        Tracked::new(name, series, self.setup, self.whole, check.filter(|_| name == MAIN))
    }
}

/// A channel's energy and its judge. A channel that has no energy can still have the meter's own maxima.
struct Heat<'a> {
    tracked: &'a Tracked<'a>,
    energy: &'a Spans,
    judge: Judge<'a>,
}

static NO_SPANS: Spans = Spans::NONE;

impl<'a> Heat<'a> {
    fn of(tracked: &'a Tracked<'a>) -> Self {
        let energy = tracked.register(Field::Energy).unwrap_or(&NO_SPANS);
        Self { tracked, energy, judge: Judge::new(energy, tracked.witnesses_of(Field::Energy)) }
    }

    fn windows(&'a self, days: &MonthDays<'_>, length: i64) -> Evidence<'a> {
        Evidence::new(self.tracked, self.energy, &self.judge, days.whole, length)
    }
}

/// Each series must reach as far beyond the month as [`crate::context`] asks.
pub fn meter(month: Month, channels: &[(&str, &Series)], setup: &Setup) -> MonthUsage {
    let days = MonthDays::new(month, setup);
    let check = days.track_check(channels);
    let others = channels.iter().filter(|(name, _)| *name != CHECK);
    let others: Vec<Tracked<'_>> = others.map(|(name, series)| days.track(name, series, check.as_ref())).collect();
    let heats: Vec<Heat<'_>> = others.iter().chain(&check).map(Heat::of).collect();
    let heat_of = |name: &str| heats.iter().find(|heat| heat.tracked.screened.channel == name);

    let mut usage = MonthUsage {
        month,
        edges: days.edges.clone(),
        channels: heats.iter().map(|heat| (heat.tracked.screened.channel.into(), summarise(heat, &days))).collect(),
        joint_quarters: Vec::new(),
        hours: Vec::new(),
        checked: Vec::new(),
        joint_quarters_in_doubt: Vec::new(),
        hours_in_doubt: Vec::new(),
        idle_protocols: idle_protocols(&heats, &days),
        is_examined: true,
    };
    if let Some(check) = heat_of(CHECK) {
        usage.checked = checked(&usage, check.energy, &days);
    }
    if let Some(main) = heat_of(MAIN) {
        if days.on_any_day(|limits| limits.hot_water_meter) {
            (usage.joint_quarters, usage.joint_quarters_in_doubt) =
                joint(main, heat_of(HOT_WATER), &days, QUARTER_HOUR);
        }
        if days.on_any_day(|limits| limits.steam) {
            (usage.hours, usage.hours_in_doubt) = joint(main, heat_of(HOT_WATER), &days, HOUR);
        }
    }
    usage
}

fn summarise(heat: &Heat<'_>, days: &MonthDays<'_>) -> ChannelUsage {
    let tracked = heat.tracked;
    let mut usage = Summariser { tracked, edges: &days.edges, month: days.whole }.summarise();
    let quarters = heat.windows(days, QUARTER_HOUR);
    let only_part = |parts: Option<Vec<Peak>>| parts?.pop();
    let daily = |excused: &[Interval]| {
        let daily = days.each().map(|day| quarters.highest(day, excused, None));
        daily.map(|highest| (only_part(highest.proven), only_part(highest.in_doubt))).unzip()
    };
    (usage.quarters, usage.quarters_in_doubt) = daily(&[]);
    if days.setup.excused.iter().any(|excuse| excuse.overlaps(days.whole)) {
        let (proven, in_doubt) = daily(&days.setup.excused);
        usage.unexcused_quarters = Some(proven);
        usage.quarters_in_doubt = in_doubt;
    }
    usage.instants = instants(tracked, &days.edges);

    let field = tracked.billed_field();
    if days.on_any_day(|limits| limits.bounds.judges_days)
        && let (Some(spans), Some(register)) = (tracked.register(field), &mut usage.registers[field as usize])
    {
        register.days = judge_days(&Judge::new(spans, tracked.witnesses_of(field)), field, spans, &days.edges);
    }
    usage
}

type DailyPeaks = Vec<Option<Vec<Peak>>>;

/// The billing channels, added window by window: each day's proven peak, and its peak in doubt.
fn joint(main: &Heat<'_>, hot_water: Option<&Heat<'_>>, days: &MonthDays<'_>, length: i64) -> (DailyPeaks, DailyPeaks) {
    let heating = main.windows(days, length);
    let water = hot_water.map(|heat| heat.windows(days, length));
    let water = HotWater { evidence: water.as_ref() };
    let daily = days.each().map(|day| heating.highest(day, &days.setup.excused, Some(water)));
    daily.map(|highest| (highest.proven, highest.in_doubt)).unzip()
}

fn idle_protocols(heats: &[Heat<'_>], days: &MonthDays<'_>) -> Vec<Time> {
    let times = days.setup.protocols.iter().map(|protocol| protocol.time);
    let mut idle: Vec<Time> = times.filter(|time| days.whole.contains(*time - 1)).collect();
    if idle.is_empty() {
        return idle;
    }
    for heat in heats {
        let mut judged: Vec<Interval> = Vec::new();
        let lengths = [QUARTER_HOUR].into_iter().chain(days.on_any_day(|limits| limits.steam).then_some(HOUR));
        for length in lengths {
            judged.extend(heat.windows(days, length).candidates(days.whole).iter().map(|window| window.interval()));
        }
        if let Some(spans) = heat.tracked.register(heat.tracked.billed_field())
            && days.on_any_day(|limits| limits.bounds.judges_days)
        {
            judged.extend(days.each().filter(|day| super::days::covering_spans(spans, *day).is_some()));
        }
        let has_instants = heat.tracked.screened.has(Field::Peak);
        idle.retain(|time| !has_instants && !judged.iter().any(|window| window.contains(*time - 1)));
    }
    idle
}

/// Each day's GJ on the check meter in the time that `main` left unmeasured.
fn checked(usage: &MonthUsage, check: &Spans, days: &MonthDays<'_>) -> Vec<Option<Exact>> {
    let main = usage.register(MAIN, Field::Energy).or(usage.register(MAIN, Field::ReturnVolume));
    let unmeasured: Vec<Interval> = match main {
        Some(register) => register.unmeasured.iter().map(|time| time.interval).collect(),
        None => vec![Interval::ALWAYS],
    };
    let measured = |time: Interval| {
        let curve = Curve::new(check.covering(time)?, &[time.from, time.to], UNITS_PER_GIGAJOULE, |span| span.amount);
        Some(curve.between(0, 1))
    };
    days.each().map(|day| unmeasured.iter().filter_map(|time| time.within(day)).map(measured).sum()).collect()
}

/// A quarter-hour that short spans cover, or that the meter registered.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct JudgedQuarter {
    pub interval: Interval,
    pub kw_as_read: Fixed,
    /// With one step taken off, where that is due.
    pub kw: Fixed,
    pub verdict: Verdict,
}

/// Every quarter-hour of one of the channels, where [`meter`] keeps only each day's highest.
pub fn judge_quarters(month: Month, channel: &str, channels: &[(&str, &Series)], setup: &Setup) -> Vec<JudgedQuarter> {
    let Some((name, series)) = channels.iter().find(|(name, _)| *name == channel) else { return Vec::new() };
    let days = MonthDays::new(month, setup);
    let check = days.track_check(channels);
    let tracked = days.track(name, series, check.as_ref());
    let heat = Heat::of(&tracked);
    let quarters = heat.windows(&days, QUARTER_HOUR);
    let judged = days.each().flat_map(|day| quarters.candidates(day)).map(|quarter| JudgedQuarter {
        interval: quarter.interval(),
        kw_as_read: Fixed(quarter.units_as_read() / QUARTER_UNITS_PER_KW),
        kw: Fixed(quarter.units() / QUARTER_UNITS_PER_KW),
        verdict: quarter.verdict(),
    });
    judged.collect()
}

type Powers = Vec<(Interval, Fixed)>;

/// The mean power of each quarter-hour that is evidence, and of each longer span, in kW.
pub fn load_curve(month: Month, channel: &str, series: &Series, setup: &Setup) -> (Powers, Powers) {
    let judged = judge_quarters(month, channel, &[(channel, series)], setup);
    let proven = judged.into_iter().filter(|quarter| quarter.verdict.is_evidence());
    let days = MonthDays::new(month, setup);
    let tracked = days.track(channel, series, None);
    let mut long_spans = Vec::new();
    for span in tracked.register(Field::Energy).unwrap_or(&NO_SPANS).overlapping(days.whole) {
        if span.length() > longest_evidence(QUARTER_HOUR)
            && let Some(interval) = span.interval.within(days.whole)
        {
            long_spans.push((interval, Fixed(span.pace().over(QUARTER_HOUR) / QUARTER_UNITS_PER_KW)));
        }
    }
    (proven.map(|quarter| (quarter.interval, quarter.kw)).collect(), long_spans)
}

/// The runs of all a channel's registers, from the readings around its landmarks. See [`crate::context`].
pub fn runs_of(channel: &str, series: &Series, setup: &Setup) -> Vec<Run> {
    let tracked = Tracked::new(channel, series, setup, Interval::ALWAYS, None);
    let mut runs: Vec<Run> = tracked.registers().flat_map(|(_, spans)| &spans.runs).copied().collect();
    runs.sort_unstable();
    runs.dedup();
    runs
}
