//! The rule `diagram_review`.

use crate::rules::diagram_excess::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "diagram_review",
    formula: "signals a diagram that the consumption of `review_years` years in a row has missed by `review_percent`, with the last year's figures to replace it",
    constants: &[
        Spec::number("review_years", "years", "how many years in a row"),
        Spec::number("review_percent", "%", "by how much"),
    ],
    run: Run::Year(review),
    ..Rule::BASE
};
