//! Polish §44.4 and §41: the month's highest mean power, of a day for water and of an hour for steam, at twice the
//! fixed rates. The ordered 500 kW are 43.2 GJ a day, and a kW more costs 2 × 7 = 14.

use crate::builder::*;

fn january_with_a_day_of(story: Story, gj: &str) -> Bills {
    story.heat_each_day("2017-01", 30).heat("2017-01-10", gj).close("2017-02-01")
}

fn january_with_an_hour_of(medium: &str, gj: &str) -> Bills {
    Story::polish()
        .contract(json!({"medium": medium}))
        .heat_each_day("2017-01", 30)
        .heat("2017-01-10..2017-01-10 08:00", 10)
        .heat("2017-01-10 08:00..2017-01-10 09:00", gj)
        .heat("2017-01-10 09:00..2017-01-11", 19)
        .close("2017-02-01")
}

/// All the capacity is due at −20 °C, and 80 % of it at 0 °C.
fn regulated_at(celsius: i32) -> Story {
    let table = json!([{"outdoor_c": -20, "share": 1}, {"outdoor_c": 0, "share": "0.8"}]);
    Story::polish().contract(json!({"regulation_table": table})).weather("2017-01", celsius)
}

#[test]
fn a_day_at_or_under_the_capacity_is_free() {
    january_with_a_day_of(Story::polish(), "43.1").assert_nothing("capacity_overrun", "2017-01");
    january_with_a_day_of(Story::polish(), "43.2").assert_nothing("capacity_overrun", "2017-01");
}

#[test]
fn one_kilowatt_over_is_charged() {
    // 43.2864 GJ in 86,400 s is 501 kW
    assert_eq!(january_with_a_day_of(Story::polish(), "43.2864").amount("capacity_overrun", "2017-01"), "14.00");
}

#[test]
fn only_the_months_highest_day_is_charged() {
    let bills = Story::polish()
        .heat_each_day("2017-01", 40)
        .heat("2017-01-10", "47.52")
        .heat("2017-01-20", "51.84")
        .close("2017-02-01");
    // 550 and 600 kW: 100 × 14
    assert_eq!(bills.amount("capacity_overrun", "2017-01"), "1,400.00");
}

#[test]
fn a_day_of_23_hours_allows_less_heat() {
    let bills = Story::polish()
        .contract(json!({"from": "2017-03-01"}))
        .heat_each_day("2017-03", 40)
        .heat("2017-03-26", "43.2")
        .close("2017-04-01");
    // 43.2 GJ in 82,800 s is 521.739 kW: 21.739 × 14
    assert_eq!(bills.amount("capacity_overrun", "2017-03"), "304.35");
}

#[test]
fn a_meter_that_is_read_once_a_month_proves_no_day() {
    Story::polish().heat("2017-01", 1600).close("2017-02-01").assert_nothing("capacity_overrun", "2017-01");
}

#[test]
fn steam_is_judged_by_the_hour() {
    // 1.8 GJ in an hour is 500 kW, and 1.8036 is 501
    january_with_an_hour_of("steam", "1.8").assert_nothing("capacity_overrun", "2017-01");
    assert_eq!(january_with_an_hour_of("steam", "1.8036").amount("capacity_overrun", "2017-01"), "14.00");
}

#[test]
fn one_high_hour_of_water_is_free() {
    january_with_an_hour_of("water", "2.16").assert_nothing("capacity_overrun", "2017-01");
}

#[test]
fn a_regulation_table_lowers_what_is_due_on_a_milder_day() {
    // Halfway, 90 % is due: (500 − 450) × 14
    assert_eq!(january_with_a_day_of(regulated_at(-10), "43.2").amount("capacity_overrun", "2017-01"), "700.00");
}

#[test]
fn beyond_its_ends_the_table_goes_no_further() {
    // (500 − 400) × 14 on a warm day, and (501 − 500) × 14 on a cold one
    assert_eq!(january_with_a_day_of(regulated_at(5), "43.2").amount("capacity_overrun", "2017-01"), "1,400.00");
    assert_eq!(january_with_a_day_of(regulated_at(-25), "43.2864").amount("capacity_overrun", "2017-01"), "14.00");
}

#[test]
fn no_table_allows_more_than_the_ordered_capacity() {
    let table = json!([{"outdoor_c": -20, "share": "1.1"}]);
    let bills = january_with_a_day_of(regulated_at(-20).contract(json!({"regulation_table": table})), "43.2864");
    assert_eq!(bills.amount("capacity_overrun", "2017-01"), "14.00");
}

#[test]
fn a_producer_charges_on_its_capacity_rate_alone() {
    let bills = january_with_a_day_of(Story::polish().prices(json!({"transmission_mw_year": null})), "51.84");
    // 2 × 0.1 MW × 5,000
    assert_eq!(bills.amount("capacity_overrun", "2017-01"), "1,000.00");
}

#[test]
fn a_group_is_judged_on_its_main_meter_and_shares_by_capacity() {
    let bills = january_with_a_day_of(Story::polish_group(), "51.84");
    // 100 × 14, by 300 and 200 kW
    assert_eq!(bills.amount_for("A", "capacity_overrun", "2017-01"), "840.00");
    assert_eq!(bills.amount_for("B", "capacity_overrun", "2017-01"), "560.00");
}

/// 8 m³/h were agreed, which are 192 m³ a day. On 10 January 240 flow, and on the next day 200.
fn flow_raised_on_two_days(kind: &str) -> Story {
    Story::polish()
        .heat_each_day("2017-01", 30)
        .volume("2017-01-10", 240)
        .volume("2017-01-11", 200)
        .fact("deviation", json!({"kind": kind, "from": "2017-01-10", "to": "2017-01-12", "agreed_flow_m3_h": 8}))
}

#[test]
fn a_flow_that_the_supplier_raised_is_judged_at_the_design_flow() {
    let with_a_day = |day, gj| flow_raised_on_two_days("supplier_raised_flow").heat(day, gj).close("2017-02-01");
    // 54 × 192 / 240 = 43.2 GJ
    with_a_day("2017-01-10", "54").assert_nothing("capacity_overrun", "2017-01");
    // 64.8 × 192 / 240 = 51.84 GJ, or 600 kW: 100 × 14
    assert_eq!(with_a_day("2017-01-10", "64.8").amount("capacity_overrun", "2017-01"), "1,400.00");
    // 54 × 192 / 200 = 51.84 GJ again
    assert_eq!(with_a_day("2017-01-11", "54").amount("capacity_overrun", "2017-01"), "1,400.00");
}

#[test]
fn a_flow_that_the_customer_raised_is_still_an_overrun() {
    let bills = flow_raised_on_two_days("customer_raised_flow").heat("2017-01-10", 54).close("2017-02-01");
    // 54 GJ are 625 kW: 125 × 14
    assert_eq!(bills.amount("capacity_overrun", "2017-01"), "1,750.00");
}

#[test]
fn each_customer_of_a_month_has_their_own_overrun() {
    let story = Story::polish().heat_each_day("2017-01", 30).heat("2017-01-10", "51.84").heat("2017-01-25", "47.52");
    let bills = story.handed_over("2017-01-20", "D").close("2017-02-01");
    // 100 × 14 and 50 × 14
    assert_eq!(bills.amount_for("C", "capacity_overrun", "2017-01"), "1,400.00");
    assert_eq!(bills.amount_for("D", "capacity_overrun", "2017-01"), "700.00");
}

#[test]
fn a_lower_peak_outside_the_deviation_is_charged_in_full() {
    let bills = flow_raised_on_two_days("supplier_raised_flow")
        .heat("2017-01-10", 54)
        .heat("2017-01-12", "47.52")
        .close("2017-02-01");
    // 550 kW: 50 × 14
    assert_eq!(bills.amount("capacity_overrun", "2017-01"), "700.00");
}

#[test]
fn water_that_the_supplier_made_too_hot_is_judged_at_the_agreed_temperature() {
    let too_hot =
        json!({"kind": "supplier_raised_temp", "from": "2017-01-10", "to": "2017-01-11", "agreed_temp_c": 120});
    let story = Story::polish()
        .fact("deviation", too_hot)
        .volume("2017-01-10", 240)
        .reading("2017-01-11", json!({"supply_temp_c": 125, "return_temp_c": 73}));
    // 240 × 0.0041868 × 5 = 5.02416 GJ in a day are 58.15 kW: (600 − 58.15 − 500) × 14
    assert_eq!(january_with_a_day_of(story, "51.84").amount("capacity_overrun", "2017-01"), "585.90");
}

#[test]
fn an_hour_of_steam_counts_for_no_more_than_the_design_flow_carries() {
    let with_agreed_flow = |tonnes_an_hour: &str| {
        let raised = json!({"kind": "supplier_raised_flow", "from": "2017-01-10", "to": "2017-01-11"});
        Story::polish()
            .contract(json!({"medium": "steam"}))
            .heat("2017-01-10..2017-01-10 08:00", 10)
            .heat("2017-01-10 08:00..2017-01-10 09:00", "2.4")
            .heat("2017-01-10 09:00..2017-01-11", "17.6")
            .volume("2017-01-10", 10)
            .fact("deviation", merged(raised, json!({"agreed_flow_m3_h": tonnes_an_hour})))
            .close("2017-02-01")
    };
    // A tonne holds 3 GJ. So 0.6 t/h are 500 kW, and 0.66 are 550: 50 × 14
    with_agreed_flow("0.6").assert_nothing("capacity_overrun", "2017-01");
    assert_eq!(with_agreed_flow("0.66").amount("capacity_overrun", "2017-01"), "700.00");
}

#[test]
fn a_peak_on_a_day_of_deviation_waits_for_the_volume() {
    let raised =
        json!({"kind": "supplier_raised_flow", "from": "2017-01-10", "to": "2017-01-11", "agreed_flow_m3_h": 8});
    january_with_a_day_of(Story::polish().fact("deviation", raised), "54").assert_held(
        "capacity_overrun",
        "2017-01",
        "volume",
    );
}
