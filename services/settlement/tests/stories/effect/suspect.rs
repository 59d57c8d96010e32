//! Reference facts that are billed as they stand, with a notice.

use crate::builder::*;

fn gas_in(year: i32, kwh_m3: &str) -> Story {
    let month = format!("{year}-01");
    Story::gas()
        .contract(json!({"from": format!("{month}-01"), "calorific_zone": "north"}))
        .record(json!({"type": "calorific_value", "zone": "north", "month": month, "kwh_m3": kwh_m3}))
        .volume_each_day(&month, 1000)
}

/// 31,000 m³ × 38 / 1000 × 1.10, and 38 / 3.6 = 10.556.
#[test]
fn a_calorific_value_in_megajoules_is_billed_and_noticed() {
    let bills = gas_in(2011, "38").close("2011-02-01");
    assert_eq!(bills.amount("market_operator", "2011-01"), "1,295.80");
    bills.assert_only_notice("calorific_value_in_mj", "would be 10.556 kWh/m³");
    assert_says(gas_in(2011, "38").remarks(), &["warning: field `kwh_m3`: 38 looks like MJ/m³"]);
    gas_in(2011, "11.7").close("2011-02-01").assert_no_notice();
}

#[test]
fn one_day_in_megajoules_is_enough() {
    let day = json!({"type": "calorific_value", "zone": "north", "date": "2011-01-20", "kwh_m3": 34});
    gas_in(2011, "10").record(day).close("2011-02-01").assert_only_notice("calorific_value_in_mj", "2011-01-20");
}

#[test]
fn a_built_in_price_list_is_noticed_from_the_third_year_after_its_own() {
    gas_in(2013, "10").close("2013-02-01").assert_no_notice();
    gas_in(2014, "10").close("2014-02-01").assert_only_notice("outdated_price_list:eon-2011", "is used in 2014");
    assert_says(gas_in(2014, "10").remarks(), &["warning: field `tariff`: the built-in price list `eon-2011`"]);
}

#[test]
fn a_version_of_ones_own_is_never_outdated() {
    let story = || Story::pt().contract(json!({"tariff": "pt-2009-N33", "standing": "none"})).heat("2017-01", 100);
    story().close("2017-02-01").assert_only_notice("outdated_price_list:pt-2009-N33", "is that of 2009");
    for from in ["2009-01-01", "2012-01-01"] {
        let own = json!({"id": "pt-2009-N33", "from": from, "currency": "CZK", "prices": {"energy_gj": 414}});
        story().tariff(own).close("2017-02-01").assert_no_notice();
    }
}
