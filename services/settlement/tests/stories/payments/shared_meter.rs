//! Veolia 7.4 and decree 405/2015: customers behind one meter share its lines by floor area and by their sub-meters.

use crate::builder::*;

/// A has 600 m² and B 400. January's energy comes to 100,000.
fn shared() -> Story {
    let payers = json!([
        {"customer": "A", "floor_area_m2": 600, "heat_channel": "heat_a", "water_channel": "water_a"},
        {"customer": "B", "floor_area_m2": 400, "heat_channel": "heat_b", "water_channel": "water_b"},
    ]);
    Story::veolia()
        .contract(json!({"customer": null, "payers": payers}))
        .prices(json!({"energy_gj": 1000}))
        .heat("2017-01", 100)
}

#[test]
fn heating_goes_40_percent_by_area_and_the_rest_by_heat_meters() {
    let bills = shared().heat_on("heat_a", "2017-01", 30).heat_on("heat_b", "2017-01", 70).close("2017-02-01");
    // 40,000 × 0.6 + 60,000 × 0.3, and the rest
    assert_eq!(bills.amount_for("A", "energy", "2017-01"), "42,000.00");
    assert_eq!(bills.amount_for("B", "energy", "2017-01"), "58,000.00");
}

#[test]
fn hot_water_goes_30_percent_by_area_and_the_rest_by_water_meters() {
    let bills = shared()
        .contract(json!({"use": "hot_water"}))
        .volume_on("water_a", "2017-01", 30)
        .volume_on("water_b", "2017-01", 70)
        .close("2017-02-01");
    // 30,000 × 0.6 + 70,000 × 0.3
    assert_eq!(bills.amount_for("A", "energy", "2017-01"), "39,000.00");
}

#[test]
fn the_contract_may_agree_another_part_by_area() {
    let bills = shared()
        .contract(json!({"overrides": {"heating_area_percent": 50}}))
        .heat_on("heat_a", "2017-01", 30)
        .heat_on("heat_b", "2017-01", 70)
        .close("2017-02-01");
    // 50,000 × 0.6 + 50,000 × 0.3
    assert_eq!(bills.amount_for("A", "energy", "2017-01"), "45,000.00");
}

#[test]
fn a_payer_who_used_nothing_still_pays_by_area() {
    let bills = shared().heat_on("heat_a", "2017-01", 30).heat_on("heat_b", "2017-01", 0).close("2017-02-01");
    // 40,000 × 0.4
    assert_eq!(bills.amount_for("B", "energy", "2017-01"), "16,000.00");
}

#[test]
fn a_payer_with_no_reading_counts_at_30_percent_above_the_others() {
    let bills = shared().heat_on("heat_a", "2017-01", 30).close("2017-02-01");
    // B counts as 30 / 600 × 400 × 1.3 = 26 GJ: 16,000 + 60,000 × 26 / 56
    assert_eq!(bills.amount_for("B", "energy", "2017-01"), "43,857.14");
}

#[test]
fn with_no_reading_at_all_the_area_decides() {
    let bills = shared().close("2017-02-01");
    assert_eq!(bills.amount_for("A", "energy", "2017-01"), "60,000.00");
    assert_eq!(bills.amount_for("B", "energy", "2017-01"), "40,000.00");
}

#[test]
fn pt_and_the_primary_network_share_in_the_same_way() {
    for terms in ["pt-2008", "cz-primary"] {
        let under_terms = |purpose| shared().contract(json!({"terms": terms, "use": purpose}));
        let heating = under_terms("heating").heat_on("heat_a", "2017-01", 30).close("2017-02-01");
        let hot_water = under_terms("hot_water").volume_on("water_a", "2017-01", 30).close("2017-02-01");
        // B has no reading: 16,000 + 60,000 × 26 / 56, and 12,000 + 70,000 × 26 / 56
        assert_eq!(heating.amount_for("B", "energy", "2017-01"), "43,857.14");
        assert_eq!(hot_water.amount_for("B", "energy", "2017-01"), "44,500.00");
    }
}

/// A's heat meter counted 30 GJ, and B's 42 until it stopped on 22 January.
fn with_b_stopped() -> Story {
    shared().heat_on("heat_a", "2017-01", 30).heat_on("heat_b", "2017-01-01..2017-01-22", 42)
}

fn energy_of_b(story: Story) -> String {
    story.close("2017-02-01").amount_for("B", "energy", "2017-01")
}

#[test]
fn a_sub_meter_that_reads_high_is_corrected() {
    let story = shared()
        .heat_on("heat_a", "2017-01", 30)
        .heat_on("heat_b", "2017-01", 140)
        .fact("meter_error", json!({"channel": "heat_b", "percent": 100, "to": "2017-02-01"}));
    // 16,000 + 60,000 × 70 / 100
    assert_eq!(energy_of_b(story), "58,000.00");
}

#[test]
fn a_sub_meter_that_failed_goes_by_its_measured_days_and_one_that_is_silent_does_not() {
    let failed = with_b_stopped().fact("meter_fault", json!({"channel": "heat_b", "from": at("2017-01-22")}));
    // 42 + 2 × 10 GJ: 16,000 + 60,000 × 62 / 92. With no reading, 16,000 + 60,000 × 26 / 56
    assert_eq!(energy_of_b(failed), "56,434.78");
    assert_eq!(energy_of_b(with_b_stopped()), "43,857.14");
}

#[test]
fn a_heat_meter_that_failed_gets_the_formula_of_the_terms() {
    let bills = shared()
        .weather("2017-01", 0)
        .weather("2017-02", -10)
        .heat("2017-02", 100)
        .heat_on("heat_a", "2017-01-01..2017-03-01", 118)
        .heat_on("heat_b", "2017-01", 62)
        .fact("meter_fault", json!({"channel": "heat_b", "from": at("2017-02-01")}))
        .close("2017-03-01");
    // B has 2 × 30 / 20 × 28 = 84 GJ, and A 56: 16,000 + 60,000 × 84 / 140
    assert_eq!(bills.amount_for("B", "energy", "2017-02"), "52,000.00");
}

#[test]
fn a_sub_meter_that_failed_and_never_measured_counts_as_no_reading() {
    let story = shared().heat_on("heat_a", "2017-01", 30);
    let bills = story.fact("meter_fault", json!({"channel": "heat_b", "from": at("2017-01-01")})).close("2017-02-01");
    // B counts at 1.3 × 30 × 400 / 600 = 26 GJ: 16,000 + 60,000 × 26 / 56
    assert_eq!(bills.amount_for("B", "energy", "2017-01"), "43,857.14");
}

#[test]
fn a_quantity_agreed_for_a_silent_sub_meter_makes_the_shares_provisional_where_the_terms_say() {
    for (terms, is_provisional) in [("veolia-2016", false), ("pt-2008", true)] {
        let bills = with_b_stopped()
            .contract(json!({"terms": terms}))
            .fact("substitute_basis", json!({"channel": "heat_b", "period": "2017-01", "quantity": 28}))
            .close("2017-02-01");
        // 16,000 + 60,000 × 70 / 100
        assert_eq!(bills.amount_for("B", "energy", "2017-01"), "58,000.00");
        assert_eq!(bills.provisional_count("energy", "2017-01"), if is_provisional { 2 } else { 0 });
    }
}

#[test]
fn a_sub_meter_need_not_be_read_while_its_payer_has_no_supply() {
    let story = with_b_stopped().fact("supply_break", json!({"from": at("2017-01-22"), "payers": ["B"]}));
    // 16,000 + 60,000 × 42 / 72
    assert_eq!(energy_of_b(story), "51,000.00");
}

#[test]
fn a_new_version_of_the_contract_leaves_the_shares_alone() {
    let story = with_b_stopped().next_contract(json!({"from": "2017-01-16", "payment_days": 30}));
    // B has no reading for the month: 48,387.10 and 51,612.90, each × (0.16 + 0.6 × 26 / 56)
    assert_eq!(energy_of_b(story), "43,857.14");
}
