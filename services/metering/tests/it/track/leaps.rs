//! Rises that are too large to be a draw, or nearly so.

use crate::story::*;
use meterflow_metering::Cause::*;

#[test]
fn a_first_zero_is_a_placeholder_at_over_15_times_the_pace_that_follows() {
    let from_zero =
        |first: i64| Story::of(&load(&[(first, 1), (300, 20)])).changing(.., |reading| reading.kj -= START_KJ);
    assert_eq!(from_zero(4500).measured(), 4500 + 6000);
    assert_eq!(from_zero(4600).measured(), 6000);
    assert_eq!(from_zero(4600).flags(), [(Placeholder, 1)]);
}

#[test]
fn with_no_figure_in_the_contract_a_registers_own_history_is_its_limit() {
    let unlimited = |leap: i64| amid_steady(&[leap]).without_limits();
    assert_eq!(unlimited(20_000).unmeasured(), []);
    assert_eq!(unlimited(30_000).unmeasured(), [(Leapt, 8, 9)]);
}

#[test]
fn a_lone_surge_is_counted_and_flagged() {
    assert_eq!(amid_steady(&[1500]).flags(), []);
    assert_eq!(amid_steady(&[1700]).flags(), [(Surge, 1)]);
    assert_eq!(amid_steady(&[1700]).measured(), 300 * 16 + 1700);
}
