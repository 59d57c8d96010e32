//! Runs one rule, and does what every line needs after it: VAT, shares and rounding.

use super::shares;
use crate::lines::{Line, RuleOutput, Settlement};
use crate::missing::{Missing, Outcome};
use crate::scope::{Scope, YearOf};
use crate::terms::Vat;
use meterflow_model::contract::Contract;
use meterflow_model::events::Signal;
use meterflow_model::{Money, Period};

pub(super) fn run_rule(
    scope: &Scope<'_>,
    bill: impl FnOnce(&Scope<'_>, &mut RuleOutput) -> Outcome<()>,
    period: Period,
    settlement: &mut Settlement,
) {
    let mut output = RuleOutput::default();
    if let Err(missing) = bill(scope, &mut output) {
        output.missing.push(missing);
    }
    for line in output.lines {
        match finish(scope, line) {
            Ok(shares) => settlement.lines.extend(shares),
            Err(missing) => output.missing.push(missing),
        }
    }
    settlement.notices.extend(output.notices);

    let codes = scope.picked.rule.codes;
    if !codes.is_empty() {
        for missing in output.missing {
            for contract in contracts_of_customer(scope, period) {
                settlement.hold(period, contract, codes, missing.clone());
            }
        }
    } else if !output.missing.is_empty() {
        settlement.notices.extend(constants_out_of_range(scope));
    }
}

fn finish(scope: &Scope<'_>, mut line: Line) -> Outcome<Vec<Line>> {
    match scope.vat(&line) {
        Vat::OfTariff => {}
        Vat::Percent(percent) => line.vat_percent = Some(percent),
        Vat::None => {
            line.vat_percent = None;
            line.is_free_of_vat = true;
        }
    }
    let mut shares = shares::split(scope, line)?;
    for share in shares.iter_mut().filter(|share| share.waits_for_last_month) {
        share.statement_month = scope.last_month_of(&share.customer);
    }
    shares.into_iter().map(rounded).collect()
}

/// The contracts whose lines a rule works out in one run. A year's can be those of payers who come and go.
fn contracts_of_customer<'a>(scope: &Scope<'a>, period: Period) -> Vec<&'a Contract> {
    let mut contracts = vec![scope.contract];
    if let Period::Year(year) = period {
        contracts.extend(scope.customer_year(year, YearOf::CalendarDays).stretches().map(|stretch| stretch.contract));
        contracts.dedup_by_key(|contract| contract.from);
    }
    contracts
}

/// The one place where an amount is rounded.
fn rounded(line: Line) -> Outcome<Line> {
    match Money::rounded(line.calc.value()) {
        Some(amount) if line.calc.is_defined() => Ok(Line { amount, provisional: line.calc.is_provisional(), ..line }),
        _ => {
            let formula = line.explanation().formula;
            Err(Missing(format!("usable figures: {formula} divides by zero or is absurdly large")))
        }
    }
}

/// A rule that only gives notices has no line to hold. If a stored constant stops it, a notice says so instead.
fn constants_out_of_range(scope: &Scope<'_>) -> Vec<Signal> {
    let rule = scope.picked.rule;
    let mut notices = Vec::new();
    for spec in rule.constants {
        if let Some(value) = scope.picked.constants.get(spec.name)
            && let Err(cause) = spec.check(value)
        {
            let message = format!("The rule `{}` cannot use its `{}`: {cause}", rule.name, spec.name);
            notices.push(scope.notice(&format!("constant_out_of_range:{}", spec.name), scope.days.from, &message));
        }
    }
    notices
}
