//! Veolia 12.5 and 12.6, PT C II.4 and 5: while a month is disputed, the customer pays a provisional amount for it.
//!
//! 480 GJ were billed in the same month a year before. At today's 300 a GJ and VAT at 15 %:
//! 480 × 300 × 1.15 = 165,600.00.
//!
//! What else moves it:
//! - The month's own lines stay. This one is an advance, and goes when the `dispute` is `resolved`.
//! - A dispute that is filed too late gives only a notice. With no earlier month to go by, the line is held.
//! - The price is that of `energy` on the day of filing, with `price_indexing` and the contract's factor.
//! - Payers share it by capacity, or as `shared_meter` says.

use crate::calc::Calc;
use crate::facts::of_type;
use crate::lines::RuleOutput;
use crate::missing::{Missing, Outcome};
use crate::rules::common::{billed, prices, vat};
use crate::scope::{Billing, Contributions, Definition, Scope, Stretch};
use crate::terms::{Constant, Count, Rule};
use meterflow_model::events::LineKind;
use meterflow_model::point_facts::Dispute;
use meterflow_model::{Date, Days};

const DISPUTE_MONTHS: Constant<Count> =
    Constant::count("dispute_months", "months", 0..=1200, "how long after the due date a month may be disputed");

const TODAY: &str = "Today's price is that of the day on which the dispute was filed.";

const RULE: Rule = Rule {
    name: "dispute",
    codes: &["dispute_provisional"],
    kind: LineKind::Advance,
    formula: "the GJ of the same month a year before, else of the previous month, × today's energy price, with VAT; \
              for a dispute that is filed within `dispute_months` of the due date",
    constants: &[DISPUTE_MONTHS.spec],
    prices: &[prices::ENERGY],
    decisions: &[TODAY],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachMonth(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let open = of_type!(scope.site.facts, Dispute)
        .filter(|dispute| dispute.period == scope.month && dispute.resolved != Some(true));
    let Some(dispute) = open.min_by_key(|dispute| dispute.filed) else { return Ok(()) };

    let last_day = due_date(scope, dispute).plus_months(scope.get(DISPUTE_MONTHS)?);
    if dispute.filed > last_day {
        let message = format!("Dispute {} was filed after its last day, {last_day}", dispute.id);
        output.notify(scope.notice("dispute_too_late", dispute.filed, &message));
        return Ok(());
    }

    let heat = comparable_heat(scope)?;
    let day_of_filing = Stretch {
        tariff: scope.site.tariff(&scope.contract.tariff, dispute.filed),
        days: Days::one(dispute.filed),
        ..scope.stretch
    };
    let price = day_of_filing.energy_price()?.decided(TODAY);
    let amount = vat::added_to(&day_of_filing, &heat * &price)?;
    output.add(scope.itemised_line(amount, &heat, &price));
    Ok(())
}

/// Unless the fact says, the month counts as invoiced when it ended. Terms with no `payment_days` give no time to pay.
fn due_date(scope: &Scope<'_>, dispute: &Dispute) -> Date {
    dispute.due.unwrap_or(scope.month_days.to + scope.terms.payment_days.unwrap_or(0))
}

fn comparable_heat(scope: &Scope<'_>) -> Outcome<Calc> {
    for month in [scope.month - 12, scope.month - 1] {
        if let Some(heat) = billed::in_month(scope, month)? {
            return Ok(Calc::given("heat", heat, "GJ", format!("billed in {month}")));
        }
    }
    Err(Missing("a billed month to compare the disputed one with".into()))
}
