//! What a point's readings show, month by month. It is metered on demand, by the code that bills.

use crate::Engine;
use crate::measure::{affected_times, measurements};
use crate::months::Months;
use crate::store::StoreError;
use meterflow_metering::{Cause, ChannelUsage, Flag, MonthUsage, Verdict, judge_quarters, load_curve};
use meterflow_model::events::Measurement;
use meterflow_model::reading::CHECK;
use meterflow_model::{Exact, Fixed, Interval, Month, Time};
use meterflow_settlement::{Meters, PointFacts, contracted_kw, rules::loss_tolerance_percent as loss_tolerance};
use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct Profile {
    pub time_zone: String,
    pub channels: Vec<String>,
    /// Those with readings or under a contract, up to the newest reading or close.
    pub months: Vec<Month>,
    pub facts: Vec<serde_json::Value>,
}

/// Time that no short span measures, or readings that were not accepted.
#[derive(Debug, Serialize)]
pub struct Stretch {
    pub channel: String,
    pub from: Time,
    pub to: Time,
    /// `interpolated` for a silence that the register bridged.
    pub cause: &'static str,
    pub about: String,
}

#[derive(Debug, Serialize)]
pub struct JudgedWindow {
    pub from: Time,
    pub to: Time,
    /// The mean kW of a quarter-hour; the GJ, or the m³ of gas, of a day. One step is taken off where that is due.
    pub value: Fixed,
    pub is_evidence: bool,
    /// What proves it, or why it is in doubt.
    pub verdict: &'static str,
    pub about: String,
}

impl JudgedWindow {
    fn new(window: Interval, value: Exact, verdict: Verdict) -> Self {
        Self {
            from: window.from,
            to: window.to,
            value: value.round(3).shown(),
            is_evidence: verdict.is_evidence(),
            verdict: verdict.name(),
            about: verdict.describe(),
        }
    }
}

#[derive(Debug, Serialize)]
pub struct Agreed {
    pub from: Time,
    pub to: Time,
    pub capacity_kw: Option<Fixed>,
    pub capacity_m3: Option<Fixed>,
    pub loss_tolerance_percent: Option<Fixed>,
}

#[derive(Debug, Default, Serialize)]
pub struct Curve {
    pub from: Time,
    pub to: Time,
    /// The start and the mean kW, as read, of each quarter-hour that is evidence.
    pub quarters: Vec<(Time, Fixed)>,
    /// The start, end and mean kW of each longer span.
    pub spans: Vec<(Time, Time, Fixed)>,
    pub agreed: Vec<Agreed>,
    pub gaps: Vec<Stretch>,
    pub rejected: Vec<Stretch>,
    /// Readings that count, but are worth a look: a tampered one, say.
    pub flagged: Vec<Stretch>,
    /// The quarter-hours that are no evidence, as they are in doubt or struck.
    pub doubts: Vec<JudgedWindow>,
    /// Each day's highest quarter-hour that is evidence, with what proves it.
    pub peaks: Vec<JudgedWindow>,
    /// The verdict on each whole day, where the terms read days.
    pub days: Vec<JudgedWindow>,
    /// The readings are dropped, so there are only daily figures.
    pub sealed: bool,
}

fn gaps_of(name: &str, channel: &ChannelUsage) -> Vec<Stretch> {
    let stretch = |time: Interval, cause, about: &str| Stretch {
        channel: name.into(),
        from: time.from,
        to: time.to,
        cause,
        about: about.into(),
    };
    let Some(register) = channel.leading_register() else { return Vec::new() };
    let unmeasured =
        register.unmeasured.iter().map(|time| stretch(time.interval, time.cause.name(), time.cause.describe()));
    let bridged = register
        .interpolated
        .iter()
        .map(|time| stretch(*time, "interpolated", "no reading was accepted, but the register kept counting"));
    let mut gaps: Vec<_> = unmeasured.chain(bridged).collect();
    gaps.sort_by_key(|gap| gap.from);
    gaps
}

impl Engine {
    /// `None` for a point that is unknown.
    fn with_months<T>(
        &self,
        point: &str,
        look: impl FnOnce(&Months<'_>, &PointFacts) -> Result<T, StoreError>,
    ) -> Result<Option<T>, StoreError> {
        let Some(at) = self.points.find(point) else { return Ok(None) };
        let facts = self.facts_of(at)?;
        let mut months = Months::new(&self.state, &self.points[at], facts.setup(&self.reference))?;
        months.survey(&affected_times(&months)?)?;
        let found = look(&months, &facts)?;
        months.check().map(|()| Some(found))
    }

    pub fn profile(&self, point: &str) -> Result<Option<Profile>, StoreError> {
        self.with_months(point, |months, facts| {
            let calendar = months.setup.calendar;
            // A reading at the stroke of midnight ends a month, and begins none.
            let read = months
                .point
                .read()
                .map(|read| calendar.days(Interval::new(read.from, (read.to - 1).max(read.from + 1))));
            let closed = meterflow_model::Days::new(meterflow_model::Date::MIN, self.meta.closed_until);
            let billed = facts.contracts().into_iter().filter_map(|(_, days)| days.within(closed));
            Ok(Profile {
                time_zone: calendar.zone.to_string(),
                channels: months.point.channels.iter().map(|channel| channel.name().into()).collect(),
                months: billed
                    .chain(read)
                    .reduce(|all, days| all.hull(days))
                    .iter()
                    .flat_map(|days| days.months())
                    .collect(),
                facts: facts
                    .all()
                    .iter()
                    .filter(|fact| fact.body.is_some())
                    .filter_map(|fact| fact.json.parse().ok())
                    .collect(),
            })
        })
    }

    /// Each channel's days, and then its month.
    pub fn measurements(&self, point: &str, month: Month) -> Result<Option<Vec<Measurement>>, StoreError> {
        self.with_months(point, |months, _| {
            let usage = months.month(month).0;
            Ok(usage.channels.keys().flat_map(|name| measurements(point, name, &usage, month.days())).collect())
        })
    }

    /// Time that has not come yet is no gap.
    pub fn gaps(&self, point: &str, month: Month, now: Time) -> Result<Option<Vec<Stretch>>, StoreError> {
        self.with_months(point, |months, facts| {
            let (usage, calendar) = (months.month(month).0, months.setup.calendar);
            let gaps = months.point.channels.iter().flat_map(|channel| {
                match usage.channels.get(channel.name()).filter(|metered| metered.leading_register().is_some()) {
                    Some(metered) => gaps_of(channel.name(), metered),
                    None => {
                        let (Interval { from, to }, cause) = (calendar.interval(month.days()), Cause::NoReading);
                        vec![Stretch {
                            channel: channel.name().into(),
                            from,
                            to,
                            cause: cause.name(),
                            about: cause.describe().into(),
                        }]
                    }
                }
            });
            let supplied = facts
                .contracts()
                .into_iter()
                .map(|(_, days)| calendar.interval(days))
                .reduce(Interval::hull)
                .unwrap_or(Interval::ALWAYS);
            let clipped = gaps.filter_map(|gap| {
                let time = Interval::new(gap.from, gap.to.min(now)).within(supplied)?;
                let is_overdue = gap.to <= now || time.length() > months.setup.limits_at(time.from).gap_after();
                is_overdue.then_some(Stretch { from: time.from, to: time.to, ..gap })
            });
            Ok(clipped.collect())
        })
    }

    pub fn curve(&self, point: &str, name: &str, month: Month, now: Time) -> Result<Option<Curve>, StoreError> {
        let gaps = self.gaps(point, month, now)?.into_iter().flatten().filter(|gap| gap.channel == name).collect();
        self.with_months(point, |months, facts| {
            let (calendar, usage) = (months.setup.calendar, months.month(month).0);
            let whole = calendar.interval(month.days());
            let agreed = facts.contracts().into_iter().filter_map(|(contract, days)| {
                let Interval { from, to } = calendar.interval(days).within(whole)?;
                let terms = self.reference.terms(&contract.terms, calendar.date(from));
                let loss_tolerance_percent =
                    terms.and_then(|terms| loss_tolerance(terms, contract)).map(|percent| percent.shown());
                Some(Agreed {
                    from,
                    to,
                    capacity_kw: contracted_kw(contract).map(|kw| kw.fixed()),
                    capacity_m3: contract.capacity_m3.map(|flow| flow.fixed()),
                    loss_tolerance_percent,
                })
            });
            let metered = usage.channels.get(name);
            let flags = |still_counts: bool| {
                let all = metered.into_iter().flat_map(|channel| &channel.flags);
                all.filter(|flag| flag.cause.still_counts() == still_counts).map(|flag| flagged(name, flag)).collect()
            };
            let peaks = metered.into_iter().flat_map(|channel| channel.quarters.iter().flatten());
            let peaks = peaks.map(|peak| JudgedWindow::new(peak.interval, peak.kilowatts(), peak.judgement.verdict));
            let sealed = whole.to <= months.point.sealed_until;
            let mut curve = Curve {
                from: whole.from,
                to: whole.to,
                agreed: agreed.collect(),
                gaps,
                rejected: flags(false),
                flagged: flags(true),
                peaks: peaks.collect(),
                days: metered.map(|channel| judged_days(&usage, channel)).unwrap_or_default(),
                sealed,
                ..Curve::default()
            };
            if sealed {
                let in_doubt = metered.into_iter().flat_map(|channel| channel.quarters_in_doubt.iter().flatten());
                curve.doubts = in_doubt
                    .map(|peak| JudgedWindow::new(peak.interval, peak.kilowatts(), peak.judgement.verdict))
                    .collect();
            } else {
                draw_load(&mut curve, months, name, month)?;
            }
            Ok(curve)
        })
    }
}

fn flagged(channel: &str, flag: &Flag) -> Stretch {
    let what = flag.field.map_or("reading", |field| field.name());
    let about = format!("{} × {what}: {}", flag.count, flag.cause.describe());
    Stretch { channel: channel.into(), from: flag.first, to: flag.last, cause: flag.cause.name(), about }
}

fn judged_days(usage: &MonthUsage, channel: &ChannelUsage) -> Vec<JudgedWindow> {
    let Some(register) = channel.registers.iter().flatten().find(|register| !register.days.is_empty()) else {
        return Vec::new();
    };
    let judged = register.days.iter().enumerate().filter_map(|(at, judgement)| {
        let judgement = judgement.as_ref()?;
        let quantity = register.curve.between(at, at + 1) - judgement.step.clone().unwrap_or(Exact::ZERO);
        Some(JudgedWindow::new(usage.interval(at..at + 1), quantity, judgement.verdict))
    });
    judged.collect()
}

/// Fills in all that needs the raw readings.
fn draw_load(curve: &mut Curve, months: &Months<'_>, name: &str, month: Month) -> Result<(), StoreError> {
    let mut loaded = Vec::new();
    for channel in months.point.channels.iter().filter(|channel| channel.is(name) || channel.is(CHECK)) {
        loaded.push((channel.name(), months.series(channel, Interval::new(curve.from, curve.to))?.0));
    }
    let channels: Vec<_> = loaded.iter().map(|(name, series)| (*name, series)).collect();
    let shown = |kw: Fixed| Exact::from(kw).round(3).shown();
    for quarter in judge_quarters(month, name, &channels, &months.setup) {
        match quarter.verdict.is_evidence() {
            true => curve.quarters.push((quarter.interval.from, shown(quarter.kw_as_read))),
            false => curve.doubts.push(JudgedWindow::new(quarter.interval, quarter.kw.into(), quarter.verdict)),
        }
    }
    if let Some((_, series)) = channels.iter().find(|(channel, _)| *channel == name) {
        let (_, spans) = load_curve(month, name, series, &months.setup);
        curve.spans = spans.into_iter().map(|(time, kw)| (time.from, time.to, shown(kw))).collect();
    }
    Ok(())
}
