//! The rule `advance`.

use crate::rules::advance::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "advance",
    codes: &["advance"],
    kind: Kind::Advance,
    formula: "a month's expected revenue = (its standing charge + energy price × the GJ of a year before, else of the diagram, else of the declared loads) with VAT. \
              Monthly: `monthly_percent` of the month's, or of the year's × the month's share of the GJ. Annual: `annual_percent` of the year's",
    constants: &[
        Spec::number("monthly_percent", "%", "of a month's expected revenue"),
        Spec::number("annual_percent", "%", "of the year's expected revenue"),
        Spec::word("monthly_basis", &["month", "share_of_year"], "what a monthly advance is a part of"),
        Spec::number("least_monthly", "", "the smallest monthly advance"),
        Spec::number("least_annual", "", "the smallest annual advance"),
        Spec::word("below_least", &["waive", "raise"], "what becomes of a smaller one"),
        Spec::number("monthly_due_day", "", "the day of its month on which a monthly advance is due"),
        Spec::number("annual_due_day", "", "the day of January on which an annual advance is due"),
        Spec::number("heating_hours", "h", "daily hours of heating"),
        Spec::number("hot_water_hours", "h", "daily hours of heating water"),
        Spec::by_month("heating_load_shares", "the usual share of the declared heating load"),
    ],
    decisions: &[FLOOR, LOADS],
    run: Run::Year(bill),
    ..Rule::BASE
};
