//! Veolia 3.4 to 7.2, PT B §2 to §4, primary X.20, Polish §36.6: fines and costs for incidents.

use crate::builder::*;

fn after_incident(story: Story, incident: Value) -> Bills {
    story
        .heat("2017-01", 100)
        .fact("incident", merged(json!({"time": at("2017-01-10 08:00")}), incident))
        .close("2017-02-01")
}

fn fine(story: Story, kind: &str) -> String {
    after_incident(story, json!({"kind": kind})).amount("penalty", "2017-01")
}

#[test]
fn veolia_and_pt_fine_seals_and_meters_alike() {
    for terms in [Story::veolia, Story::pt] {
        assert_eq!(fine(terms(), "test_seal_broken"), "4,000.00");
        assert_eq!(fine(terms(), "mounting_seal_broken"), "1,400.00");
        assert_eq!(fine(terms(), "power_seal_broken"), "1,400.00");
        assert_eq!(fine(terms(), "meter_damaged"), "5,000.00");
    }
}

#[test]
fn a_stolen_steam_meter_costs_twice_a_water_meter() {
    for terms in [Story::veolia, Story::pt] {
        assert_eq!(fine(terms(), "meter_stolen"), "25,000.00");
        assert_eq!(fine(terms().contract(json!({"medium": "steam"})), "meter_stolen"), "50,000.00");
    }
}

#[test]
fn veolia_and_pt_differ_on_non_payment() {
    assert_eq!(fine(Story::veolia(), "repeated_non_payment"), "5,000.00");
    assert_eq!(fine(Story::pt(), "repeated_non_payment"), "1,600.00");
}

#[test]
fn veolia_has_four_more_fines() {
    assert_eq!(fine(Story::veolia(), "equipment_damaged"), "5,000.00");
    assert_eq!(fine(Story::veolia(), "access_denied"), "7,000.00");
    assert_eq!(fine(Story::veolia(), "change_not_reported"), "7,000.00");
    assert_eq!(fine(Story::veolia(), "data_not_supplied"), "7,000.00");
}

#[test]
fn an_incident_that_the_terms_do_not_fine_is_only_signalled() {
    let bills = after_incident(Story::pt(), json!({"id": "door", "kind": "access_denied"}));
    bills.assert_nothing("penalty", "2017-01");
    assert_eq!(bills.notices(), ["no_fine:door"]);
}

#[test]
fn an_unfounded_test_is_fined_at_cost_by_veolia_and_at_a_fixed_sum_by_pt() {
    let test = json!({"kind": "meter_test_unfounded", "amount": 3200});
    assert_eq!(after_incident(Story::veolia(), test.clone()).amount("penalty", "2017-01"), "3,200.00");
    assert_eq!(after_incident(Story::pt(), test).amount("penalty", "2017-01"), "5,000.00");
}

#[test]
fn a_fine_at_cost_waits_for_its_amount() {
    after_incident(Story::veolia(), json!({"kind": "meter_test_unfounded"}))
        .assert_held("penalty", "2017-01", "`amount`");
}

#[test]
fn a_cost_that_is_passed_on_is_a_charge_with_vat() {
    let bills = after_incident(Story::veolia(), json!({"kind": "call_out", "amount": 850}));
    assert_eq!(bills.amount("passed_on_cost", "2017-01"), "850.00");
    assert_eq!(bills.line("passed_on_cost", "2017-01").vat_percent, Some("15".parse().unwrap()));
    bills.assert_nothing("penalty", "2017-01");
}

#[test]
fn a_fine_has_no_vat() {
    let bills = after_incident(Story::veolia(), json!({"kind": "meter_damaged"}));
    assert_eq!(bills.line("penalty", "2017-01").vat_percent, None);
}

#[test]
fn a_contract_may_agree_one_fine_otherwise_and_keep_the_rest() {
    let story = || Story::veolia().contract(json!({"overrides": {"fines": {"access_denied": 2000}}}));
    assert_eq!(fine(story(), "access_denied"), "2,000.00");
    assert_eq!(fine(story(), "meter_damaged"), "5,000.00");
}

#[test]
fn local_midnight_decides_the_month() {
    let bills = Story::veolia()
        .fact("incident", json!({"kind": "meter_damaged", "time": at("2017-01-31 23:59")}))
        .fact("incident", json!({"kind": "access_denied", "time": at("2017-02-01 00:00")}))
        .close("2017-03-01");
    assert_eq!(bills.amount("penalty", "2017-01"), "5,000.00");
    assert_eq!(bills.amount("penalty", "2017-02"), "7,000.00");
}

#[test]
fn agreeing_the_fine_for_one_medium_leaves_that_for_the_other() {
    let agreed = json!({"medium": "steam", "overrides": {"fines": {"meter_stolen": {"water": 10_000}}}});
    assert_eq!(fine(Story::veolia().contract(agreed), "meter_stolen"), "50,000.00");
}

#[test]
fn each_kind_cites_its_own_clause() {
    for (story, kind, code, clause) in [
        (Story::veolia(), "access_denied", "penalty", "5.6"),
        (Story::veolia(), "meter_stolen", "penalty", "5.5 e"),
        (Story::veolia().contract(json!({"medium": "steam"})), "meter_stolen", "penalty", "5.5 f"),
        (Story::veolia(), "final_disconnection", "passed_on_cost", "4.11"),
        (Story::pt(), "repeated_non_payment", "penalty", "B §3"),
        (Story::primary(), "call_out", "passed_on_cost", "X.20"),
        (Story::primary(), "investigation", "passed_on_cost", "IX.3"),
        (Story::polish(), "meter_test_unfounded", "passed_on_cost", "§36.6"),
    ] {
        let bills = after_incident(story, json!({"kind": kind, "amount": 100}));
        assert_eq!(bills.line(code, "2017-01").explanation.clause, clause, "{kind}");
    }
}

#[test]
fn an_amount_on_a_fixed_fine_gets_a_notice() {
    let incident = json!({"time": at("2017-01-10"), "kind": "access_denied", "amount": 500});
    let bills = Story::veolia().heat("2017-01", 100).fact("incident", incident).close("2017-02-01");
    assert_eq!(bills.amount("penalty", "2017-01"), "7,000.00");
    assert_eq!(bills.notices(), ["fixed_fine:fact-0"]);
}
