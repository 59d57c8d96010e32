//! Primary X.19: a customer pays for all the condensate that they spoiled in the network, with its heat.

use crate::builder::*;

fn steam() -> Story {
    Story::primary().contract(json!({"medium": "steam"}))
}

fn spoiled_from_31_january(story: Story, found: Value) -> Bills {
    story.fact("spoiled_medium", merged(json!({"from": "2017-01-31", "to": "2017-02-05"}), found)).close("2017-03-01")
}

#[test]
fn spoiled_condensate_is_billed_whole_in_the_month_in_which_it_began() {
    let bills = spoiled_from_31_january(steam(), json!({"network_t": 100}));
    // 100 × (60 + 0.170 × 300)
    assert_eq!(bills.amount("spoiled_condensate", "2017-01"), "11,100.00");
    bills.assert_nothing("spoiled_condensate", "2017-02");
}

#[test]
fn a_stated_enthalpy_is_not_capped() {
    let bills = spoiled_from_31_january(steam(), json!({"network_t": 100, "enthalpy_gj_t": "0.3"}));
    // 100 × (60 + 0.3 × 300)
    assert_eq!(bills.amount("spoiled_condensate", "2017-01"), "15,000.00");
}

#[test]
fn a_price_of_condensate_takes_the_place_of_the_mediums() {
    let bills = spoiled_from_31_january(steam().prices(json!({"condensate_t": 90})), json!({"network_t": 100}));
    // 100 × (90 + 0.170 × 300)
    assert_eq!(bills.amount("spoiled_condensate", "2017-01"), "14,100.00");
}

#[test]
fn spoiling_that_did_not_reach_the_network_has_no_such_line() {
    spoiled_from_31_january(steam(), json!({})).assert_nothing("spoiled_condensate", "2017-01");
}
