//! Czech primary X.8, X.9 and X.13 to X.15: a standing charge, due whole for each month that a contract touches.
//!
//! 400 kW at 960 a kW: 400 × 960 / 12 = 32,000.00, even if supply starts on the 20th. On the quantity rate, a month of
//! 450 GJ in the diagram at 150: 67,500.00.
//!
//! What else moves it:
//! - The contract's `energy_price_factor` multiplies the capacity price, and not the quantity price.
//! - A `supply_fault` from 10 March to 20 May frees April and May of the capacity charge.
//! - When the customer changes within a month, the one who leaves pays it. See also `left_without_notice`.
//! - Payers share it as they share heating.

use crate::calc::Calc;
use crate::facts::of_type;
use crate::lines::{Line, RuleOutput, SharedBy};
use crate::missing::Outcome;
use crate::rules::common::{diagram, prices, standing};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::Rule;
use meterflow_model::Date;

const FIRST_DAY: &str = "A month that is cut is paid once, at the price and the capacity of its first day of supply.";

const RULE: Rule = Rule {
    name: "standing_whole_months",
    codes: &["standing"],
    formula: "`capacity_kw` × `capacity_kw_year` × `energy_price_factor` / 12, or the diagram's month × `quantity_gj`. At a hand-over, the leaving customer pays the month. \
              A `supply_fault` of more than a month frees the capacity charge from the month after it began through the one in which it ended",
    prices: &[prices::CAPACITY_KW, prices::QUANTITY_GJ],
    cases: &[standing::ON_QUANTITY],
    decisions: &[FIRST_DAY],
    lacks: standing::lacks,
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachStretch(bill),
    contributes: Contributions {
        planned_standing: Some(whole_month),
        frees_capacity: Some(is_freed_by_supply_fault),
        ..Contributions::NONE
    },
};

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    if let Some(line) = whole_month(scope)? {
        output.add(line);
    }
    Ok(())
}

fn whole_month(scope: &Scope<'_>) -> Outcome<Option<Line>> {
    let mut earlier = scope.all_in_month(scope.month).filter(|other| other.days.from < scope.days.from);
    // Under other terms, the earlier days have paid only for themselves.
    let is_paid_already = earlier.any(|other| other.terms.rule(RULE.name).is_some());
    let is_on_capacity = standing::is_on_capacity(scope.contract);
    if is_paid_already || (is_on_capacity && is_freed_by_supply_fault(scope)) {
        return Ok(None);
    }
    let Some(yearly) = standing::yearly(scope)? else { return Ok(None) };
    let is_cut = scope.days.to != scope.month_days.to;
    let line = |amount: Calc, size: &Calc, price: &Calc| {
        standing::in_its_case(scope)
            .itemised_line(amount.decided_if(is_cut, FIRST_DAY), size, price)
            .shared_by(SharedBy::Heating)
    };
    if is_on_capacity {
        let price = scope.with_price_factor(yearly.price, "capacity_price");
        Ok(Some(line(&yearly.size * &price / 12, &yearly.size, &price)))
    } else {
        let agreed = diagram::agreed(scope)?.input("agreed", scope.month);
        Ok(Some(line(&agreed * &yearly.price, &agreed, &yearly.price)))
    }
}

fn is_freed_by_supply_fault(scope: &Scope<'_>) -> bool {
    let calendar = scope.site.calendar;
    of_type!(scope.site.facts, SupplyFault).any(|fault| {
        let began = calendar.date(fault.from);
        let resumed = fault.to.map_or(Date::MAX, |to| calendar.date(to));
        let lasted_over_a_month = resumed > began.plus_months(1);
        let is_known = scope.plan.is_none_or(|plan| began < plan.made_on);
        is_known && lasted_over_a_month && began.month() < scope.month && scope.month <= resumed.month()
    })
}
