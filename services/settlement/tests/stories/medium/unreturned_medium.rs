//! Veolia 12.9, 3.2 and 3.3, PT C II.8, primary X.17: water or condensate that did not come back.

use crate::builder::*;

fn of_1000_tonnes_return(tonnes: u32, story: Story) -> Bills {
    story.heat("2017-01", 165).volume("2017-01", 1000).returned("2017-01", tonnes).close("2017-02-01")
}

fn billing_only_the_excess(story: Story, medium: &str) -> Story {
    story.contract(json!({"medium": medium, "bill_medium_losses": "excess"}))
}

fn cooled_from_90_to_50_degrees(volumes: Value) -> Story {
    Story::veolia()
        .contract(json!({"volumes": volumes}))
        .reading("2017-02-01", json!({"supply_temp_c": 90, "return_temp_c": 50}))
}

#[test]
fn nothing_is_billed_or_credited_when_all_or_more_comes_back() {
    of_1000_tonnes_return(1000, Story::veolia()).assert_nothing("unreturned_medium", "2017-01");
    of_1000_tonnes_return(1001, Story::veolia()).assert_nothing("unreturned_medium", "2017-01");
}

#[test]
fn by_default_a_loss_within_the_tolerance_is_billed_too() {
    // 1 × 60
    assert_eq!(of_1000_tonnes_return(999, Story::veolia()).amount("unreturned_medium", "2017-01"), "60.00");
}

#[test]
fn where_only_the_excess_is_billed_half_a_percent_of_water_is_free() {
    let story = || billing_only_the_excess(Story::veolia(), "water");
    of_1000_tonnes_return(996, story()).assert_nothing("unreturned_medium", "2017-01");
    of_1000_tonnes_return(995, story()).assert_nothing("unreturned_medium", "2017-01");
    // (6 − 5) × 60
    assert_eq!(of_1000_tonnes_return(994, story()).amount("unreturned_medium", "2017-01"), "60.00");
}

#[test]
fn where_only_the_excess_is_billed_three_percent_of_steam_is_free() {
    let story = || billing_only_the_excess(Story::veolia(), "steam");
    of_1000_tonnes_return(970, story()).assert_nothing("unreturned_medium", "2017-01");
    // (31 − 30) × 60
    assert_eq!(of_1000_tonnes_return(969, story()).amount("unreturned_medium", "2017-01"), "60.00");
}

#[test]
fn pt_tolerates_the_same_losses_as_veolia() {
    let returning = |tonnes, medium| of_1000_tonnes_return(tonnes, billing_only_the_excess(Story::pt(), medium));
    // (6 − 5) × 60 and (31 − 30) × 60
    assert_eq!(returning(994, "water").amount("unreturned_medium", "2017-01"), "60.00");
    assert_eq!(returning(969, "steam").amount("unreturned_medium", "2017-01"), "60.00");
}

#[test]
fn the_primary_network_tolerates_five_percent_of_steam() {
    let story = || billing_only_the_excess(Story::primary(), "steam");
    of_1000_tonnes_return(950, story()).assert_nothing("unreturned_medium", "2017-01");
    // (51 − 50) × 60
    assert_eq!(of_1000_tonnes_return(949, story()).amount("unreturned_medium", "2017-01"), "60.00");
}

#[test]
fn the_primary_network_tolerates_no_loss_of_water() {
    let bills = of_1000_tonnes_return(999, billing_only_the_excess(Story::primary(), "water"));
    assert_eq!(bills.amount("unreturned_medium", "2017-01"), "60.00");
}

#[test]
fn the_price_of_condensate_applies_to_steam_alone() {
    let story = |medium| Story::veolia().contract(json!({"medium": medium})).prices(json!({"condensate_t": 90}));
    // 10 × 90 and 10 × 60
    assert_eq!(of_1000_tonnes_return(990, story("steam")).amount("unreturned_medium", "2017-01"), "900.00");
    assert_eq!(of_1000_tonnes_return(990, story("water")).amount("unreturned_medium", "2017-01"), "600.00");
}

#[test]
fn make_up_water_that_has_its_own_line_is_not_billed_twice() {
    let bills = of_1000_tonnes_return(990, Story::veolia().makeup("2017-01", 4));
    // (10 − 4) × 60
    assert_eq!(bills.amount("unreturned_medium", "2017-01"), "360.00");
}

#[test]
fn in_the_primary_network_make_up_water_is_part_of_the_loss() {
    let bills = of_1000_tonnes_return(990, Story::primary().makeup("2017-01", 4));
    // 10 × 60
    assert_eq!(bills.amount("unreturned_medium", "2017-01"), "600.00");
}

#[test]
fn medium_of_bad_quality_counts_as_not_returned() {
    let story = Story::veolia().fact("spoiled_medium", json!({"from": "2017-01-10", "to": "2017-01-11"}));
    // 32 t came back each day: (8 + 32) × 60
    assert_eq!(of_1000_tonnes_return(992, story).amount("unreturned_medium", "2017-01"), "2,400.00");
}

#[test]
fn cubic_metres_are_weighed_at_their_own_temperatures() {
    let bills = of_1000_tonnes_return(970, cooled_from_90_to_50_degrees(json!("as_metered")));
    // (1,000 × 0.966002 − 970 × 0.988698) × 60
    assert_eq!(bills.amount("unreturned_medium", "2017-01"), "417.90");
}

#[test]
fn registers_that_count_mass_are_not_weighed() {
    let bills = of_1000_tonnes_return(970, cooled_from_90_to_50_degrees(json!("mass")));
    // 30 × 60
    assert_eq!(bills.amount("unreturned_medium", "2017-01"), "1,800.00");
}

#[test]
fn a_loss_that_shrinking_would_explain_waits_for_the_contract_to_say_which_they_count() {
    let bills = of_1000_tonnes_return(977, cooled_from_90_to_50_degrees(Value::Null));
    bills.assert_held("unreturned_medium", "2017-01", "`volumes`");
}

#[test]
fn with_no_return_pipe_only_the_agreed_condensate_is_billed() {
    let bills = Story::veolia()
        .contract(json!({"medium": "steam", "return_pipe": false, "agreed_condensate_t": 20}))
        .heat("2017-01", 270)
        .volume("2017-01", 100)
        .close("2017-02-01");
    // 20 × 60
    assert_eq!(bills.amount("unreturned_medium", "2017-01"), "1,200.00");
}

#[test]
fn a_return_meter_that_is_a_day_short_holds_the_line() {
    let bills = Story::veolia()
        .heat("2017-01", 165)
        .volume("2017-01", 1000)
        .returned("2017-01-01..2017-01-31", 960)
        .close("2017-02-01");
    bills.assert_held("unreturned_medium", "2017-01", "return_volume");
}

/// 10 t are lost before both registers fall silent on 22 January.
fn silent_from_the_22nd() -> Story {
    Story::veolia().heat("2017-01", 165).volume("2017-01-01..2017-01-22", 700).returned("2017-01-01..2017-01-22", 690)
}

#[test]
fn silence_in_time_without_supply_holds_nothing() {
    let bills = silent_from_the_22nd().fact("supply_fault", json!({"from": at("2017-01-22")})).close("2017-02-01");
    // 10 × 60
    assert_eq!(bills.amount("unreturned_medium", "2017-01"), "600.00");
}

#[test]
fn a_stretch_that_lies_wholly_within_a_meter_fault_holds_nothing() {
    let bills = silent_from_the_22nd()
        .fact("meter_fault", json!({"from": at("2017-01-22")}))
        .prices_from("2017-01-25", json!({"medium_t": 70}))
        .close("2017-02-01");
    // 10 × 60
    assert_eq!(bills.amount("unreturned_medium", "2017-01"), "600.00");
}

#[test]
fn a_month_that_is_cut_is_judged_as_a_whole() {
    let bills = Story::veolia()
        .next_contract(json!({"from": "2017-01-16", "payment_days": 30}))
        .heat("2017-01", 165)
        .volume("2017-01-01..2017-01-16", 500)
        .returned("2017-01-01..2017-01-16", 490)
        .volume("2017-01-16..2017-02-01", 500)
        .returned("2017-01-16..2017-02-01", 504)
        .close("2017-02-01");
    // (10 − 4) × 60
    assert_eq!(bills.amount("unreturned_medium", "2017-01"), "360.00");
}

#[test]
fn a_line_cites_the_clause_of_its_case() {
    let clause = |tonnes, story| {
        of_1000_tonnes_return(tonnes, story).line("unreturned_medium", "2017-01").explanation.clause.clone()
    };
    let spoiled = json!({"from": "2017-01-10", "to": "2017-01-11"});
    let no_pipe = json!({"return_pipe": false, "agreed_condensate_t": 20});
    assert_eq!(clause(990, Story::primary()), "X.17");
    assert_eq!(clause(990, billing_only_the_excess(Story::primary(), "water")), "II.4");
    assert_eq!(clause(1000, Story::primary().fact("spoiled_medium", spoiled)), "II.6");
    assert_eq!(clause(990, Story::primary().contract(no_pipe)), "X.18");
}

/// The condensate meter counts 80 t and fails on 21 January. 44 t are agreed for the rest.
fn condensate_agreed_for_a_fault(story: Story) -> Story {
    story
        .contract(json!({"medium": "steam"}))
        .heat("2017-01", 270)
        .volume_on("condensate", "2017-01-01..2017-01-21", 80)
        .fact("meter_fault", json!({"channel": "condensate", "from": at("2017-01-21")}))
        .fact("substitute_basis", json!({"id": "b", "period": "2017-01", "channel": "condensate", "quantity": 44}))
}

#[test]
fn a_quantity_agreed_for_the_condensate_meter_is_billed_once() {
    let story = condensate_agreed_for_a_fault(Story::veolia().contract(json!({"return_pipe": false})));
    let bills = story.handed_over("2017-01-25", "D").close("2017-02-01");
    // (80 + 44 × 4 / 11) × 60 and 44 × 7 / 11 × 60
    assert_eq!(bills.amount_for("C", "unreturned_medium", "2017-01"), "5,760.00");
    assert_eq!(bills.amount_for("D", "unreturned_medium", "2017-01"), "1,680.00");
}

#[test]
fn with_a_return_pipe_that_quantity_matches_nothing() {
    let bills = condensate_agreed_for_a_fault(Story::veolia()).close("2017-02-01");
    bills.assert_only_notice("unmatched_substitute_basis:b", "`return_pipe` is false");
}
