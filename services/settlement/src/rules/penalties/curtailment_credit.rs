//! The rule `curtailment_credit`.

use crate::rules::credits::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "curtailment_credit",
    codes: &["curtailment_credit"],
    kind: Kind::Credit,
    formula: "−(`capacity_share` × S × the yearly capacity price × h / 365 + `energy_share` × S × 3.6 × 24 × h × `energy_gj`), for a shortfall of S MW over h days; \
              × `severe_multiple` when S is above `severe_percent` of the power due",
    constants: &[
        Spec::number("capacity_share", "", "of the capacity price"),
        Spec::number("energy_share", "", "of the heat that was not delivered"),
        Spec::number("severe_percent", "%", "the shortfall up to which the single credit applies"),
        Spec::number("severe_multiple", "", "of the credit, above that"),
        Spec::table(
            "power_tolerance_percent",
            "the shortfall that is tolerated, by medium and for supply into a network",
        ),
    ],
    run: Run::Stretch(curtailment),
    ..Rule::BASE
};
