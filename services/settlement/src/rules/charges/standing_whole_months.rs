//! The rule `standing_whole_months`.

use crate::rules::prelude::*;
use crate::rules::standing_monthly::*;

pub const RULE: Rule = Rule {
    name: "standing_whole_months",
    codes: &["standing"],
    formula: "`capacity_kw` × `capacity_kw_year` × `energy_price_factor` / 12, or the diagram's month × `quantity_gj`. At a hand-over, the leaving customer pays the month. \
              A `supply_fault` of more than a month frees the capacity charge from the month after it began through the one in which it ended",
    decisions: &[FIRST_DAY],
    lacks: standing::lacks,
    run: Run::Stretch(|scope, sheet| sheet.add(monthly(scope)?)),
    ..Rule::BASE
};
