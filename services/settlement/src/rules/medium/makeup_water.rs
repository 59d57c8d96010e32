//! Veolia 6.3, PT B §5(3), Poland §32.3: water drawn from the network to fill the customer's own circuit.
//!
//! 10 t at 60 a tonne: 600.00.
//!
//! What else moves it: `scope::mass` says how a m³ becomes a tonne, `meter_error` corrects it, and unmeasured time has no
//! substitute. Payers share it by their heating loads, or as `shared_meter` says. `unreturned_medium` does not bill
//! these tonnes again.

use crate::lines::{RuleOutput, SharedBy};
use crate::missing::Outcome;
use crate::rules::common::{medium, meters, prices};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{PriceSpec, Rule};

const RULE: Rule = Rule {
    name: "makeup_water",
    codes: &["makeup_water"],
    formula: "make-up t × `makeup_t`, else `medium_t`",
    prices: &[PriceSpec::optional("makeup_t"), prices::MEDIUM],
    cases: &[meters::OWN_METERS, meters::ONE_METER],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachStretch(bill),
    contributes: Contributions { multiplied_in_breach: Some(bill), bills_makeup: true, ..Contributions::NONE },
};

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let scope = &meters::in_case_of_payers(scope);
    let tonnes = medium::makeup_tonnes(scope)?;
    if let Some(line) = scope.priced_line(&tonnes, || scope.price_or("makeup_t", "medium_t", "t"))? {
        output.add(line.shared_by(SharedBy::HeatingLoad));
    }
    Ok(())
}
