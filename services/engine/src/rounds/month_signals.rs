//! Signals what is wrong in a metered month. Each signal is raised once, however often the month is metered.

use super::months::MeteredMonths;
use super::visit_result::Staged;
use crate::fleet::ExcessLoss;
use crate::storage::{Key, StoreError};
use meterflow_metering::{Cause, Flag};
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::time::DAY;
use meterflow_model::{Field, Month, Period, Time};
use meterflow_settlement::Site;
use std::collections::BTreeSet;

/// A channel's month of nonsense is not worth more signals than this. Its measurements and explanations count it all.
const MOST_FLAGS: usize = 1000;

pub(super) struct MonthSignals<'a> {
    months: &'a MeteredMonths<'a>,
    site: &'a Site<'a>,
    now: Time,
}

impl<'a> MonthSignals<'a> {
    pub fn new(months: &'a MeteredMonths<'a>, site: &'a Site<'a>, now: Time) -> Self {
        Self { months, site, now }
    }

    /// Returns the loss of the point's current month, if that is among them.
    pub fn raise(&self, months: &BTreeSet<Month>, staged: &mut Staged) -> Result<Option<ExcessLoss>, StoreError> {
        let mut current_loss = None;
        for &month in months {
            let signals = self.signals_of(month);
            if self.is_current(month) {
                current_loss = Some(highest_loss(&signals));
            }
            self.raise_new(month, signals, staged)?;
        }
        Ok(current_loss)
    }

    fn signals_of(&self, month: Month) -> Vec<Signal> {
        let mut signals = Vec::new();
        for (channel, metered) in &self.months.usage(month).channels {
            for flag in metered.flags.iter().take(MOST_FLAGS) {
                signals.push(self.flag_signal(flag).with_channel(channel));
            }
        }
        signals.extend(self.site.watch_month(month));
        signals
    }

    fn flag_signal(&self, flag: &Flag) -> Signal {
        let kind = if flag.cause == Cause::Tamper { SignalKind::Tamper } else { SignalKind::SuspectReading };
        let what = flag.field.map_or("reading", Field::name);
        let first = self.months.calendar().show(flag.first);
        let message = format!("{} × {what} from {first}: {}", flag.count, flag.cause.describe());
        let code = match flag.field {
            None | Some(Field::Energy) => flag.cause.to_string(),
            Some(field) => format!("{}:{field}", flag.cause),
        };
        let signal = Signal::new(kind, self.months.point().id(), flag.first, message).with_code(code);
        Signal { to: Some(flag.last), ..signal }
    }

    /// A month is the point's current one once its readings cover the first day, and until a day after its end.
    fn is_current(&self, month: Month) -> bool {
        let Some(extent) = self.months.point().extent() else { return false };
        let usage = self.months.usage(month);
        let first_day_end = usage.edges[1];
        let month_end = usage.edges[usage.edges.len() - 1];
        first_day_end < extent.to && extent.to <= month_end + DAY
    }

    fn raise_new(&self, month: Month, signals: Vec<Signal>, staged: &mut Staged) -> Result<(), StoreError> {
        if signals.is_empty() {
            return Ok(());
        }
        let key = Key::RaisedSignals { point: self.months.point().id(), month };
        let mut raised: BTreeSet<String> = self.months.state().get_json(key)?.unwrap_or_default();
        let known_count = raised.len();
        for signal in signals {
            let signal = Signal { period: Some(Period::Month(month)), ..signal }.raised(self.now);
            let is_new = raised.insert(id_within_point(&signal).to_owned());
            if is_new {
                staged.outbox.send_raised(signal);
            }
        }
        if raised.len() > known_count {
            staged.put_json(key, &raised)?;
        }
        Ok(())
    }
}

/// A signal's id starts with its point, which the key of the record has already.
fn id_within_point(signal: &Signal) -> &str {
    signal.id.split_once('/').map_or(&signal.id, |(_point, rest)| rest)
}

fn highest_loss(signals: &[Signal]) -> ExcessLoss {
    let losses = signals.iter().filter(|signal| signal.kind == SignalKind::LossesAboveTolerance);
    losses.filter_map(|signal| signal.value).max().map_or(ExcessLoss::TOLERATED, ExcessLoss::above_tolerance)
}
