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

/// B's water meter counts 37 m³, and fails for the last two days of January.
fn with_failed_water_meter() -> Story {
    Story::polish_group()
        .volume_on("water_b", "2017-01-01..2017-01-30", 37)
        .fact("meter_fault", json!({"channel": "water_b", "from": at("2017-01-30")}))
}

#[test]
fn a_failed_water_meter_counts_with_the_agreed_volume() {
    let bills = with_failed_water_meter()
        .fact("substitute_basis", json!({"channel": "water_b", "period": "2017-01", "quantity": 3}))
        .close("2017-02-01");
    // 1,200 × 40 / 100, and (50 + 16) × 10
    assert_eq!(bills.amount_for("B", "hot_water_energy", "2017-01"), "480.00");
    assert_eq!(bills.amount_for("B", "transmission_variable", "2017-01"), "660.00");
    assert_eq!(bills.provisional_count("hot_water_energy", "2017-01"), 0);
}

#[test]
fn with_no_measured_month_a_failed_water_meter_holds_the_line() {
    with_failed_water_meter().close("2017-02-01").assert_held("hot_water_energy", "2017-01", "substitute_basis");
}

#[test]
fn a_failed_water_meter_goes_by_the_latest_measured_month() {
    let bills = Story::polish_group()
        .volume_on("water_b", "2017-01", 31)
        .heat_on("hot_water", "2017-02", 40)
        .volume_on("water_a", "2017-02", 72)
        .fact("meter_fault", json!({"channel": "water_b", "from": at("2017-02-01")}))
        .close("2017-03-01");
    // 1,200 × 28 / 100
    assert_eq!(bills.amount_for("B", "hot_water_energy", "2017-02"), "336.00");
}

#[test]
fn the_line_is_provisional_while_the_hot_water_meter_is_silent() {
    let bills = Story::polish_group()
        .volume_on("water_a", "2017-02", 50)
        .volume_on("water_b", "2017-02", 50)
        .close("2017-03-01");
    // 40 / 31 × 28 × 30
    assert_eq!(bills.amount("hot_water_energy", "2017-02"), "1,083.87");
    assert_eq!(bills.provisional_count("hot_water_energy", "2017-02"), 2);
}
