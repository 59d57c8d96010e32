//! The rule `makeup_energy`.

use crate::rules::makeup::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "makeup_energy",
    codes: &["makeup_energy"],
    formula: "make-up t × `water_gj_t_k` × the contract's `makeup_delta_k` × `makeup_energy_gj`, else the energy price",
    constants: &[WATER_HEAT],
    run: Run::Stretch(energy),
    ..Rule::BASE
};
