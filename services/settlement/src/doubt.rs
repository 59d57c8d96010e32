//! A peak in doubt is not billed, and not lost: a signal gives its cause, and what it would cost.
//!
//! The cost comes from the overrun rule itself, run once as it bills and once with the month's doubts admitted.

use crate::Site;
use crate::line::Sheet;
use crate::rule::Bill;
use crate::scope::Scope;
use meterflow_metering::{Doubt, MonthUsage};
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::reading::{HOT_WATER, MAIN};
use meterflow_model::{Date, Days, Exact, Interval, Money, Month};

/// How an overrun rule is run for a signal, and not for a bill. A yearly rule does not wait for its year's close.
#[derive(Clone, Copy)]
pub struct Trial {
    /// The days whose peaks in doubt count.
    admitted: Option<Days>,
    /// The one month of the year to look at; otherwise, all that are closed.
    only: Option<Month>,
}

/// The window on which an overrun would be billed, if it is in doubt.
#[derive(Clone, Copy)]
pub struct DoubtedWindow {
    pub window: Interval,
    pub doubt: Doubt,
}

impl Site<'_> {
    pub(crate) fn admits_doubt_on(&self, date: Date) -> bool {
        self.trial.get().and_then(|trial| trial.admitted).is_some_and(|days| days.contains(date))
    }

    pub(crate) fn is_on_trial(&self) -> bool {
        self.trial.get().is_some()
    }

    /// Whether a yearly rule looks at a month at all.
    pub(crate) fn looks_at(&self, month: Month) -> bool {
        self.trial.get().and_then(|trial| trial.only).is_none_or(|only| only == month)
    }
}

/// The signal for the costliest peak in doubt of a scope's month, under the overrun rule `bill`.
pub(crate) fn peak_in_doubt(scope: &Scope<'_>, bill: Bill) -> Option<Signal> {
    let has_two_meters = scope.contract.has_hot_water_meter();
    if !has_two_meters && !scope.month_days.months().any(|month| has_doubts(&scope.site.usage(month))) {
        return None;
    }
    let admitted = Some(scope.month_days);
    // Most doubts are below the capacity. This first look makes the month depend on no other.
    run(scope, bill, Trial { admitted, only: Some(scope.month) })?.doubted?;
    let with_doubts = run(scope, bill, Trial { admitted, only: None })?;
    let DoubtedWindow { window, doubt } = with_doubts.doubted?;
    let as_billed = run(scope, bill, Trial { admitted: None, only: None })?;
    let total = |sheet: &Sheet| sheet.lines.iter().map(|line| line.calc.value().clone()).sum::<Exact>();
    let cost = total(&with_doubts) - total(&as_billed);
    let money = Money::rounded(&cost).filter(|money| cost.is_positive() && !money.is_zero())?;

    let line = with_doubts.lines.first()?;
    let (excess, unit) = line.quantity.as_ref()?;
    let message = format!(
        "the window from {} is {} {unit} above what was agreed, and would cost {money} {} more. It is not billed: {}. \
         A `peak_protocol` with the time {} can confirm it",
        scope.site.show(window),
        Exact::from(*excess).round(3).shown(),
        line.currency,
        doubt.describe(),
        window.to,
    );
    Some(Signal {
        to: Some(window.to),
        value: Some(cost.round(2).shown()),
        unit: Some(line.currency.clone()),
        ..Signal::new(SignalKind::PeakInDoubt, scope.site.point, window.from, message).coded(doubt.name())
    })
}

/// It is `None` if the rule lacks an input. The month is settled again when that comes.
fn run(scope: &Scope<'_>, bill: Bill, trial: Trial) -> Option<Sheet> {
    let mut sheet = Sheet::default();
    scope.site.trial.set(Some(trial));
    let outcome = bill(scope, &mut sheet);
    scope.site.trial.set(None);
    outcome.ok().map(|()| sheet)
}

fn has_doubts(usage: &MonthUsage) -> bool {
    let mut channels = [MAIN, HOT_WATER].into_iter().filter_map(|name| usage.channels.get(name));
    usage.hours_in_doubt.iter().any(Option::is_some)
        || channels.any(|channel| {
            let mut days = channel.registers.iter().flatten().flat_map(|register| register.days.iter().flatten());
            channel.quarters_in_doubt.iter().any(Option::is_some) || days.any(|day| day.verdict.doubt().is_some())
        })
}
