//! Veolia 6.3, PT B §5(3), Polish §32.3: water drawn from the network to fill the customer's own circuit.

use crate::builder::*;

fn drawing(tonnes: u32, story: Story) -> Bills {
    story.heat("2017-01", 200).makeup("2017-01", tonnes).close("2017-02-01")
}

#[test]
fn make_up_water_is_billed_at_the_price_of_the_medium() {
    // 10 × 60
    assert_eq!(drawing(10, Story::veolia()).amount("makeup_water", "2017-01"), "600.00");
}

#[test]
fn a_price_of_its_own_comes_first() {
    // 10 × 80
    assert_eq!(
        drawing(10, Story::veolia().prices(json!({"makeup_t": 80}))).amount("makeup_water", "2017-01"),
        "800.00"
    );
}

#[test]
fn a_month_with_none_drawn_has_no_line() {
    drawing(0, Story::veolia()).assert_nothing("makeup_water", "2017-01");
}

#[test]
fn in_the_primary_network_make_up_water_is_a_loss_instead() {
    let bills = drawing(10, Story::primary());
    bills.assert_nothing("makeup_water", "2017-01");
    // 10 × 60
    assert_eq!(bills.amount("unreturned_medium", "2017-01"), "600.00");
}

#[test]
fn a_polish_group_shares_make_up_water_by_heating_load() {
    let bills = drawing(10, Story::polish_group());
    // 10 × 15, by 200 and 50 kW
    assert_eq!(bills.amount_for("A", "makeup_water", "2017-01"), "120.00");
    assert_eq!(bills.amount_for("B", "makeup_water", "2017-01"), "30.00");
}
