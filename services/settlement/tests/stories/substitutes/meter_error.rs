//! Veolia 5.3, PT B §4(3), primary V.2, Polish §36.3: the quantities of a meter that a test found to read high or low.

use crate::builder::*;
use meterflow_model::events::SignalKind;

fn ten_gj_a_day_with_error(error: Value) -> Bills {
    Story::primary().heat_each_day("2017-01-01..2017-04-01", 10).fact("meter_error", error).close("2017-04-01")
}

#[test]
fn a_meter_that_reads_high_is_corrected_down() {
    let bills = Story::primary()
        .heat("2017-01", 1060)
        .fact("meter_error", json!({"percent": 6, "from": "2017-01-01", "to": "2017-02-01"}))
        .close("2017-02-01");
    // 1,060 / 1.06 × 300
    assert_eq!(bills.amount("energy", "2017-01"), "300,000.00");
}

#[test]
fn a_meter_that_reads_low_is_corrected_up() {
    let bills = Story::primary()
        .heat("2017-01", 960)
        .fact("meter_error", json!({"percent": -4, "from": "2017-01-01", "to": "2017-02-01"}))
        .close("2017-02-01");
    // 960 / 0.96 × 300
    assert_eq!(bills.amount("energy", "2017-01"), "300,000.00");
}

#[test]
fn only_the_days_of_the_error_are_corrected() {
    let bills = ten_gj_a_day_with_error(json!({"percent": 25, "from": "2017-01-22", "to": "2017-02-01"}));
    // (210 + 100 / 1.25) × 300, and then 280 × 300
    assert_eq!(bills.amount("energy", "2017-01"), "87,000.00");
    assert_eq!(bills.amount("energy", "2017-02"), "84,000.00");
}

#[test]
fn an_error_of_unknown_start_runs_from_the_previous_monthly_reading() {
    let bills = ten_gj_a_day_with_error(json!({"percent": 25, "to": "2017-02-15"}));
    // 310 × 300, and then (140 / 1.25 + 140) × 300
    assert_eq!(bills.amount("energy", "2017-01"), "93,000.00");
    assert_eq!(bills.amount("energy", "2017-02"), "75,600.00");
}

#[test]
fn an_error_of_unknown_start_that_ends_on_the_first_covers_the_month_before() {
    let bills = ten_gj_a_day_with_error(json!({"percent": 25, "to": "2017-03-01"}));
    // 310 × 300, and then 280 / 1.25 × 300
    assert_eq!(bills.amount("energy", "2017-01"), "93,000.00");
    assert_eq!(bills.amount("energy", "2017-02"), "67,200.00");
}

#[test]
fn an_error_of_the_hot_water_meter_leaves_the_main_one_alone() {
    let bills = Story::veolia()
        .contract(json!({"use": "mixed", "hot_water_meter": true}))
        .heat("2017-01", 100)
        .heat_on("hot_water", "2017-01", 25)
        .fact("meter_error", json!({"channel": "hot_water", "percent": 25, "to": "2017-02-01"}))
        .close("2017-02-01");
    // (100 + 25 / 1.25) × 300
    assert_eq!(bills.amount("energy", "2017-01"), "36,000.00");
}

#[test]
fn a_peak_is_corrected_too() {
    let bills = Story::primary()
        .heat("2017-01", 500)
        .peak("2017-01-10 08:15", 550)
        .fact("meter_error", json!({"percent": 10, "to": "2017-02-01"}))
        .close("2017-02-01");
    // (550 / 1.1 − 400) × 960
    assert_eq!(bills.amount("capacity_overrun", "2017"), "96,000.00");
}

/// The meter reads 25 % high in January.
fn with_error_of(register: Value, story: Story) -> Bills {
    let error = json!({"percent": 25, "from": "2017-01-01", "to": "2017-02-01", "register": register});
    story.fact("meter_error", error).close("2017-02-01")
}

fn hot_water_with_a_peak() -> Story {
    let rules = "[[rule]]\nuse = 'energy'\nclause = '1'\n[[rule]]\nuse = 'hot_water_volume'\nclause = '2'\n\
                 [[rule]]\nuse = 'overrun_running'\nclause = '3'\ninstant_percent = 95\n\
                 [[rule]]\nuse = 'meter_error'\nclause = '4'";
    Story::primary()
        .own_terms(rules)
        .contract(json!({"use": "hot_water"}))
        .prices(json!({"water_m3": 80}))
        .heat("2017-01", 100)
        .volume("2017-01", 500)
        .peak("2017-01-10 08:15", 600)
}

#[test]
fn an_error_of_the_volume_leaves_heat_and_peaks_alone() {
    let bills = with_error_of(json!("volume"), hot_water_with_a_peak());
    // 500 / 1.25 × 80, 100 × 300 and (600 − 400) × 960
    assert_eq!(bills.amount("hot_water_volume", "2017-01"), "32,000.00");
    assert_eq!(bills.amount("energy", "2017-01"), "30,000.00");
    assert_eq!(bills.amount("capacity_overrun", "2017"), "192,000.00");
}

#[test]
fn an_error_of_the_energy_leaves_the_volume_alone() {
    let bills = with_error_of(json!("energy"), hot_water_with_a_peak());
    // 500 × 80, 100 / 1.25 × 300 and (600 / 1.25 − 400) × 960
    assert_eq!(bills.amount("hot_water_volume", "2017-01"), "40,000.00");
    assert_eq!(bills.amount("energy", "2017-01"), "24,000.00");
    assert_eq!(bills.amount("capacity_overrun", "2017"), "76,800.00");
}

#[test]
fn an_error_that_names_its_register_overrides_one_for_the_whole_meter() {
    let of_volume = json!({"percent": 100, "to": "2017-02-01", "register": "volume"});
    let bills = with_error_of(Value::Null, hot_water_with_a_peak().fact("meter_error", of_volume));
    // 500 / 2 × 80 and 100 / 1.25 × 300
    assert_eq!(bills.amount("hot_water_volume", "2017-01"), "20,000.00");
    assert_eq!(bills.amount("energy", "2017-01"), "24,000.00");
}

#[test]
fn steam_on_its_condensate_is_corrected_once_in_each_of_its_lines() {
    let steam = json!({
        "medium": "steam", "measured_on": "condensate", "return_share_percent": 80, "steam_enthalpy_gj_t": "2.5",
    });
    let bills = with_error_of(Value::Null, Story::pt().contract(steam).returned("2017-01", 100));
    // 80 t came back of 100: 100 × 2.5 × 300, −80 × 0.170 × 300 and 20 × 60
    assert_eq!(bills.amount("energy", "2017-01"), "75,000.00");
    assert_eq!(bills.amount("condensate_credit", "2017-01"), "-4,080.00");
    assert_eq!(bills.amount("unreturned_medium", "2017-01"), "1,200.00");
    assert_eq!(bills.line("energy", "2017-01").explanation.clause, "C II.10");
}

#[test]
fn make_up_water_and_its_heat_are_corrected() {
    let story = Story::veolia().contract(json!({"makeup_delta_k": 50})).heat("2017-01", 100).makeup("2017-01", "12.5");
    let bills = with_error_of(json!("makeup_volume"), story);
    // 10 × 60 and 10 × 0.0041868 × 50 × 300
    assert_eq!(bills.amount("makeup_water", "2017-01"), "600.00");
    assert_eq!(bills.amount("makeup_energy", "2017-01"), "628.02");
}

#[test]
fn a_loss_that_a_wrong_supply_meter_made_up_is_neither_billed_nor_signalled() {
    let story = || Story::veolia().heat("2017-01", 165).volume("2017-01", 1250).returned("2017-01", 1000);
    assert!(story().close("2017-02-01").has_signal(SignalKind::LossesAboveTolerance));
    let bills = with_error_of(json!("volume"), story());
    bills.assert_nothing("unreturned_medium", "2017-01");
    assert!(!bills.has_signal(SignalKind::LossesAboveTolerance));
}

#[test]
fn cubic_metres_are_corrected_and_weighed() {
    let story = Story::veolia()
        .contract(json!({"volumes": "as_metered"}))
        .reading("2017-02-01", json!({"supply_temp_c": 90, "return_temp_c": 50}))
        .heat("2017-01", 165)
        .volume("2017-01", 1250)
        .returned("2017-01", 970);
    // (1,000 × 0.966002 − 970 × 0.988698) × 60
    assert_eq!(with_error_of(json!("volume"), story).amount("unreturned_medium", "2017-01"), "417.90");
}

#[test]
fn an_error_of_unknown_start_has_the_same_days_for_every_contract() {
    let bills = Story::primary()
        .next_contract(json!({"from": "2017-03-15", "month_starts_on": 15, "use": "hot_water"}))
        .weather("2017", 0)
        .heat("2017-01", 310)
        .heat("2017-02", 350)
        .heat("2017-03-01..2017-03-25", 240)
        .fact("meter_error", json!({"percent": 25, "to": "2017-03-01"}))
        .close("2017-04-15");
    // All of February was wrong, though the later months start on the 15th: 350 / 1.25 / 28 × 21 days × 300
    assert_eq!(bills.amount("substitute", "2017-03"), "63,000.00");
}

#[test]
fn the_quarter_hours_of_two_meters_are_ranked_as_corrected() {
    let bills = Story::pt()
        .contract(json!({"use": "mixed", "hot_water_meter": true}))
        .weather("2017-01", 0)
        .heat("2017-01", 500)
        .heat_on("hot_water", "2017-01", 50)
        .peak("2017-01-10 08:15", 300)
        .peak_on("hot_water", "2017-01-10 08:15", 300)
        .peak("2017-01-10 18:15", 450)
        .peak_on("hot_water", "2017-01-10 18:15", 100)
        .fact("meter_error", json!({"channel": "hot_water", "percent": 100, "to": "2017-02-01"}))
        .close("2017-02-01");
    // The evening's 450 + 50 is above the morning's 300 + 150: (500 − 400) × 960 / 12 × 1.25
    assert_eq!(bills.amount("capacity_overrun", "2017-01"), "10,000.00");
}

#[test]
fn terms_with_no_clause_on_it_correct_the_meter_too() {
    let story = Story::primary().own_terms("[[rule]]\nuse = 'energy'\nclause = '1'").heat("2017-01", 100);
    // 100 / 1.25 × 300
    assert_eq!(with_error_of(Value::Null, story).amount("energy", "2017-01"), "24,000.00");
}
