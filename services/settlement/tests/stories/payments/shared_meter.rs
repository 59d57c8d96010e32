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
