//! Veolia 12.10, PT C II.10, primary IV.7: steam that is measured only on its condensate.

use crate::builder::*;

fn ninety_tonnes_return(contract: Value) -> Bills {
    Story::veolia()
        .contract(json!({"medium": "steam", "measured_on": "condensate", "steam_enthalpy_gj_t": "2.748"}))
        .contract(contract)
        .returned("2017-01", 90)
        .close("2017-02-01")
}

#[test]
fn by_default_all_the_steam_is_taken_to_come_back() {
    for terms in ["veolia-2016", "pt-2008", "cz-primary"] {
        let bills = ninety_tonnes_return(json!({"terms": terms}));
        // 90 × 2.748 × 300
        assert_eq!(bills.amount("energy", "2017-01"), "74,196.00");
        bills.assert_nothing("unreturned_medium", "2017-01");
    }
}

#[test]
fn a_lower_agreed_share_means_more_steam_and_a_loss() {
    let bills = ninety_tonnes_return(json!({"return_share_percent": 90}));
    // 90 / 0.9 = 100 t: 100 × 2.748 × 300, and 10 × 60
    assert_eq!(bills.amount("energy", "2017-01"), "82,440.00");
    assert_eq!(bills.amount("unreturned_medium", "2017-01"), "600.00");
}

#[test]
fn the_condensate_still_earns_its_credit() {
    // −90 × 0.170 × 300
    assert_eq!(ninety_tonnes_return(json!({})).amount("condensate_credit", "2017-01"), "-4,590.00");
}

#[test]
fn without_the_enthalpy_the_heat_is_held() {
    ninety_tonnes_return(json!({"steam_enthalpy_gj_t": null})).assert_held("energy", "2017-01", "steam_enthalpy_gj_t");
}

#[test]
fn steam_with_a_heat_meter_is_billed_on_that() {
    let bills = Story::veolia()
        .contract(json!({"medium": "steam", "steam_enthalpy_gj_t": "2.748"}))
        .heat("2017-01", 260)
        .returned("2017-01", 90)
        .close("2017-02-01");
    // 260 × 300
    assert_eq!(bills.amount("energy", "2017-01"), "78,000.00");
}
