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

/// The agreed flow is 240 m³ a day, and the fact runs from 10 to 12 January.
fn three_days_of(kind: &str, m3: u32) -> Story {
    deviation(kind, json!({"agreed_flow_m3_h": 10, "to": "2017-01-13"})).volume_each_day("2017-01", m3)
}

fn during(story: Story, kind: &str, from: &str, to: &str) -> Story {
    story.fact(kind, json!({"from": at(from), "to": at(to)}))
}

fn capacity(story: Story) -> String {
    story.close("2017-02-01").amount("deviation_capacity", "2017-01")
}

#[test]
fn the_most_deviating_day_moves_the_capacity() {
    // 0.5 MW × (300 / 240 − 1) × 7,000, and the same with 192
    assert_eq!(capacity(three_days_of("customer_raised_flow", 200).volume("2017-01-11", 300)), "875.00");
    assert_eq!(capacity(three_days_of("supplier_lowered_flow", 250).volume("2017-01-11", 192)), "-700.00");
}

#[test]
fn a_day_without_supply_is_no_lowered_flow() {
    let story = three_days_of("supplier_lowered_flow", 192).volume("2017-01-11", 0).heat("2017-01-11", 0);
    // 0.5 MW × (192 / 240 − 1) × 7,000
    assert_eq!(capacity(during(story, "supply_break", "2017-01-11", "2017-01-12")), "-700.00");
}

#[test]
fn a_days_mean_is_that_of_its_hours_of_supply() {
    let for_six_hours = |kind, m3| {
        let story = deviation(kind, json!({"agreed_flow_m3_h": 10})).volume("2017-01-10", m3);
        during(story, "supply_fault", "2017-01-10 06:00", "2017-01-11")
    };
    // 0.5 MW × (48 / 60 − 1) × 7,000
    assert_eq!(capacity(for_six_hours("supplier_lowered_flow", 48)), "-700.00");
    // 20 GJ × (60 / 75 − 1) × 40
    let bills = for_six_hours("supplier_raised_flow", 75).close("2017-02-01");
    assert_eq!(bills.amount("deviation_energy", "2017-01"), "-160.00");
}

#[test]
fn a_few_hours_of_supply_give_way_to_the_facts_other_days() {
    let story = three_days_of("customer_raised_flow", 300).volume("2017-01-11", 25);
    // 0.5 MW × (300 / 240 − 1) × 7,000, and not 25 m³ against the 10 of one hour
    assert_eq!(capacity(during(story, "supply_fault", "2017-01-11 01:00", "2017-01-12")), "875.00");
}

#[test]
fn an_outage_does_not_raise_the_flow_of_a_meter_that_is_read_monthly() {
    let fact =
        json!({"kind": "customer_raised_flow", "from": "2017-01-10", "to": "2017-01-11", "agreed_flow_m3_h": 10});
    let story = Story::polish().heat("2017-01", 620).volume("2017-01", 9300).fact("deviation", fact);
    // 0.5 MW × (9,300 / 31 / 240 − 1) × 7,000
    assert_eq!(capacity(during(story, "supply_fault", "2017-01-10 12:00", "2017-01-11")), "875.00");
}

#[test]
fn the_days_of_a_meter_fault_are_left_out() {
    let faulty =
        |kind| during(three_days_of(kind, 300).volume("2017-01-11", 400), "meter_fault", "2017-01-11", "2017-01-12");
    // 0.5 MW × (300 / 240 − 1) × 7,000
    assert_eq!(capacity(faulty("customer_raised_flow")), "875.00");
    // 2 × 20 GJ × (240 / 300 − 1) × 40
    assert_eq!(faulty("supplier_raised_flow").close("2017-02-01").amount("deviation_energy", "2017-01"), "-320.00");
}

#[test]
fn mere_silence_holds_the_line() {
    let story = deviation("customer_raised_flow", json!({"agreed_flow_m3_h": 10, "to": "2017-01-13"}));
    story.volume("2017-01-10", 300).close("2017-02-01").assert_held("deviation_capacity", "2017-01", "volume");
}

#[test]
fn a_fact_with_no_day_to_judge_is_signalled() {
    let story = during(three_days_of("supplier_lowered_flow", 192), "supply_break", "2017-01-10", "2017-01-13");
    let bills = story.close("2017-02-01");
    bills.assert_nothing("deviation_capacity", "2017-01");
    bills.assert_only_notice("deviation_unmeasured:fact-0", "none of its days");
}

#[test]
fn a_payer_who_comes_after_the_most_deviating_day_goes_by_their_own_days() {
    let with = |other: &str| json!([{"customer": "A", "capacity_kw": 300}, {"customer": other, "capacity_kw": 200}]);
    let bills = three_days_of("customer_raised_flow", 264)
        .volume("2017-01-10", 300)
        .contract(json!({"customer": null, "capacity_kw": null, "billed_whole": true, "payers": with("B")}))
        .next_contract(json!({"from": "2017-01-12", "payers": with("D")}))
        .close("2017-02-01");
    // 0.3 MW × 0.25 × 7,000, and 0.2 MW × 0.1 × 7,000 × 20 / 31
    assert_eq!(bills.amount_for("A", "deviation_capacity", "2017-01"), "525.00");
    assert_eq!(bills.amount_for("D", "deviation_capacity", "2017-01"), "90.32");
}
