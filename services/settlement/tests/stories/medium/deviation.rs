//! Polish §37 and §40.1: the party that keeps a flow or a temperature beyond its tolerance does not gain by it.

use crate::builder::*;

/// 20 GJ a day. The deviation is on 10 January.
fn deviation(kind: &str, agreed: Value) -> Story {
    let fact = json!({"kind": kind, "from": "2017-01-10", "to": "2017-01-11"});
    Story::polish().heat_each_day("2017-01", 20).fact("deviation", merged(fact, agreed))
}

/// The agreed flow is 240 m³ a day.
fn day_with_flow(kind: &str, m3: u32) -> Bills {
    deviation(kind, json!({"agreed_flow_m3_h": 10})).volume("2017-01-10", m3).close("2017-02-01")
}

fn day_of_100_m3_at_120_and_78_degrees(kind: &str, agreed_c: u32) -> Bills {
    deviation(kind, json!({"agreed_temp_c": agreed_c}))
        .volume("2017-01-10", 100)
        .reading("2017-01-11", json!({"supply_temp_c": 120, "return_temp_c": 78}))
        .close("2017-02-01")
}

#[test]
fn a_flow_that_the_supplier_raised_is_billed_as_the_agreed_one() {
    let bills = day_with_flow("supplier_raised_flow", 300);
    // 20 GJ × (240 / 300 − 1) × 40
    assert_eq!(bills.amount("deviation_energy", "2017-01"), "-160.00");
}

#[test]
fn a_flow_that_the_supplier_lowered_lowers_the_months_capacity() {
    let bills = day_with_flow("supplier_lowered_flow", 192);
    // 0.5 MW × (192 / 240 − 1) × 7,000
    assert_eq!(bills.amount("deviation_capacity", "2017-01"), "-700.00");
}

#[test]
fn a_flow_that_the_customer_raised_raises_the_months_capacity() {
    let bills = day_with_flow("customer_raised_flow", 300);
    // 0.5 MW × (300 / 240 − 1) × 7,000
    assert_eq!(bills.amount("deviation_capacity", "2017-01"), "875.00");
}

#[test]
fn a_flow_at_the_agreed_one_changes_nothing() {
    day_with_flow("supplier_raised_flow", 240).assert_nothing("deviation_energy", "2017-01");
    day_with_flow("supplier_lowered_flow", 240).assert_nothing("deviation_capacity", "2017-01");
    day_with_flow("customer_raised_flow", 240).assert_nothing("deviation_capacity", "2017-01");
}

#[test]
fn a_flow_that_went_the_other_way_earns_the_party_at_fault_nothing() {
    day_with_flow("supplier_raised_flow", 239).assert_nothing("deviation_energy", "2017-01");
    day_with_flow("supplier_lowered_flow", 241).assert_nothing("deviation_capacity", "2017-01");
    day_with_flow("customer_raised_flow", 239).assert_nothing("deviation_capacity", "2017-01");
}

#[test]
fn a_customer_who_lowered_the_flow_pays_for_the_ordered_capacity() {
    day_with_flow("customer_lowered_flow", 192).assert_nothing("deviation_capacity", "2017-01");
}

#[test]
fn with_no_agreed_flow_the_design_flow_follows_from_the_capacity() {
    let bills = deviation("customer_raised_flow", json!({}))
        .contract(json!({"design_delta_k": 50}))
        .volume("2017-01-10", 240)
        .close("2017-02-01");
    // 500 × 0.0036 / (50 × 0.0041868) = 8.598 m³/h, and 10 is 16.3 % more: 0.5 × 0.163 × 7,000
    assert_eq!(bills.amount("deviation_capacity", "2017-01"), "570.50");
}

#[test]
fn of_two_raised_flows_in_a_month_the_larger_counts() {
    let bills = deviation("customer_raised_flow", json!({"agreed_flow_m3_h": 10}))
        .fact(
            "deviation",
            json!({"kind": "customer_raised_flow", "from": "2017-01-11", "to": "2017-01-12", "agreed_flow_m3_h": 10}),
        )
        .volume("2017-01-10", 264)
        .volume("2017-01-11", 300)
        .close("2017-02-01");
    // 0.5 MW × (300 / 240 − 1) × 7,000
    assert_eq!(bills.amount("deviation_capacity", "2017-01"), "875.00");
}

#[test]
fn water_returned_too_warm_is_billed_as_if_it_were_cooled_as_agreed() {
    let bills = day_of_100_m3_at_120_and_78_degrees("customer_returned_warm", 70);
    // 100 × 0.0041868 × (78 − 70) × 40
    assert_eq!(bills.amount("deviation_energy", "2017-01"), "133.98");
}

#[test]
fn water_returned_at_or_below_the_agreed_temperature_costs_nothing_more() {
    day_of_100_m3_at_120_and_78_degrees("customer_returned_warm", 78).assert_nothing("deviation_energy", "2017-01");
    day_of_100_m3_at_120_and_78_degrees("customer_returned_warm", 79).assert_nothing("deviation_energy", "2017-01");
}

#[test]
fn water_supplied_too_hot_is_billed_at_the_agreed_temperature() {
    let bills = day_of_100_m3_at_120_and_78_degrees("supplier_raised_temp", 115);
    // −100 × 0.0041868 × (120 − 115) × 40
    assert_eq!(bills.amount("deviation_energy", "2017-01"), "-83.74");
}

#[test]
fn water_supplied_or_returned_too_cold_is_billed_as_measured() {
    day_of_100_m3_at_120_and_78_degrees("supplier_lowered_temp", 130).assert_nothing("deviation_energy", "2017-01");
    day_of_100_m3_at_120_and_78_degrees("customer_returned_cold", 85).assert_nothing("deviation_energy", "2017-01");
}

#[test]
fn each_day_of_a_raised_flow_goes_by_its_own_mean() {
    let bills = deviation("supplier_raised_flow", json!({"agreed_flow_m3_h": 10, "to": "2017-01-13"}))
        .volume("2017-01-10", 300)
        .volume("2017-01-11", 400)
        .volume("2017-01-12", 200)
        .close("2017-02-01");
    // 20 GJ × ((240 / 300 − 1) + (240 / 400 − 1)) × 40, and nothing for the third day
    assert_eq!(bills.amount("deviation_energy", "2017-01"), "-480.00");
}

#[test]
fn a_day_that_two_facts_name_is_corrected_once() {
    let again =
        json!({"kind": "supplier_raised_flow", "from": "2017-01-10", "to": "2017-01-11", "agreed_flow_m3_h": 10});
    let bills = deviation("supplier_raised_flow", json!({"agreed_flow_m3_h": 10}))
        .fact("deviation", again)
        .volume("2017-01-10", 300)
        .close("2017-02-01");
    // 20 GJ × (240 / 300 − 1) × 40
    assert_eq!(bills.amount("deviation_energy", "2017-01"), "-160.00");
}

#[test]
fn water_that_is_too_much_and_too_hot_is_billed_at_the_agreed_flow_and_temperature() {
    let too_hot =
        json!({"kind": "supplier_raised_temp", "from": "2017-01-10", "to": "2017-01-11", "agreed_temp_c": 115});
    let bills = deviation("supplier_raised_flow", json!({"agreed_flow_m3_h": 10}))
        .fact("deviation", too_hot)
        .volume("2017-01-10", 300)
        .reading("2017-01-11", json!({"supply_temp_c": 120, "return_temp_c": 104}))
        .close("2017-02-01");
    // −160 for the flow, and −240 × 0.0041868 × 5 × 40 = −200.97
    assert_eq!(bills.amount("deviation_energy", "2017-01"), "-360.97");
}

fn raised_flow_and_from_22_january(change: Value) -> Bills {
    deviation("customer_raised_flow", json!({"agreed_flow_m3_h": 10}))
        .volume("2017-01-10", 300)
        .next_contract(merged(json!({"from": "2017-01-22"}), change))
        .close("2017-02-01")
}

#[test]
fn a_change_of_capacity_holds_for_the_whole_month_through_a_new_version() {
    // 0.5 MW × 0.25 × 7,000
    assert_eq!(
        raised_flow_and_from_22_january(json!({"payment_days": 30})).amount("deviation_capacity", "2017-01"),
        "875.00"
    );
    // (0.5 MW × 21 + 0.6 MW × 10) / 31 × 0.25 × 7,000
    assert_eq!(
        raised_flow_and_from_22_january(json!({"capacity_kw": 600})).amount("deviation_capacity", "2017-01"),
        "931.45"
    );
}

#[test]
fn a_customer_who_comes_later_pays_nothing_for_it() {
    let bills = raised_flow_and_from_22_january(json!({"customer": "D"}));
    // 875 × 21 / 31
    assert_eq!(bills.amount_for("C", "deviation_capacity", "2017-01"), "592.74");
    assert_eq!(bills.amount("deviation_capacity", "2017-01"), "592.74");
}

#[test]
fn a_line_cites_the_clause_of_its_kind() {
    let clause = |kind, m3, code| day_with_flow(kind, m3).line(code, "2017-01").explanation.clause.clone();
    assert_eq!(clause("supplier_raised_flow", 300, "deviation_energy"), "§37.1.1 a");
    assert_eq!(clause("supplier_lowered_flow", 192, "deviation_capacity"), "§37.1.1 b");
    assert_eq!(clause("customer_raised_flow", 300, "deviation_capacity"), "§37.1.2 a");
}
