//! `meterflow statement`, from each of its sources.

use crate::support::*;
use serde_json::Value;
use std::process::Command;

const OF_JANUARY: [&str; 5] = ["statement", "--customer", "C", "--period", "2017-01"];

fn of_january() -> Command {
    let mut command = meterflow();
    command.args(OF_JANUARY);
    command
}

fn json(printed: String) -> Value {
    printed.parse().unwrap()
}

fn january_without_energy_price() -> String {
    january("P").replace(r#""energy_gj":300,"#, "")
}

#[test]
fn each_format_lists_a_held_line_and_says_that_the_statement_is_incomplete() {
    for format in ["table", "json", "csv", "html"] {
        let shown = succeeded(feed(of_january().args(["-", "--format", format]), january_without_energy_price()));
        assert!(shown.contains("incomplete") && shown.contains("the price `energy_gj`"), "{shown}");
        let shown = succeeded(feed(of_january().args(["-", "--format", format]), january("P")));
        assert!(!shown.contains("incomplete"), "{shown}");
    }
}

#[test]
fn files_are_settled_on_top_of_a_state_which_stays_as_it_is() {
    let state = tempfile::tempdir().unwrap();
    let mut settle = meterflow();
    settle.args(["settle", "-", "--until", "2017-02-01", "--state"]).arg(state.path());
    succeeded(feed(&mut settle, january("P")));

    let dearer = TARIFF.replace(":300", ":310");
    let with_file =
        json(succeeded(feed(of_january().args(["-", "--format", "json", "--state"]).arg(state.path()), dearer)));
    // 100 × 300 + 400 × 960 / 12, and 100 × 10 later.
    assert_eq!(with_file["totals"][0]["net"], "62000.00");
    assert_eq!(with_file["later_corrections"][0]["amount"], "1000.00");
    let without = json(run(of_january().args(["--format", "json", "--state"]).arg(state.path())));
    assert_eq!(without["later_corrections"], Value::Array(Vec::new()));
}

#[test]
fn on_kafka_a_customer_whose_lines_are_all_held_has_a_statement() {
    let installation = Installation::new(3);
    let worker = installation.worker("state", &[]).ready();
    let statement = || json(run(installation.command(&OF_JANUARY).args(["--format", "json"])));
    installation.publish(january_without_energy_price().replace(r#""standing":"capacity""#, r#""standing":"none""#));
    installation.close("2017-02-01");
    let held = statement();
    assert_eq!([&held["completeness"], &held["held"][0]["codes"][0]], ["incomplete", "energy"]);
    assert_eq!(json(worker.get("/api/v1/customers/C/statements/2017-01").1), held);

    installation.publish(TARIFF);
    installation.close("2017-02-01");
    let released = statement();
    assert_eq!([&released["completeness"], &released["later_corrections"][0]["amount"]], ["complete", "30000.00"]);
}
