//! Czech primary X.22: the advances that the contract lists in `advances`, for terms that have no formula for them.
//! They include VAT, and are not revenue.
//!
//! The contract lists 50,000 for February: 50,000.00 go out when the year begins, and are due on 15 February.
//!
//! What else moves it: the contract that counts is the one of the advance's first day (`common::advances`). One that
//! asks for an `advance` and lists none for the year gets a notice. Payers share it by capacity, or as `shared_meter`
//! says.

use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::advances;
use crate::scope::{Billing, Contributions, CustomerYear, Definition, YearOf};
use crate::terms::Rule;
use meterflow_model::events::LineKind;

const RULE: Rule = Rule {
    name: "agreed_advance",
    codes: &[advances::CODE],
    kind: LineKind::Advance,
    formula: "the amount that the contract's `advances` list for the month or the year",
    constants: &[advances::MONTHLY_DUE_DAY.spec, advances::ANNUAL_DUE_DAY.spec],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachYear(YearOf::BillingMonths, bill),
    contributes: Contributions::NONE,
};

fn bill(year: &CustomerYear<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let mut unlisted = None;
    advances::bill(year, output, |request| {
        unlisted.get_or_insert(request.scope);
        Ok(None)
    });
    if let Some(scope) = unlisted
        && output.lines.is_empty()
    {
        let message = format!(
            "The contract asks for an `advance`, but these terms have no formula, and its `advances` list none for {}",
            year.number
        );
        output.notify(scope.notice("advances_not_listed", scope.days.from, &message));
    }
    Ok(())
}
