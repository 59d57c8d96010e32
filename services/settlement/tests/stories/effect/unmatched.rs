//! Each type of fact raises a notice where it matches nothing, and none where it does.

use crate::builder::*;

fn heat(story: Story) -> Story {
    story.heat("2017-01", 100)
}

fn gas() -> Story {
    Story::gas().volume_each_day("2011-01", 1000)
}

#[track_caller]
fn assert_noticed(story: Story, kind: &str, fields: Value, words: &str) {
    let bills = story.fact(kind, merged(json!({"id": "f"}), fields)).close("2017-02-01");
    bills.assert_only_notice(&format!("unmatched_{kind}:f"), words);
}

#[track_caller]
fn assert_matches(story: Story, kind: &str, fields: Value) {
    story.fact(kind, fields).close("2017-02-01").assert_no_notice();
}

fn some_days(fields: Value) -> Value {
    merged(json!({"from": "2017-01-10", "to": "2017-01-12"}), fields)
}

fn some_hours(fields: Value) -> Value {
    merged(json!({"from": at("2017-01-10 08:00"), "to": at("2017-01-10 12:00")}), fields)
}

fn polish_facts() -> [(&'static str, Value); 5] {
    [
        ("curtailment", some_days(json!({"due_kw": 500, "delivered_kw": 300}))),
        ("contract_breach", some_days(json!({}))),
        ("deviation", some_days(json!({"kind": "supplier_lowered_temp"}))),
        ("supply_delay", some_hours(json!({}))),
        ("connection", json!({"completed": "2017-01-10", "metres": 10})),
    ]
}

#[test]
fn polish_facts_match_under_polish_terms_alone() {
    for (kind, fields) in polish_facts() {
        assert_matches(heat(Story::polish()), kind, fields.clone());
        for terms in [Story::veolia, Story::pt, Story::primary] {
            assert_noticed(heat(terms()), kind, fields.clone(), "no rule that reads it");
        }
    }
}

#[test]
fn a_fact_at_a_point_with_no_contract_is_noticed() {
    let of_any_terms = [
        ("meter_fault", some_hours(json!({}))),
        ("supply_fault", some_hours(json!({}))),
        ("supply_break", some_hours(json!({}))),
        ("register_scale", some_hours(json!({"factor": 10}))),
        ("peak_protocol", json!({"time": at("2017-01-10 08:00"), "verdict": "struck"})),
        ("meter_error", some_days(json!({"percent": 5}))),
        ("spoiled_medium", some_days(json!({}))),
        ("gas_reservation", some_days(json!({"kind": "sliding", "capacity_m3": 100}))),
        ("substitute_basis", json!({"period": "2017-01", "quantity": 5})),
        ("dispute", json!({"period": "2017-01", "filed": "2017-02-10"})),
    ];
    for (kind, fields) in polish_facts().into_iter().chain(of_any_terms) {
        assert_noticed(heat(Story::polish()), kind, merged(fields, json!({"point": "Q"})), "`Q` has no contract");
    }
}

#[test]
fn a_fact_is_not_judged_before_its_month_closes() {
    let in_february = json!({"from": "2017-02-10", "to": "2017-02-12"});
    assert_matches(heat(Story::veolia()), "contract_breach", in_february);
}

#[test]
fn a_connection_that_precedes_its_contract_matches_it() {
    let story = heat(Story::polish()).prices(json!({"connection_m": 180}));
    assert_matches(story, "connection", json!({"completed": "2016-10-10", "metres": 10}));
}

#[test]
fn gas_facts_match_nothing_on_heat_and_heat_facts_nothing_on_gas() {
    let reservation = json!({"kind": "monthly", "from": "2017-01-01", "to": "2017-02-01", "capacity_m3": 100});
    assert_noticed(heat(Story::veolia()), "gas_reservation", reservation, "such as `gas_monthly_capacity`");
    for (kind, fields) in [
        ("incident", json!({"kind": "meter_damaged", "time": at("2011-01-10 08:00")})),
        ("spoiled_medium", json!({"from": "2011-01-10", "to": "2011-01-12"})),
        ("dispute", json!({"period": "2011-01", "filed": "2011-02-10"})),
    ] {
        let bills = gas().fact(kind, merged(json!({"id": "f"}), fields)).close("2011-02-01");
        bills.assert_only_notice(&format!("unmatched_{kind}:f"), "`eon-gas-2011` have no rule");
    }
}

#[test]
fn a_gas_curtailment_needs_something_interruptible() {
    let curtailed = |story: Story| {
        story.record(json!({"type": "gas_curtailment", "point": "P", "date": "2011-01-10"})).close("2011-02-01")
    };
    curtailed(gas()).assert_only_notice("unmatched_gas_curtailment:2011-01-10", "no `interruptible_m3`");
    curtailed(gas().contract(json!({"interruptible_m3": 1000}))).assert_no_notice();
    let reservation =
        json!({"kind": "monthly", "from": "2011-01-01", "to": "2011-02-01", "capacity_m3": 100, "interruptible": true});
    curtailed(gas().fact("gas_reservation", reservation)).assert_no_notice();
}

#[test]
fn a_name_must_be_a_customers_on_the_facts_days() {
    let handed_over = |story: Story| {
        heat(story).contract(json!({"to": "2017-01-20"})).next_contract(json!({"from": "2017-01-20", "customer": "D"}))
    };
    let polish = || handed_over(Story::polish());
    assert_noticed(polish(), "contract_breach", some_days(json!({"customer": "D"})), "did you mean `C`?");
    assert_noticed(polish(), "supply_delay", some_hours(json!({"payers": ["C", "D"]})), "`D` is not a customer");
    assert_matches(polish(), "supply_delay", some_hours(json!({"payers": ["C"]})));
    let dispute = json!({"period": "2017-01", "filed": "2017-02-10", "customer": "Z"});
    assert_noticed(handed_over(Story::veolia()), "dispute", dispute, "`Z` is not a customer of the point in 2017-01");
}

#[test]
fn a_fine_that_names_a_stranger_is_billed_and_noticed() {
    let incident = json!({"id": "f", "kind": "meter_damaged", "time": at("2017-01-10 08:00"), "customer": "Z"});
    let bills = heat(Story::veolia()).fact("incident", incident).close("2017-02-01");
    assert_eq!(bills.amount_for("Z", "penalty", "2017-01"), "5,000.00");
    bills.assert_only_notice("unmatched_incident:f", "`Z` is not a customer");
}

#[test]
fn one_who_left_without_notice_is_still_the_customer() {
    let story = heat(Story::primary()).contract(json!({"to": "2017-01-05", "left_without_notice": true}));
    let call_out = json!({"kind": "call_out", "amount": 100, "time": at("2017-01-10 08:00"), "customer": "C"});
    assert_matches(story, "incident", call_out);
}

#[test]
fn a_fact_about_a_meter_needs_its_channel_and_register() {
    let story = || heat(Story::veolia());
    assert_noticed(story(), "meter_fault", some_hours(json!({"channel": "mian"})), "did you mean `main`?");
    assert_noticed(story(), "meter_fault", some_hours(json!({"channel": "hot_water"})), "no channel `hot_water`");
    let error = |fields| some_days(merged(json!({"percent": 5}), fields));
    assert_noticed(story(), "meter_error", error(json!({"channel": "check"})), "no channel `check`");
    assert_noticed(story(), "meter_error", error(json!({"register": "volume"})), "no `volume`, only energy");
    assert_matches(story(), "meter_error", error(json!({"register": "energy"})));
    assert_matches(story().heat_on("check", "2017-01", 100), "meter_error", error(json!({"channel": "check"})));
}

#[test]
fn a_fact_about_readings_needs_some_on_its_days() {
    let silent = || Story::veolia().heat("2016-11", 100);
    assert_noticed(silent(), "meter_error", some_days(json!({"percent": 5})), "main measured nothing");
    let protocol = json!({"time": at("2017-01-10 08:00"), "verdict": "confirmed"});
    assert_noticed(silent(), "peak_protocol", protocol, "2017-01 has no readings");
}

#[test]
fn a_fact_about_readings_from_before_the_contract_matches_them() {
    let error = || json!({"percent": 5, "from": "2016-12-01", "to": "2016-12-20"});
    assert_matches(Story::veolia().heat("2016-12", 100).heat("2017-01", 100), "meter_error", error());
    assert_noticed(heat(Story::veolia()), "meter_error", error(), "no contract covers the point");
}

#[test]
fn a_substitute_basis_needs_unmeasured_time() {
    let basis = || json!({"period": "2017-01", "quantity": 5});
    let silent = || Story::veolia().heat("2017-01-01..2017-01-20", 100);
    assert_noticed(heat(Story::veolia()), "substitute_basis", basis(), "main measured all of 2017-01");
    assert_matches(silent(), "substitute_basis", basis());
    assert_noticed(silent(), "substitute_basis", merged(basis(), json!({"channel": "man"})), "did you mean `main`?");
    let overridden = silent().fact("substitute_basis", merged(basis(), json!({"id": "g"})));
    assert_noticed(overridden, "substitute_basis", basis(), "g overrides it");
}

#[test]
fn spoiled_medium_needs_a_return_or_tonnes_in_the_network() {
    assert_noticed(heat(Story::veolia()), "spoiled_medium", some_days(json!({})), "`return_volume`");
    let with_return = heat(Story::veolia()).volume("2017-01", 100).returned("2017-01", 100);
    assert_matches(with_return, "spoiled_medium", some_days(json!({})));
    assert_matches(heat(Story::primary()), "spoiled_medium", some_days(json!({"network_t": 10})));
}
