//! The rule `unmetered`.

use crate::rules::flat_charges::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "unmetered",
    codes: &["flat_rate", "seasonal_rate"],
    formula: "with `measured_on: \"nothing\"`: `floor_area_m2` × `flat_m2_month`, and in the `season_months` also × `seasonal_m2_month`; \
              with no floor area, capacity in MW × `flat_mw_month` and `seasonal_mw_month`",
    constants: &[Spec::months("season_months", "the months of the seasonal rate")],
    decisions: &[crate::scope::BY_DAYS],
    run: Run::Stretch(unmetered),
    ..Rule::BASE
};
