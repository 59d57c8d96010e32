//! Veolia 13.2 c and 13.3 b: the year's standing charge, in equal parts over the heating months. A point that only
//! heats water pays in all twelve.
//!
//! 400 kW at 960 a kW, with eight heating months: 400 × 960 / 8 = 48,000.00 in January, and nothing in July.
//!
//! What else moves it:
//! - On the quantity rate the year's amount is the diagram's total × `quantity_gj` (`common::standing`).
//! - The price is that of the band of the capacity or of the diagram. A part month goes by days.
//! - Payers share it as they share heating.

use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::{prices, standing};
use crate::scope::{BY_DAYS, Billing, Contributions, Definition, Scope};
use crate::terms::Rule;

const RULE: Rule = Rule {
    name: "standing_seasonal",
    codes: &["standing"],
    formula: "the year's amount (`capacity_kw` × `capacity_kw_year`, or the diagram's total × `quantity_gj`) in equal parts: \
              in each of the `heating_months`, or in every month for hot water",
    constants: &[standing::HEATING_MONTHS.spec],
    prices: &[prices::CAPACITY_KW, prices::QUANTITY_GJ],
    cases: &[standing::ON_QUANTITY],
    decisions: &[BY_DAYS],
    lacks: standing::lacks,
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachStretch(bill),
    contributes: Contributions { planned_standing: Some(standing::equal_part), ..Contributions::NONE },
};

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    if let Some(line) = standing::equal_part(scope)? {
        output.add(line);
    }
    Ok(())
}
