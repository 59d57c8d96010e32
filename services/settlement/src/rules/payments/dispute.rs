//! Veolia 12.5 and 12.6, PT C II.4 and 5: while a month is disputed, the customer pays a provisional amount for it.
//!
//! 480 GJ were billed in the same month a year before. At today's 300 a GJ and VAT at 15 %:
//! 480 × 300 × 1.15 = 165,600.00.
//!
//! What else moves it:
//! - The month's own lines stay. This one says what is due for the month meanwhile, and goes when the `dispute` is
//!   `resolved`. Its kind is `advance`, since it is no revenue, but a statement does not set it off.
//! - A dispute that is filed too late gives only a notice. So does one with no earlier month to go by: the billed
//!   amount is then due.
//! - The price is that of `energy` on the day of filing, with `price_indexing` and the contract's factor.
//! - It is for the `customer` that the dispute names, or else for all of the month. A part month goes by days, and
//!   payers share it by capacity, or as `shared_meter` says.

use crate::calc::Calc;
use crate::facts::{have_a_customer_in_common, of_type};
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{billed, portions, prices, vat};
use crate::scope::{BY_DAYS, Billing, Contributions, Definition, Scope, Stretch};
use crate::terms::{Constant, Count, Rule};
use meterflow_model::Date;
use meterflow_model::events::{DISPUTE_PROVISIONAL, LineKind};
use meterflow_model::point_facts::Dispute;

const TIME_LIMIT: &str = "time_limit";

const DISPUTE_MONTHS: Constant<Count> =
    Constant::count("dispute_months", "months", 0..=1200, "how long after the due date a month may be disputed");

const TODAY: &str = "Today's price is that of the day on which the dispute was filed.";

const RULE: Rule = Rule {
    name: "dispute",
    codes: &[DISPUTE_PROVISIONAL],
    kind: LineKind::Advance,
    formula: "the GJ of the same month a year before, else of the previous month, × today's energy price, with VAT; \
              for a dispute that is filed within `dispute_months` of the due date",
    constants: &[DISPUTE_MONTHS.spec],
    prices: &[prices::ENERGY],
    cases: &[TIME_LIMIT],
    decisions: &[TODAY, BY_DAYS],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachMonth(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let mut open: Vec<&Dispute> = of_type!(scope.site.facts, Dispute)
        .filter(|dispute| dispute.period == scope.month && dispute.resolved != Some(true))
        .collect();
    if open.is_empty() {
        return Ok(());
    }
    open.sort_by_key(|dispute| dispute.filed);
    let stretches = scope.customer_month(scope.month);
    let customers = stretches.iter().flat_map(|stretch| stretch.contract.customers());
    // Each customer has one provisional amount, which follows from their first dispute.
    let mut undisputing: Vec<String> = customers.map(ToString::to_string).collect();
    for dispute in open {
        let is_named = |customer: &String| dispute.customer.as_deref().is_none_or(|named| named == customer);
        if !undisputing.iter().any(is_named) {
            continue;
        }
        if let Some(line) = provisional_line(scope, &stretches, dispute, output)? {
            output.add(line.only_for(undisputing.extract_if(.., |customer| is_named(customer)).collect()));
        }
    }
    Ok(())
}

/// `scope` is the first of the customer's `stretches` in the month.
fn provisional_line(
    scope: &Scope<'_>,
    stretches: &[Scope<'_>],
    dispute: &Dispute,
    output: &mut RuleOutput,
) -> Outcome<Option<Line>> {
    let last_day = due_date(stretches, dispute).plus_months(scope.in_case(TIME_LIMIT).get(DISPUTE_MONTHS)?);
    if dispute.filed > last_day {
        let message = format!("Dispute {} was filed after its last day, {last_day}", dispute.id);
        output.notify(scope.in_case(TIME_LIMIT).notice("dispute_too_late", dispute.filed, &message));
        return Ok(None);
    }
    let Some(heat) = comparable_heat(scope)? else {
        let message = format!("Dispute {} has no billed month to go by, so what was billed is due", dispute.id);
        output.notify(scope.notice("dispute_without_comparison", dispute.filed, &message));
        return Ok(None);
    };
    if heat.is_zero() {
        let message = format!(
            "Dispute {} goes by a month with no heat, so its provisional amount is 0.00. No line is published for that, \
             and the statement shows the month as due",
            dispute.id
        );
        output.notify(scope.notice("dispute_without_amount", dispute.filed, &message));
    }
    let heat = for_own_days(scope, stretches, heat);
    let on_filing = on_day_of_filing(stretches.last().unwrap_or(scope), dispute.filed);
    let price = on_filing.energy_price()?.decided(TODAY);
    let amount = vat::added_to(&on_filing, vat::ENERGY, &heat * &price)?;
    let days = stretches.iter().fold(scope.days, |days, stretch| days.hull(stretch.days));
    let priced = on_filing.line(amount.clone());
    let line = scope.itemised_line(amount, &heat, &price).spread_over(portions::by_days(stretches));
    Ok(Some(Line { days, due: dispute.due, currency: priced.currency, vat_percent: priced.vat_percent, ..line }))
}

/// Unless the fact says, the month counts as invoiced when it ended. With no `payment_days` there is no time to pay.
fn due_date(stretches: &[Scope<'_>], dispute: &Dispute) -> Date {
    let usual = stretches.iter().map(|stretch| stretch.month_days.to + stretch.payment_days().unwrap_or(0));
    dispute.due.or(usual.max()).unwrap_or(dispute.period.days().to)
}

fn comparable_heat(scope: &Scope<'_>) -> Outcome<Option<Calc>> {
    for month in [scope.month - 12, scope.month - 1] {
        if let Some(heat) = billed::in_month(scope, month)? {
            // More heat can be credited than was billed, but nobody is paid for a dispute.
            return Ok(Some(Calc::given("heat", heat.max(0.into()), "GJ", format!("billed in {month}"))));
        }
    }
    Ok(None)
}

fn for_own_days(scope: &Scope<'_>, stretches: &[Scope<'_>], heat: Calc) -> Calc {
    let own_days: i64 = stretches.iter().map(|stretch| stretch.days.count()).sum();
    if own_days >= scope.month_days.count() {
        return heat;
    }
    let own_days = Calc::given("days", own_days, "d", "of supply in the disputed month");
    let all_days = Calc::given("days_of_month", scope.month_days.count(), "d", scope.month.to_string());
    (heat * own_days / all_days).decided(BY_DAYS).named("own_heat", "GJ", "for the customer's days")
}

/// The customer's contract on that day, or else their last of the month, at that day's prices.
fn on_day_of_filing<'a>(last: &Scope<'a>, filed: Date) -> Scope<'a> {
    let is_own = |stretch: &Stretch<'_>| have_a_customer_in_common(stretch.contract, last.contract);
    let contract = last.on_day(filed).filter(is_own).map_or(last.contract, |stretch| stretch.contract);
    Scope { stretch: Stretch { contract, ..last.stretch }, ..*last }.as_priced_on(filed)
}
