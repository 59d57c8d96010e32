//! The commands that need no broker.

use crate::support::*;
use std::process::Stdio;

#[test]
fn the_demo_tells_its_story() {
    let shown = run(meterflow().arg("demo"));
    assert!(shown.starts_with("This example is synthetic"));
    assert!(
        shown.lines().any(|line| line.split_whitespace().take(5).eq(["substitute", "2", "0.000", "GJ", "0.00"])),
        "{shown}"
    );
    assert!(shown.contains("mean power of main, 2017-12-18 06:15 +01:00"), "{shown}");
}

#[test]
fn a_bad_row_is_named_and_the_rest_is_settled() {
    let input = format!("{}\n{}", january("P"), r#"{"point":"P","time":"2017-01-09T00:00:00Z","energy":50}"#);
    let output = feed(meterflow().args(["settle", "-", "--until", "2017-02-01", "--format", "json"]), input);
    assert_eq!(output.status.code(), Some(3));
    assert!(text(&output.stderr).contains("-:5: field `energy_unit`: is missing"), "{}", text(&output.stderr));
    assert_eq!(net(&parse(&text(&output.stdout)))["P,C,2017-01,energy"].to_string(), "30000.00");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut child =
        meterflow().args(["simulate", "--points", "50"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), text(&output.stderr)), (Some(0), String::new()));
}

#[test]
fn a_flag_overrides_its_variable_and_that_overrides_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let config = folder.path().join("meterflow.toml");
    let settle = |variables: &[(&str, &str)], flags: &[&str]| {
        feed(
            meterflow().args(["settle", "-", "--config"]).arg(&config).args(flags).envs(variables.iter().copied()),
            january("P"),
        )
    };
    std::fs::write(&config, "format = \"table\"\n[settle]\nuntil = 2017-02-01\nformat = \"csv\"\n").unwrap();
    assert!(succeeded(settle(&[], &[])).starts_with("point,customer"));
    assert!(succeeded(settle(&[("METERFLOW_FORMAT", "json")], &[])).starts_with('{'));
    assert!(succeeded(settle(&[("METERFLOW_FORMAT", "json")], &["--format", "table"])).starts_with("point  customer"));
    std::fs::write(&config, "\nbrokerz = \"x\"\n").unwrap();
    assert!(
        text(&settle(&[], &[]).stderr).contains("meterflow.toml:2: unknown setting `brokerz`; did you mean `brokers`?")
    );
}

#[test]
fn explain_finds_a_line_in_a_state_by_its_parts() {
    let state = tempfile::tempdir().unwrap();
    succeeded(feed(
        meterflow().args(["settle", "-", "--until", "2017-02-01", "--state"]).arg(state.path()),
        january("P"),
    ));
    let shown = run(meterflow().args(["explain", "P/2017-01/energy", "--state"]).arg(state.path()));
    assert!(
        shown.starts_with("P/C/2017-01/energy: 30000.00 CZK")
            && shown.contains("measured × energy_gj")
            && shown.contains("2017-01-31T23:00:00Z"),
        "{shown}"
    );
}

#[test]
fn explain_says_what_a_revision_with_a_delta_of_zero_changed() {
    let state = tempfile::tempdir().unwrap();
    for input in [january("P"), TARIFF.replace(r#""vat_percent":15"#, r#""vat_percent":21,"revision":1"#)] {
        succeeded(feed(meterflow().args(["settle", "-", "--until", "2017-02-01", "--state"]).arg(state.path()), input));
    }
    let shown = run(meterflow().args(["explain", "P/2017-01/energy", "--state"]).arg(state.path()));
    assert!(shown.contains("Rev. 2:   30000.00 (0.00, VAT from 15 % to 21 %)"), "{shown}");
}

#[test]
fn a_table_multiplies_out_or_says_that_it_does_not() {
    let input = january("P").replace(r#""energy":110"#, r#""energy":110.00044"#);
    let output = feed(meterflow().args(["settle", "-", "--until", "2017-02-01"]), input);
    // 100.00044 × 300 = 30,000.13. With 100.0004 it would be 30,000.12.
    let shown = text(&output.stdout);
    assert!(shown.contains("100.00044  GJ        300.00  30000.13"), "{shown}");
    // The standing charge is a month's part of 400 × 960.
    assert!(text(&output.stderr).contains("not quantity × unit_price"));
}

#[test]
fn a_formula_in_a_name_stays_text_in_csv() {
    let shown =
        succeeded(feed(meterflow().args(["settle", "-", "--until", "2017-02-01", "--format", "csv"]), january("=1+1")));
    assert!(shown.lines().nth(1).unwrap().starts_with("'=1+1,C,2017-01,energy"), "{shown}");
}

#[test]
fn the_feed_follows_from_its_seed() {
    let simulate = |seed: &str| run(meterflow().args(["simulate", "--points", "2", "--days", "2", "--seed", seed]));
    assert_eq!(simulate("4"), simulate("4"));
    assert_ne!(simulate("4"), simulate("5"));
}
