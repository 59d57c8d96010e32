//! Veolia 5.3, PT B §4(3), Czech primary V.2, Poland §36.3: a meter that a test found to read high or low.
//!
//! The register shows 1,060 GJ, and a `meter_error` fact says +6 %: 1,060 / 1.06 = 1,000 GJ are billed.
//!
//! It has no lines of its own, and gives only the clause. `scope::measured` corrects the channel for every rule: its
//! heat, peaks, gas, water and tonnes, a payer's share, and the months that substitutes compare with. A fact that names
//! a `register` corrects that one alone, and peaks follow `energy`.

use crate::scope::{Billing, Contributions, Definition};
use crate::terms::Rule;

const RULE: Rule = Rule {
    name: "meter_error",
    formula: "quantity / (1 + `percent` / 100), from the day the error began, or else from the previous monthly reading",
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::Never,
    contributes: Contributions { corrects_meters: true, ..Contributions::NONE },
};
