//! The engine stores summaries and setups as JSON that outlives the readings, so no name in it may change.

use meterflow_metering::{Cause, Doubt, MonthUsage, Setup, Verdict, Witness};
use serde::Serialize;
use serde::de::DeserializeOwned;

#[track_caller]
fn assert_written_as_read<T: Serialize + DeserializeOwned>(stored: &str) {
    let value: T = serde_json::from_str(stored).unwrap();
    let without_spaces: String = stored.split_whitespace().collect();
    assert_eq!(serde_json::to_string(&value).unwrap(), without_spaces);
}

#[test]
fn a_months_summary_keeps_its_stored_form() {
    assert_written_as_read::<MonthUsage>(include_str!("stored/month_usage.json"));
}

#[test]
fn a_setup_keeps_its_stored_form() {
    assert_written_as_read::<Setup>(include_str!("stored/setup.json"));
}

#[test]
fn verdicts_keep_their_stored_words() {
    assert_written_as_read::<Vec<Verdict>>(
        r#"["unrecorded", "own_maximum", {"witnessed": "flow"}, "register_alone", "confirmed", "struck",
            {"in_doubt": "backlog"}]"#,
    );
    assert_written_as_read::<Vec<Witness>>(r#"["power_kw", "flow", "check_meter"]"#);
    assert_written_as_read::<Vec<Doubt>>(
        r#"["after_standstill", "makes_up_shortfall", "uneven_by_habit", "backlog", "time_came_twice", "off_track",
            "implausible", "above_witness", "other_channel", "early_readings"]"#,
    );
}

#[test]
fn causes_keep_their_stored_words() {
    assert_written_as_read::<Vec<Cause>>(
        r#"["zero", "off_track", "frozen", "sentinel", "error_status", "tamper", "register_fell", "register_leapt",
            "meter_changed", "meter_fault", "no_reading", "placeholder", "other_scale", "register_stalled",
            "register_dead", "standstill", "surge", "second_meter", "meters_disagree", "below_witness"]"#,
    );
}
