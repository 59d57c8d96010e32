//! The rule `makeup_water`.

use crate::rules::makeup::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "makeup_water",
    codes: &["makeup_water"],
    formula: "make-up t × `makeup_t`, else `medium_t`",
    run: Run::Stretch(water),
    ..Rule::BASE
};
