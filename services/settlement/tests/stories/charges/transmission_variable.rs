//! Polish §32.5 and §34.2.4: transmission of each GJ delivered.

use crate::builder::*;

#[test]
fn each_measured_gigajoule_pays_the_rate() {
    let bills = Story::polish().heat("2017-01", 100).close("2017-02-01");
    // 100 × 10
    assert_eq!(bills.amount("transmission_variable", "2017-01"), "1,000.00");
}

#[test]
fn substitute_heat_pays_the_rate_too() {
    let bills = Story::polish()
        .contract(json!({"use": "hot_water"}))
        .heat("2017-01", 310)
        .heat("2017-02-01..2017-02-19", 150)
        .close("2017-03-01");
    // Ten unmeasured days at January's 10 GJ: (150 + 100) × 10
    assert_eq!(bills.amount("transmission_variable", "2017-02"), "2,500.00");
}

#[test]
fn a_held_substitute_holds_the_line() {
    let bills = Story::polish().heat("2017-01-01..2017-01-31", 100).close("2017-02-01");
    bills.assert_held("transmission_variable", "2017-01", "a measured month");
}

#[test]
fn a_payer_adds_its_share_of_the_hot_water_to_its_own_heat() {
    let bills = Story::polish_group().close("2017-02-01");
    // (100 + 40 × 60 %) × 10 and (50 + 40 × 40 %) × 10
    assert_eq!(bills.amount_for("A", "transmission_variable", "2017-01"), "1,240.00");
    assert_eq!(bills.amount_for("B", "transmission_variable", "2017-01"), "660.00");
}

#[test]
fn a_producers_tariff_has_no_such_rate() {
    let bills = Story::polish().prices(json!({"transmission_gj": null})).heat("2017-01", 100).close("2017-02-01");
    bills.assert_nothing("transmission_variable", "2017-01");
}

#[test]
fn hot_water_that_no_payer_drew_holds_the_line_as_it_holds_the_heats() {
    let story = Story::polish_group().volume_on("water_a", "2017-01", 0).volume_on("water_b", "2017-01", 0);
    let bills = story.close("2017-02-01");
    bills.assert_held("hot_water_energy", "2017-01", "every payer's share is zero");
    bills.assert_held("transmission_variable", "2017-01", "every payer's share is zero");
}
