//! The rule `condensate_credit`.

use crate::rules::condensate::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "condensate_credit",
    codes: &["condensate_credit"],
    kind: Kind::Credit,
    formula: "−returned t × enthalpy × energy price, where enthalpy = min(round(`water_gj_t_k` × the return temperature weighted by volume, 3), \
              `highest_enthalpy_gj_t`). Condensate of bad quality earns nothing",
    constants: &[WATER_HEAT, Spec::number("highest_enthalpy_gj_t", "GJ/t", "the most that is credited")],
    decisions: &[NO_TEMPERATURE],
    run: Run::Stretch(bill),
    ..Rule::BASE
};
