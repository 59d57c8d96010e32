//! Veolia 6.3, PT B §5(3): the heat that came with make-up water.

use crate::builder::*;

fn drawing(tonnes: u32, story: Story) -> Bills {
    story.heat("2017-01", 200).makeup("2017-01", tonnes).close("2017-02-01")
}

/// Ten tonnes hold 10 × 0.0041868 × 50 = 2.0934 GJ.
fn warmed_by_50_kelvins() -> Story {
    Story::veolia().contract(json!({"makeup_delta_k": 50}))
}

#[test]
fn the_heat_is_billed_at_the_contracts_energy_price() {
    let bills = drawing(10, warmed_by_50_kelvins().contract(json!({"energy_price_factor": "0.9"})));
    // 2.0934 × 300 × 0.9
    assert_eq!(bills.amount("makeup_energy", "2017-01"), "565.22");
}

#[test]
fn a_price_of_its_own_comes_first() {
    let bills = drawing(10, warmed_by_50_kelvins().prices(json!({"makeup_energy_gj": 200})));
    // 2.0934 × 200
    assert_eq!(bills.amount("makeup_energy", "2017-01"), "418.68");
}

#[test]
fn pt_counts_the_same_heat() {
    let bills = drawing(10, Story::pt().contract(json!({"makeup_delta_k": 50})));
    // 2.0934 × 300
    assert_eq!(bills.amount("makeup_energy", "2017-01"), "628.02");
}

#[test]
fn without_the_agreed_warming_the_line_is_held() {
    drawing(10, Story::veolia()).assert_held("makeup_energy", "2017-01", "makeup_delta_k");
}

#[test]
fn with_none_drawn_the_warming_is_not_asked_for() {
    drawing(0, Story::veolia()).assert_nothing("makeup_energy", "2017-01");
}
