//! E.ON 2.7: which past day gives the capacity of `historical_max`. The stories read it from the standing charge.

use crate::builder::*;

/// (301.2829 × 1.05 − 6.5753 × ln 10,000) × 1000 × 10 / 12
const ON_10000: &str = "213,155.24";
/// (301.2829 × 1.05 − 6.5753 × ln 12,000) × 1000 × 12 / 12
const ON_12000: &str = "254,587.48";

/// 10,000 m³ on each day, and a reservation from January 2011.
fn history(span: &str) -> Story {
    Story::gas().contract(json!({"pricing": "historical_max", "capacity_m3": null})).volume_each_day(span, 10_000)
}

fn january(story: Story) -> String {
    story.close("2011-02-01").amount("standing", "2011-01")
}

#[test]
fn the_reference_period_ends_with_september() {
    let with_12000_on = |day| january(history("2009-10-01..2011-02-01").volume(day, 12_000));
    assert_eq!(with_12000_on("2010-09-30"), ON_12000);
    assert_eq!(with_12000_on("2010-10-01"), ON_10000);
}

#[test]
fn a_gap_over_1_october_2009_does_not_hide_the_days_before_it() {
    let story = history("2009-09-01..2009-09-25")
        .volume("2009-09-10", 12_000)
        .volume("2009-09-25..2009-10-05", 100_000)
        .volume_each_day("2009-10-05..2011-02-01", 10_000);
    assert_eq!(january(story), ON_12000);
}

#[test]
fn a_history_that_starts_later_gives_the_twelve_months_before_the_reservation() {
    let with_12000_on = |day| january(history("2009-10-02..2011-02-01").volume(day, 12_000));
    assert_eq!(with_12000_on("2009-12-31"), ON_10000);
    assert_eq!(with_12000_on("2010-12-31"), ON_12000);
}

#[test]
fn a_gap_at_the_start_of_the_twelve_months_does_not_matter() {
    let story = history("2009-12-01..2009-12-27")
        .volume("2009-12-27..2010-01-06", 100_000)
        .volume_each_day("2010-01-06..2011-02-01", 10_000)
        .volume("2010-12-10", 12_000);
    assert_eq!(january(story), ON_12000);
}

#[test]
fn less_than_twelve_months_of_history_holds_the_line() {
    history("2010-01-02..2011-02-01").close("2011-02-01").assert_held("standing", "2011-01", "capacity_m3");
}

#[test]
fn days_are_ranked_as_a_meter_error_corrects_them() {
    let story = history("2009-10-01..2011-02-01")
        .volume("2010-01-10", 12_000)
        .volume("2010-02-10", 12_500)
        .fact("meter_error", json!({"percent": 10, "from": "2010-02-01", "to": "2010-03-01"}));
    // 12,500 / 1.1 = 11,363.64 is the lower day.
    assert_eq!(january(story), ON_12000);
}

#[test]
fn neither_a_new_version_nor_a_new_customer_moves_the_renewal() {
    for change in [json!({"payment_days": 30}), json!({"customer": "D"})] {
        let bills = history("2009-10-01..2012-04-01")
            .volume("2011-01-10", 12_000)
            .contract(json!({"from": "2011-03-01"}))
            .next_contract(merged(json!({"from": "2012-01-01"}), change))
            .close("2012-04-01");
        assert_eq!(bills.amount("standing", "2012-02"), ON_10000);
        assert_eq!(bills.amount("standing", "2012-03"), ON_12000);
    }
}

#[test]
fn a_short_history_moves_to_the_twelve_months_before_the_renewal() {
    let bills = history("2010-11-01..2013-01-01")
        .volume("2011-01-10", 12_000)
        .contract(json!({"from": "2011-12-01"}))
        .close("2013-01-01");
    assert_eq!(bills.amount("standing", "2012-11"), ON_12000);
    assert_eq!(bills.amount("standing", "2012-12"), ON_10000);
}

#[test]
fn a_reservation_beside_it_pays_the_raised_price() {
    let reservation = json!({"kind": "monthly", "from": "2011-01-01", "to": "2011-02-01", "capacity_m3": 2000});
    let bills = history("2009-10-01..2011-02-01").fact("gas_reservation", reservation).close("2011-02-01");
    // (301.2829 × 1.05 − 6.5753 × ln 12,000) × 1000 × 0.4 × 2
    assert_eq!(bills.amount("monthly_capacity", "2011-01"), "203,669.98");
}
