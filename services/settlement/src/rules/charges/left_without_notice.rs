//! The rule `left_without_notice`.

use crate::rules::prelude::*;
use crate::rules::standing_monthly::*;

pub const RULE: Rule = Rule {
    name: "left_without_notice",
    formula: "a contract with `left_without_notice` goes on being billed after its `to`, until the next contract at the point",
    ..Rule::BASE
};
