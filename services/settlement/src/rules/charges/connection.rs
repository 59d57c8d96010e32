//! The rule `connection`.

use crate::rules::flat_charges::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "connection",
    codes: &["connection"],
    formula: "`metres` × `connection_m`, shared by capacity, in the month in which it was completed or, if that is later, in which supply starts",
    run: Run::Stretch(connection),
    ..Rule::BASE
};
