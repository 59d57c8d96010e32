//! `--strict`, an `--until` that closes nothing, and a waiver of one line that is already published.

use crate::support::*;
use meterflow_model::events::BillingEvent;
use std::process::Output;

fn settle_with(input: &str, until: &str, flags: &[&str]) -> Output {
    feed(meterflow().args(["settle", "-", "--format", "json", "--until", until]).args(flags), input)
}

#[track_caller]
fn assert_says(output: &Output, status: i32, words: &str) {
    let said = text(&output.stderr);
    assert!(output.status.code() == Some(status) && said.contains(words), "{}: {said}", output.status);
}

#[test]
fn strict_makes_a_held_line_an_error_until_it_is_released() {
    let folder = tempfile::tempdir().unwrap();
    let strict = ["--strict", "--state", folder.path().to_str().unwrap()];
    let unpriced = january("P").replace(r#""energy_gj":300,"#, "");
    assert_says(&settle_with(&unpriced, "2017-02-01", &[]), 0, "is held");
    assert_says(&settle_with(&unpriced, "2017-02-01", &["--strict"]), 3, "lines are held at P");

    let first = settle_with(&unpriced, "2017-02-01", &strict);
    assert_says(&first, 3, "lines are held at P");
    assert!(text(&first.stdout).contains("P/C/2017-01/standing"));
    let again = settle_with(&unpriced, "2017-02-01", &strict);
    assert_says(&again, 3, "lines are held at P");
    assert_eq!(text(&again.stdout), "", "the first run was saved");
    assert!(succeeded(settle_with(TARIFF, "2017-02-01", &strict)).contains("P/C/2017-01/energy"));
}

#[test]
fn strict_makes_an_incomplete_statement_an_error() {
    let statement = |input: &str, flags: &[&str]| {
        feed(meterflow().args(["statement", "-", "--customer", "C", "--period", "2017-01"]).args(flags), input)
    };
    let unpriced = january("P").replace(r#""energy_gj":300,"#, "");
    assert!(succeeded(statement(&unpriced, &[])).contains("incomplete"));
    assert_says(&statement(&unpriced, &["--strict"]), 3, "not known to be complete");
    assert!(succeeded(statement(&january("P"), &["--strict"])).contains("energy"));
    let year = ["statement", "-", "--customer", "C", "--period", "2017", "--until", "2017-02-01", "--strict"];
    assert_says(&feed(meterflow().args(year), january("P")), 3, "2017 is not closed");
}

#[test]
fn strict_makes_a_warning_of_check_a_fault() {
    let facts = january("P").replace("medium_t", "medum_t");
    assert_says(&feed(meterflow().args(["check", "-"]), &facts), 0, "-:1: warning: field `prices`");
    assert_says(&feed(meterflow().args(["check", "-", "--strict"]), &facts), 3, "faults: 1");
}

#[test]
fn check_reports_every_constant_that_is_out_of_range() {
    let terms = std::fs::read_to_string(root().join("docs/terms/example-terms.toml")).unwrap();
    let terms = terms.replace("factor_cap = 1.5", "factor_cap = -3").replace("excused_hours = 2", "excused_hours = -2");
    let output = feed(meterflow().args(["check", "-"]), terms);
    assert_says(&output, 3, "factor_cap");
    assert_says(&output, 3, "excused_hours");
}

#[test]
fn an_until_that_closes_nothing_says_why() {
    let facts = january("P");
    assert_says(
        &settle_with(&facts, "2017-01-31", &[]),
        0,
        "within a month. The next period closes with --until 2017-02-01",
    );
    assert_says(&settle_with(&facts, "2016-02-01", &[]), 0, "no contract or reading");
    let from_the_15th = contract("P", r#","month_starts_on":15"#).replace("2017-01-01", "2017-01-15");
    assert_says(&settle_with(&from_the_15th, "2017-02-01", &[]), 0, "the months of P start on day 15");

    let folder = tempfile::tempdir().unwrap();
    let state = ["--state", folder.path().to_str().unwrap()];
    assert_eq!(text(&settle_with(&facts, "2017-02-01", &state).stderr), "");
    assert_says(&settle_with(&facts, "2017-02-01", &state), 0, "already closed until 2017-02-01");
    assert_says(&settle_with(&facts, "2017-01-01", &state), 0, "cannot be undone");
    assert_says(&settle_with(&facts, "2017-02-20", &state), 0, "closes with --until 2017-03-01");
}

#[test]
fn a_waiver_withdraws_one_published_line_with_its_reason() {
    let folder = tempfile::tempdir().unwrap();
    let state = ["--state", folder.path().to_str().unwrap()];
    let fine = |id: &str| {
        format!(r#"{{"type":"incident","id":"{id}","point":"P","time":"2017-01-09T10:00:00Z","kind":"access_denied"}}"#)
    };
    succeeded(settle_with(&[january("P"), fine("1"), fine("2")].join("\n"), "2017-02-01", &state));
    let waiver = r#"{"type":"waiver","id":"w","point":"P","line":"P/C/2017-01/penalty/2","reason":"it had a key"}"#;
    let events: Vec<BillingEvent> = parse(&succeeded(settle_with(waiver, "2017-02-01", &state)));
    let [event] = &events[..] else { panic!("{events:?}") };
    assert_eq!([&event.id, &event.reason], ["P/C/2017-01/penalty/2#2", "waived: it had a key"]);
    assert_eq!(event.delta.to_string(), "-7000.00");
}

#[test]
fn terms_shows_a_rules_prices_clauses_and_vat() {
    let shown = run(meterflow().arg("terms").arg(root().join("docs/terms/example-terms.toml")));
    for line in ["Prices:   energy_gj", "Clause:   7.2, for call_out", "VAT:      20, on passed_on_cost"] {
        assert!(shown.contains(line), "{line}\n{shown}");
    }
}
