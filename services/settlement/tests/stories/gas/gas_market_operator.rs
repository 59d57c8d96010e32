//! E.ON 3: the market operator's charge, at points that consume gas.

use crate::builder::*;

fn january_of(role: &str, m3: u32) -> Bills {
    Story::gas().contract(json!({"role": role})).volume("2011-01", m3).close("2011-02-01")
}

#[test]
fn a_consumer_pays_for_each_megawatt_hour() {
    // 1,000 MWh × 1.10
    assert_eq!(january_of("consumer", 100_000).amount("market_operator", "2011-01"), "1,100.00");
}

#[test]
fn a_month_with_no_gas_has_no_line() {
    january_of("consumer", 0).assert_nothing("market_operator", "2011-01");
}

#[test]
fn a_producer_and_a_hand_over_point_consume_nothing() {
    january_of("producer", 100_000).assert_nothing("market_operator", "2011-01");
    january_of("hand_over", 100_000).assert_nothing("market_operator", "2011-01");
}
