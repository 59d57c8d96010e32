//! Keeps the stories honest: every rule has some, and none can pass for a wrong reason.

use crate::builder::*;
use meterflow_settlement::rules::CATALOGUE;
use std::path::Path;

#[test]
fn every_rule_of_the_catalogue_has_a_file_of_stories() {
    let names = CATALOGUE.iter().map(|rule| rule.name);
    let lacking: Vec<&str> = names.filter(|name| !has_stories(name)).collect();
    assert!(lacking.is_empty(), "write FOLDER/RULE.rs, and name it in main.rs, for {lacking:?}");
}

fn has_stories(rule: &str) -> bool {
    let is_compiled = include_str!("main.rs").contains(&format!(" mod {rule};"));
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stories");
    let mut files = root.read_dir().unwrap().map(|folder| folder.unwrap().path().join(format!("{rule}.rs")));
    is_compiled && files.any(|file| std::fs::read_to_string(file).is_ok_and(|text| text.contains("#[test]")))
}

#[test]
#[should_panic(expected = "rejected")]
fn a_misspelt_field_fails_the_story() {
    Story::veolia().contract(json!({"capacity_kv": 500})).close("2017-02-01");
}

#[test]
#[should_panic(expected = "not taken at their word")]
fn a_reading_that_metering_ignores_fails_the_story() {
    Story::veolia().heat("2017-01", 100).peak("2017-01-10 08:15", 1_000_000).close("2017-02-01");
}

#[test]
#[should_panic(expected = "was not settled")]
fn a_point_that_was_not_settled_fails_the_story() {
    Story::veolia().heat("2017-01", 100).close("2017-01-31");
}

#[test]
#[should_panic(expected = "is held")]
fn a_held_line_is_not_nothing() {
    let bills = Story::veolia().prices(json!({"energy_gj": null})).heat("2017-01", 100).close("2017-02-01");
    bills.assert_nothing("energy", "2017-01");
}

#[test]
#[should_panic(expected = "is not closed")]
fn an_open_period_is_not_nothing() {
    Story::veolia().heat("2017", 1200).close("2017-02-01").assert_nothing("energy", "2017-02");
}

#[test]
#[should_panic(expected = "no rule has the code")]
fn a_misspelt_code_is_not_nothing() {
    Story::veolia().heat("2017-01", 100).close("2017-02-01").assert_nothing("enrgy", "2017-01");
}
