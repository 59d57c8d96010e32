//! The days of a stretch on which some volume registers measured the same time, so that they can be subtracted.

use crate::calc::Calc;
use crate::missing::{Missing, Outcome};
use crate::scope::Stretch;
use meterflow_metering::{Cause, Unmeasured};
use meterflow_model::{Days, Field, Interval};

pub struct MeasuredPart<'a> {
    stretch: &'a Stretch<'a>,
    pub channel: &'a str,
    pub days: Vec<Days>,
    /// The first time that a meter fault leaves out.
    left_out: Option<Interval>,
}

impl<'a> MeasuredPart<'a> {
    /// Readings that are merely missing may still come, so they hold the line. Those of a faulty meter never will, and
    /// time without supply needs none.
    pub fn of(stretch: &'a Stretch<'a>, channel: &'a str, fields: &[Field]) -> Outcome<Self> {
        let site = stretch.site;
        let mut left_out = None;
        for &field in fields {
            for time in unmeasured(stretch, channel, field, stretch.days) {
                if !is_lost_to_a_fault(stretch, channel, field, time) {
                    return Err(Missing(format!("readings of `{field}` on {channel} from {}", site.show(time))));
                }
                left_out.get_or_insert(time);
            }
        }
        let days = if left_out.is_none() { vec![stretch.days] } else { comparable_days(stretch, channel, fields) };
        Ok(Self { stretch, channel, days, left_out })
    }

    pub fn tonnes(&self, field: Field) -> Outcome<Calc> {
        self.days.iter().map(|days| self.stretch.tonnes(self.channel, field, *days)).sum()
    }

    /// Says so if a meter fault left any time out.
    pub fn with_note(&self, lost: Calc) -> Calc {
        let Some(time) = self.left_out else { return lost };
        let shown = self.stretch.site.show(time);
        lost.noted(format!("Only the measured part is billed: a meter fault hides any loss from {shown}."))
    }
}

/// Whether a register lacks any of a stretch's time of supply for which no reading will come.
pub fn lost_any_to_a_fault(stretch: &Stretch<'_>, channel: &str, field: Field) -> bool {
    let times = unmeasured(stretch, channel, field, stretch.days);
    times.into_iter().any(|time| is_lost_to_a_fault(stretch, channel, field, time))
}

/// Whether a `meter_fault` accounts for some unmeasured time, in a month of which the register measured a part. The
/// whole month is looked at, so that the answer is the same wherever it is cut.
fn is_lost_to_a_fault(stretch: &Stretch<'_>, channel: &str, field: Field, time: Interval) -> bool {
    let site = stretch.site;
    let billed_days = stretch.all_in_month(stretch.month).map(|other| other.days).fold(stretch.days, Days::hull);
    let of_month = site.unmeasured(channel, field, billed_days);
    let is_faulty = |gap: &Unmeasured| gap.cause == Cause::MeterFault || site.has_meter_fault(channel, gap.interval);
    let unmeasured_millis: i64 = of_month.iter().map(|gap| gap.interval.length()).sum();
    unmeasured_millis < site.calendar.interval(billed_days).length()
        && of_month.iter().any(|gap| gap.interval.overlaps(time) && is_faulty(gap))
}

/// The runs of days on which all the registers lack the same time, if any.
fn comparable_days(stretch: &Stretch<'_>, channel: &str, fields: &[Field]) -> Vec<Days> {
    let mut runs: Vec<Days> = Vec::new();
    for date in stretch.days.iter() {
        let day = Days::one(date);
        let measured_in =
            |field| stretch.site.calendar.interval(day).without(&unmeasured(stretch, channel, field, day));
        if fields.windows(2).any(|pair| measured_in(pair[0]) != measured_in(pair[1])) {
            continue;
        }
        match runs.last_mut() {
            Some(run) if run.to == date => run.to = date + 1,
            _ => runs.push(day),
        }
    }
    runs
}

fn unmeasured(stretch: &Stretch<'_>, channel: &str, field: Field, days: Days) -> Vec<Interval> {
    stretch.unmeasured_in_supply(channel, field, days).into_iter().map(|time| time.interval).collect()
}
