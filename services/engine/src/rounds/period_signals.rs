//! Signals what a new settlement of a period changes besides its amounts: held lines, released lines and notices.

use super::months::MeteredMonths;
use crate::output::Outbox;
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::{Interval, Period, Time};
use meterflow_settlement::Hold;

pub(super) struct PeriodSignals<'a> {
    months: &'a MeteredMonths<'a>,
    period: Period,
    now: Time,
}

impl<'a> PeriodSignals<'a> {
    pub fn new(months: &'a MeteredMonths<'a>, period: Period, now: Time) -> Self {
        Self { months, period, now }
    }

    /// Lines that go on being held for another reason are signalled as held again, and not as released.
    pub fn raise_changed_holds(&self, before: &[Hold], after: &[Hold], outbox: &mut Outbox) {
        for hold in after {
            if !before.contains(hold) {
                outbox.send_raised(self.hold_signal(SignalKind::LineHeld, hold, "is held; it lacks"));
            }
        }
        for hold in before {
            let is_still_held = after.iter().any(|other| other.customer == hold.customer && other.codes == hold.codes);
            if !is_still_held {
                outbox.send_raised(self.hold_signal(SignalKind::LineReleased, hold, "is released; it lacked"));
            }
        }
    }

    fn hold_signal(&self, kind: SignalKind, hold: &Hold, predicate: &str) -> Signal {
        let code = hold.codes.first().map(String::as_str);
        let message = format!("{} for {} {predicate} {}", code.unwrap_or("every line"), hold.period, hold.missing);
        let signal = Signal::new(kind, self.months.point().id(), self.now, message).with_code(code.unwrap_or("all"));
        let signal = Signal { period: Some(hold.period), ..signal }.raised(self.now);
        // One visit can hold the same line in several periods, and their signals must differ in their ids.
        Signal { id: format!("{}/{}", signal.id, hold.period), ..signal }
    }

    /// Returns the ids of all the notices, the known ones too.
    pub fn raise_new_notices(&self, known_ids: &[String], notices: Vec<Signal>, outbox: &mut Outbox) -> Vec<String> {
        let mut ids = Vec::new();
        for notice in notices {
            let notice = Signal { period: Some(self.period), ..notice }.raised(self.now);
            ids.push(notice.id.clone());
            if !known_ids.contains(&notice.id) {
                outbox.send_raised(notice);
            }
        }
        ids
    }

    /// A month that was sealed before peaks needed proof cannot be examined by a resettle, and must not seem to be.
    pub fn raise_if_summary_is_unexamined(&self, outbox: &mut Outbox) {
        let Period::Month(month) = self.period else { return };
        if !self.months.is_sealed(month) || self.months.usage(month).is_examined {
            return;
        }
        let message = format!(
            "{month} is settled from the summary that an earlier version made: its readings are dropped, so its \
             peaks and quantities are not examined again"
        );
        let Interval { from, to } = self.months.interval(month);
        let signal = Signal::new(SignalKind::SummaryKept, self.months.point().id(), from, message);
        outbox.raise(Signal { to: Some(to), period: Some(self.period), ..signal }, self.now);
    }
}
