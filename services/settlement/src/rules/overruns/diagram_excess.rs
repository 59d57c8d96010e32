//! The rule `diagram_excess`.

use crate::rules::diagram_excess::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "diagram_excess",
    codes: &["diagram_excess", "standing_true_up"],
    kind: Kind::Overrun,
    formula: "(Q − E) × `quantity_gj` × K, when K = Q / E is above `tolerated_ratio` and less was agreed than proposed. Q is the GJ billed, and E the agreed GJ \
              × G / G of the reference year, where G = Σ (`base_temp_c` − T) over heating days. A contract that ends early also settles its standing charge \
              to the diagram's share: its months' GJ × `quantity_gj`, less what it paid",
    constants: &[
        Spec::number("tolerated_ratio", "", "the K up to which nothing is charged"),
        Spec::number("base_temp_c", "°C", "the indoor temperature of the correction"),
        Spec::word(
            "climate_correction",
            &["whole_year", "by_month"],
            "by_month also leaves the hot-water part uncorrected",
        ),
    ],
    decisions: &[LEGEND, TRUE_UP],
    run: Run::Year(bill),
    ..Rule::BASE
};
