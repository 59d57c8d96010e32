//! What the power, the flow and a check meter do to a verdict.

use crate::story::*;
use meterflow_metering::Verdict::*;
use meterflow_metering::{Doubt, Witness};

#[test]
fn a_window_may_be_a_quarter_above_what_a_witness_allows() {
    let witnessed = load_amid_steady(&[400]);
    assert_eq!(amid_steady(&[490]).with_power(&witnessed).verdict(8), RegisterAlone);
    assert_eq!(amid_steady(&[510]).with_power(&witnessed).verdict(8), InDoubt(Doubt::AboveWitness));
    assert_eq!(amid_steady(&[400]).with_flow(&witnessed).verdict(8), Witnessed(Witness::Flow));
    assert_eq!(amid_steady(&[510]).with_flow(&witnessed).verdict(8), InDoubt(Doubt::AboveWitness));
}

#[test]
fn a_power_that_is_not_wired_up_is_no_witness() {
    assert_eq!(amid_steady(&[600]).with_power(&[0; 17]).peak_kw(), 600);
}

#[test]
fn a_check_meter_is_a_witness() {
    let verdict = |checked: i64| {
        let main = amid_steady(&[600]).usage_checked_by(&amid_steady(&[checked]));
        let highest = main.quarters_in_doubt[FIRST_DAY].as_ref().or(main.quarters[FIRST_DAY].as_ref());
        highest.unwrap().judgement.verdict
    };
    assert_eq!(verdict(590), Witnessed(Witness::CheckMeter));
    assert_eq!(verdict(300), InDoubt(Doubt::AboveWitness));
}

#[test]
fn a_check_meter_that_is_read_hourly_can_object_and_one_that_stalls_cannot() {
    let peak = |check: Story| {
        let main = amid_steady(&[800; 4]).usage_checked_by(&check);
        whole(&main.quarters[FIRST_DAY].as_ref().unwrap().kilowatts())
    };
    let mut hourly = amid_steady(&[300; 4]);
    hourly.readings = hourly.readings.into_iter().step_by(4).collect();
    assert_eq!(peak(hourly), 300);
    assert_eq!(peak(amid_steady(&[0, 0, 0, 0, 3500])), 800);
}
