//! Veolia 6.4: 20 % more on heat taken while the water came back too warm.

use crate::builder::*;

/// The limit is 60 °C. One GJ flows from 08:00 on 10 January until `end`.
fn one_gj_until(end: &str, return_c: &str) -> Story {
    let end = format!("2017-01-10 {end}");
    Story::veolia()
        .contract(json!({"return_temp_limit_c": 60}))
        .heat("2017-01-01..2017-01-10 08:00", 200)
        .heat(&format!("2017-01-10 08:00..{end}"), 1)
        .heat(&format!("{end}..2017-02-01"), 500)
        .reading(&end, json!({"return_temp_c": return_c}))
}

#[test]
fn a_return_at_or_under_the_limit_is_free() {
    one_gj_until("09:00", "59.9").close("2017-02-01").assert_nothing("return_temp_surcharge", "2017-01");
    one_gj_until("09:00", "60").close("2017-02-01").assert_nothing("return_temp_surcharge", "2017-01");
}

#[test]
fn a_tenth_of_a_degree_more_is_surcharged() {
    let bills = one_gj_until("09:00", "60.1").close("2017-02-01");
    // 1 × 300 × 20 %
    assert_eq!(bills.amount("return_temp_surcharge", "2017-01"), "60.00");
}

#[test]
fn a_span_of_80_minutes_counts() {
    assert_eq!(one_gj_until("09:20", "70").close("2017-02-01").amount("return_temp_surcharge", "2017-01"), "60.00");
}

#[test]
fn a_span_of_81_minutes_proves_nothing() {
    one_gj_until("09:21", "70").close("2017-02-01").assert_nothing("return_temp_surcharge", "2017-01");
}

#[test]
fn the_surcharge_is_on_the_list_price_whatever_the_contracts_factor() {
    let bills = one_gj_until("09:00", "70").contract(json!({"energy_price_factor": "0.9"})).close("2017-02-01");
    assert_eq!(bills.amount("return_temp_surcharge", "2017-01"), "60.00");
}

#[test]
fn a_contract_with_no_limit_has_no_surcharge() {
    let bills = one_gj_until("09:00", "70").contract(json!({"return_temp_limit_c": null})).close("2017-02-01");
    bills.assert_nothing("return_temp_surcharge", "2017-01");
}

#[test]
fn the_explanation_gives_each_days_hours() {
    let bills = Story::veolia()
        .contract(json!({"return_temp_limit_c": 60}))
        .heat("2017-01-01..2017-01-10 22:30", 200)
        .heat("2017-01-10 22:30..2017-01-10 23:30", 1)
        .heat("2017-01-10 23:30..2017-01-11 00:30", 1)
        .heat("2017-01-11 00:30..2017-02-01", 500)
        .reading("2017-01-10 23:30", json!({"return_temp_c": 70}))
        .reading("2017-01-11 00:30", json!({"return_temp_c": 65}))
        .close("2017-02-01");
    let explanation = &bills.line("return_temp_surcharge", "2017-01").explanation;
    let hours = explanation.inputs.iter().find(|input| input.name == "warm_hours").unwrap();
    assert_eq!(hours.value.to_string(), "2");
    assert_eq!(
        explanation.notes[..2],
        [
            "Too warm on 2017-01-10: 1.5 GJ of main in 1.5 h, at up to 70 °C, \
             from 2017-01-10 22:30 +01:00 to 2017-01-11 00:00 +01:00.",
            "Too warm on 2017-01-11: 0.5 GJ of main in 0.5 h, at up to 65 °C, \
             from 2017-01-11 00:00 +01:00 to 2017-01-11 00:30 +01:00.",
        ]
    );
}
