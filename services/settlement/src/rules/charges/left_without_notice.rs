//! Czech primary III.5: a customer who leaves without notice answers for the point until the next one comes.
//!
//! A contract for 400 kW at 960 ends with March, and the next starts on 1 June. April and May are still billed to the
//! one who left: 2 × 32,000.00, and whatever heat flowed.
//!
//! It has no lines of its own. It lengthens the contract's days for every other rule (`scope::stretches`).

use crate::scope::{Billing, Contributions, Definition};
use crate::terms::Rule;

const RULE: Rule = Rule {
    name: "left_without_notice",
    formula: "a contract with `left_without_notice` goes on being billed after its `to`, until the next contract at the point",
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::Never,
    contributes: Contributions { bills_after_leaving: true, ..Contributions::NONE },
};
