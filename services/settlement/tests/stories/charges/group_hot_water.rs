//! Polish §34.2.3: a shared substation's heat for hot water goes by the payers' water meters.

use crate::builder::*;

#[test]
fn the_heat_is_shared_by_the_water_that_each_payer_drew() {
    let bills = Story::polish_group().close("2017-02-01");
    // 40 GJ × 30 = 1,200, by 60 and 40 m³
    assert_eq!(bills.amount_for("A", "hot_water_energy", "2017-01"), "720.00");
    assert_eq!(bills.amount_for("B", "hot_water_energy", "2017-01"), "480.00");
}

#[test]
fn the_only_payer_who_drew_water_pays_it_all() {
    let bills = Story::polish_group().volume_on("water_b", "2017-01", 0).close("2017-02-01");
    assert_eq!(bills.amount_for("A", "hot_water_energy", "2017-01"), "1,200.00");
}

#[test]
fn an_odd_hundredth_goes_to_the_first_of_equal_payers() {
    let bills = Story::polish_group()
        .heat_on("hot_water", "2017-01", "40.001")
        .volume_on("water_b", "2017-01", 60)
        .close("2017-02-01");
    // 40.001 × 30 = 1,200.03, in halves
    assert_eq!(bills.amount_for("A", "hot_water_energy", "2017-01"), "600.02");
    assert_eq!(bills.amount_for("B", "hot_water_energy", "2017-01"), "600.01");
}

#[test]
fn a_water_meter_that_is_a_day_short_holds_the_line() {
    let bills = Story::polish_group().volume_on("water_b", "2017-01-01..2017-01-31", 40).close("2017-02-01");
    bills.assert_held("hot_water_energy", "2017-01", "water_b");
}

#[test]
fn a_substation_that_is_billed_whole_shares_its_own_meter_by_capacity() {
    let bills = Story::polish_group().contract(json!({"billed_whole": true})).heat("2017-01", 200).close("2017-02-01");
    // 200 × 30 = 6,000, by 300 and 200 kW
    assert_eq!(bills.amount_for("A", "energy", "2017-01"), "3,600.00");
    assert_eq!(bills.amount_for("B", "energy", "2017-01"), "2,400.00");
    bills.assert_nothing("hot_water_energy", "2017-01");
}

#[test]
fn a_single_customer_has_no_such_line() {
    let bills = Story::polish().heat("2017-01", 100).heat_on("hot_water", "2017-01", 40).close("2017-02-01");
    bills.assert_nothing("hot_water_energy", "2017-01");
}
