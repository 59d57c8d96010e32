//! A peak in doubt is not billed, and not lost: a signal gives its cause, and what it would cost.
//!
//! The cost comes from the overrun rule itself, run once as it bills and once with the month's doubts counted.

use crate::lines::{DoubtedWindow, Line, RuleOutput};
use crate::missing::Outcome;
use crate::scope::{Billing, Scope};
use crate::site::WhatIf;
use meterflow_metering::{ChannelUsage, MonthUsage};
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::reading::{HOT_WATER, MAIN};
use meterflow_model::{Exact, Money};

/// An overrun rule, ready to be run for one customer.
type Bill<'a> = &'a dyn Fn(&mut RuleOutput) -> Outcome<()>;

/// The signal for the costliest peak in doubt of a scope's month, under the overrun rule that is run by `billing`. A
/// month that reaches into a new year can have one for each year.
pub(super) fn peaks_in_doubt(scope: &Scope<'_>, billing: Billing) -> Vec<Signal> {
    // With two meters, a proven peak is in doubt too if the other meter has no evidence.
    let may_have_doubts = scope.contract.has_hot_water_meter()
        || scope.month_days.months().any(|month| has_doubts(&scope.site.usage(month)));
    match billing {
        Billing::EachMonth(bill) if may_have_doubts => Vec::from_iter(costliest(scope, &|output| bill(scope, output))),
        Billing::EachYear(year_of, bill) if may_have_doubts => {
            let years = scope.days.from.year()..=scope.month_days.last().year();
            years
                .filter_map(|year| costliest(scope, &|output| bill(&scope.customer_year(year, year_of), output)))
                .collect()
        }
        _ => Vec::new(),
    }
}

fn costliest(scope: &Scope<'_>, bill: Bill<'_>) -> Option<Signal> {
    // Most doubts are below the capacity. Looking at this month alone first keeps it from depending on any other.
    let doubts_count_on = Some(scope.month_days);
    let month_alone = run(scope, bill, WhatIf { doubts_count_on, only_month: Some(scope.month) })?;
    month_alone.doubted?;

    let with_doubts = run(scope, bill, WhatIf { doubts_count_on, only_month: None })?;
    let doubted = with_doubts.doubted?;
    let as_billed = run(scope, bill, WhatIf { doubts_count_on: None, only_month: None })?;
    let cost = total(&with_doubts) - total(&as_billed);
    signal(scope, doubted, with_doubts.lines.first()?, &cost)
}

/// It is `None` if the rule lacks an input. The month is settled again when that comes.
fn run(scope: &Scope<'_>, bill: Bill<'_>, what_if: WhatIf) -> Option<RuleOutput> {
    let mut output = RuleOutput::default();
    scope.site.supposing(what_if, || bill(&mut output)).ok()?;
    Some(output)
}

fn total(output: &RuleOutput) -> Exact {
    output.lines.iter().map(|line| line.calc.value().clone()).sum()
}

/// A doubt that would cost nothing is not signalled.
fn signal(scope: &Scope<'_>, doubted: DoubtedWindow, overrun: &Line, cost: &Exact) -> Option<Signal> {
    let DoubtedWindow { window, doubt } = doubted;
    let money = Money::rounded(cost)?;
    if !cost.is_positive() || money.is_zero() {
        return None;
    }
    let (excess, unit) = overrun.quantity.as_ref()?;
    let message = format!(
        "the window from {} is {} {unit} above what was agreed, and would cost {money} {} more. It is not billed: {}. \
         A `peak_protocol` with the time {} can confirm it",
        scope.site.show(window),
        Exact::from(*excess).round(3).shown(),
        overrun.currency,
        doubt.describe(),
        window.to,
    );
    Some(Signal {
        to: Some(window.to),
        value: Some(cost.round(2).shown()),
        unit: Some(overrun.currency.clone()),
        ..Signal::new(SignalKind::PeakInDoubt, scope.site.point, window.from, message).with_code(doubt.name())
    })
}

fn has_doubts(usage: &MonthUsage) -> bool {
    let mut channels = [MAIN, HOT_WATER].into_iter().filter_map(|name| usage.channels.get(name));
    usage.hours_in_doubt.iter().any(Option::is_some) || channels.any(has_quarter_or_day_in_doubt)
}

fn has_quarter_or_day_in_doubt(channel: &ChannelUsage) -> bool {
    let mut days = channel.registers.iter().flatten().flat_map(|register| register.days.iter().flatten());
    channel.quarters_in_doubt.iter().any(Option::is_some) || days.any(|day| day.verdict.doubt().is_some())
}
