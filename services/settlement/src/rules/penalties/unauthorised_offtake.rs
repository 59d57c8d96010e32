//! The rule `unauthorised_offtake`.

use crate::rules::prelude::*;
use crate::rules::unauthorised::*;

pub const RULE: Rule = Rule {
    name: "unauthorised_offtake",
    codes: &["unauthorised_offtake"],
    kind: Kind::Penalty,
    formula: "the metered GJ, else `input_kw` × `assumed_hours` × `assumed_days` × 0.0036, at `energy_gj` of the day of discovery. \
              For heating, days outside the `season_months` do not count",
    constants: &[HOURS, DAYS, Spec::months("season_months", "the heating season")],
    run: Run::Offtake(damages),
    ..Rule::BASE
};
