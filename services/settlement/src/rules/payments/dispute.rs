//! While a month is disputed, the customer pays a provisional amount for it.

use crate::rules::prelude::*;
use crate::rules::{advance, diagram};

const TODAY: &str = "Today's price is that of the day on which the dispute was filed.";

pub const RULE: Rule = Rule {
    name: "dispute",
    codes: &["dispute_provisional"],
    kind: Kind::Advance,
    formula: "the GJ of the same month a year before, else of the previous month, × today's energy price, with VAT; \
              for a dispute that is filed within `dispute_months` of the due date",
    constants: &[Spec::number("dispute_months", "months", "how long after the due date a month may be disputed")],
    decisions: &[TODAY],
    run: Run::Month(bill),
    ..Rule::BASE
};

fn bill(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let open = of_type!(scope.site.facts, Dispute)
        .filter(|dispute| dispute.period == scope.month && dispute.resolved != Some(true));
    let Some(dispute) = open.min_by_key(|dispute| dispute.filed) else { return Ok(()) };
    let due = dispute.due.unwrap_or(scope.month_days.to + scope.terms.payment_days.unwrap_or(0));
    let last_day =
        due.plus_months(scope.constant("dispute_months").value().scaled(0).unwrap_or(0).clamp(0, 1200) as i32);
    if dispute.filed > last_day {
        sheet.notices.push(scope.notice(
            "dispute_too_late",
            dispute.filed,
            format!("Dispute {} was filed after its last day, {last_day}", dispute.id),
        ));
        return Ok(());
    }
    let earlier = [scope.month - 12, scope.month - 1]
        .into_iter()
        .find_map(|month| diagram::billed_in(scope, month).map(|heat| Some((month, heat?))).transpose());
    let (month, heat) = earlier.ok_or_else(|| Missing("a billed month to compare the disputed one with".into()))??;
    let heat = Calc::given("heat", heat, "GJ", format!("billed in {month}"));
    let today = Stretch {
        tariff: scope.site.tariff(&scope.contract.tariff, dispute.filed),
        days: Days::one(dispute.filed),
        ..scope.stretch
    };
    let price = today.energy_price()?.decided(TODAY);
    sheet.add([scope.line(advance::with_vat(&today, &heat * &price)?).of(&heat).at(&price)])
}
