//! The days of a stretch on which some volume registers measured the same time, so that they can be subtracted.

use crate::calc::Calc;
use crate::missing::{Missing, Outcome};
use crate::scope::Stretch;
use meterflow_model::{Days, Field, Interval};

pub struct MeasuredPart<'a> {
    stretch: &'a Stretch<'a>,
    pub channel: &'a str,
    pub days: Vec<Days>,
    /// The first time that a meter fault leaves out.
    left_out: Option<Interval>,
}

impl<'a> MeasuredPart<'a> {
    /// Readings that are merely missing may still come, so they hold the line. Those of a faulty meter never will.
    pub fn of(stretch: &'a Stretch<'a>, channel: &'a str, fields: &[Field]) -> Outcome<Self> {
        let site = stretch.site;
        let whole_stretch = site.calendar.interval(stretch.days);
        let mut left_out = None;
        for &field in fields {
            for time in unmeasured(stretch, channel, field, stretch.days) {
                if !site.has_meter_fault(channel, time) || time == whole_stretch {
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

/// The runs of days on which all the registers lack the same time, if any.
fn comparable_days(stretch: &Stretch<'_>, channel: &str, fields: &[Field]) -> Vec<Days> {
    let mut runs: Vec<Days> = Vec::new();
    for date in stretch.days.iter() {
        let lacking_in = |field| unmeasured(stretch, channel, field, Days::one(date));
        if fields.windows(2).any(|pair| lacking_in(pair[0]) != lacking_in(pair[1])) {
            continue;
        }
        match runs.last_mut() {
            Some(run) if run.to == date => run.to = date + 1,
            _ => runs.push(Days::one(date)),
        }
    }
    runs
}

fn unmeasured(stretch: &Stretch<'_>, channel: &str, field: Field, days: Days) -> Vec<Interval> {
    stretch.site.unmeasured(channel, field, days).into_iter().map(|time| time.interval).collect()
}
