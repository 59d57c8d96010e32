//! Decree 108/2011, since E.ON's price list has no clause: unmeasured gas is billed like a comparable earlier period.
//!
//! A Monday is unmeasured, and the last four Mondays took 4,000 m³ on average. At 10.55 kWh/m³ that is 42.2 MWh, and
//! 42.2 × (75.82 + 1.10) = 3,246.02.
//!
//! What else moves it:
//! - The rates are those of `gas_distribution` and `gas_market_operator` together. A producer pays nothing.
//! - With metering C, the same month a year before gives the daily mean.
//! - A `substitute_basis` gives the m³, or pins that month. `meter_error` corrects the earlier volumes.
//! - Time within a `supply_fault` or a `supply_break` is left out, of the gap and of what it is compared with.
//! - `silence` may mark the line provisional.

use crate::calc::Calc;
use crate::lines::RuleOutput;
use crate::missing::{Missing, Outcome};
use crate::rules::common::{gas, substitute};
use crate::scope::{Billing, Contributions, Definition, Gap, Scope, UnmeasuredTime};
use crate::terms::{Constant, Count, Rule};
use meterflow_model::events::LineKind;
use meterflow_model::reading::MAIN;
use meterflow_model::{Date, Days, Exact, Field, Month};

const WEEKS_OF_HISTORY: i32 = 104;

const COMPARABLE_DAYS: Constant<Count> =
    Constant::count("comparable_days", "d", 1..=WEEKS_OF_HISTORY as i64, "how many earlier days are compared");

const EARLIER_PERIOD: &str = "The price list has no substitute, and decree 108/2011 asks for a comparable earlier period. It is the mean of the last measured gas days \
                              of the same weekday, or for a meter that is not read daily, the same month a year before.";

const RULE: Rule = Rule {
    name: "gas_substitute",
    codes: &["substitute"],
    kind: LineKind::Substitute,
    formula: "substitute m³ × the calorific value / 1000 × the point's rates. For metering A and B, each unmeasured day's share × the mean of the last \
              `comparable_days` measured days of its weekday; for C, D × the daily mean of the same month a year before",
    constants: &[COMPARABLE_DAYS.spec, substitute::SILENCE.spec],
    decisions: &[EARLIER_PERIOD],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachStretch(bill),
    contributes: Contributions {
        is_silence_provisional: Some(substitute::is_silence_provisional),
        ..Contributions::NONE
    },
};

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let Some(unmeasured) = scope.unmeasured_time(MAIN, Field::Volume) else { return Ok(()) };
    if gas::is_producer(scope.contract) {
        return Ok(());
    }
    let Some(volume) = scope.estimate(MAIN, Field::Volume, |gap| volume_of_gap(scope, gap))? else { return Ok(()) };
    let energy = volume * mean_calorific_value(scope, &unmeasured)? / gas::KWH_PER_MWH;
    let energy = energy.named("energy", "MWh", "of the substitute");
    if let Some(line) = scope.priced_line(&energy, || rates(scope))? {
        output.add(line);
    }
    Ok(())
}

fn rates(scope: &Scope<'_>) -> Outcome<Calc> {
    let mut rates = Vec::new();
    for (its_scope, rate_of) in scope.contributions(|rule| rule.gas_rate) {
        if let Some(rate) = rate_of(&its_scope)? {
            rates.push(rate);
        }
    }
    Ok(Calc::sum(rates))
}

fn mean_calorific_value(scope: &Scope<'_>, unmeasured: &UnmeasuredTime) -> Outcome<Calc> {
    let mut weighted = Exact::ZERO;
    for day in &unmeasured.shares {
        weighted = weighted + gas::calorific_value(scope, day.date)?.value() * &day.share;
    }
    // With no days there is no volume either, so any value will do.
    let mean = weighted.checked_div(unmeasured.days.value()).unwrap_or(Exact::ZERO);
    Ok(Calc::given("kwh_m3", mean, "kWh/m³", "the mean over the unmeasured time"))
}

fn volume_of_gap(scope: &Scope<'_>, gap: &Gap<'_>) -> Outcome<Calc> {
    let volume = match gap.pinned_month {
        Some(pinned) => like_month(scope, gap, pinned)?,
        None if gas::is_read_monthly(scope.contract) => like_month(scope, gap, scope.month - 12)?,
        None => like_same_weekdays(scope, gap)?,
    };
    Ok(volume.decided(EARLIER_PERIOD))
}

fn like_month(scope: &Scope<'_>, gap: &Gap<'_>, month: Month) -> Outcome<Calc> {
    if !scope.can_compare_with(MAIN, Field::Volume, month) {
        return Err(substitute::no_measured_month());
    }
    scope.like_months(gap, &[month])
}

fn like_same_weekdays(scope: &Scope<'_>, gap: &Gap<'_>) -> Outcome<Calc> {
    let mut volumes = Vec::new();
    for day in &gap.time.shares {
        let share = Calc::given("share", day.share.clone(), "d", format!("unmeasured on {}", day.date));
        volumes.push(share * usual_volume(scope, day.date)?);
    }
    Ok(Calc::sum(volumes).along_with(&gap.time.days))
}

/// The mean of the last measured days of a day's weekday that had supply all day.
fn usual_volume(scope: &Scope<'_>, date: Date) -> Outcome<Calc> {
    let wanted = scope.get(COMPARABLE_DAYS)?;
    let volumes: Vec<Calc> = (1..=WEEKS_OF_HISTORY)
        .map(|weeks| date - 7 * weeks)
        .filter(|earlier| scope.is_measured_day(MAIN, Field::Volume, *earlier))
        .filter(|earlier| scope.count_of_supply(MAIN, Days::one(*earlier)) == Exact::ONE)
        .map(|earlier| scope.measured(MAIN, Field::Volume, Days::one(earlier)))
        .take(wanted as usize)
        .collect();
    if volumes.len() < wanted as usize {
        return Err(Missing(format!(
            "{wanted} measured gas days of the weekday of {date}, or an agreed quantity in a `substitute_basis`"
        )));
    }
    Ok((Calc::sum(volumes) / i64::from(wanted)).named("usual", "m³", "on that weekday"))
}
