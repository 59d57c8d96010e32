//! What each format of `tests/formats/` stored must open whole. `docs/formats.md` says how to add one.

use crate::support::*;
use apache_avro::schema_compatibility::SchemaCompatibility;
use meterflow_codec::avro::{Schema, built_in, built_ins};
use meterflow_model::events::BillingEvent;
use meterflow_worker::topics::Topic;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

fn read(folder: &Path, name: &str) -> String {
    std::fs::read_to_string(folder.join(name)).unwrap()
}

static FORMATS: LazyLock<Vec<PathBuf>> = LazyLock::new(|| {
    let folder = |format| Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/formats/{format}"));
    if std::env::var_os("WRITE_FIXTURES").is_some() {
        write_fixtures(&folder(meterflow_engine::FORMAT));
    }
    (1..=meterflow_engine::FORMAT).map(folder).collect()
});

/// It revises January, which needs the stored readings and lines, and closes April.
fn later() -> String {
    [TARIFF.replace("300", "310"), reading("P", "2017-05-01T00:00:00+02:00", 700)].join("\n")
}

fn assert_goes_on(folder: &Path, new: Vec<BillingEvent>) {
    let all = [parse(&read(folder, "billed.jsonl")), new].concat();
    assert_eq!(
        net(&all),
        net(&settle(read(folder, "input.jsonl") + "\n" + &later(), "2017-05-01")),
        "{}",
        folder.display()
    );
}

#[test]
fn every_state_folder_opens_and_goes_on() {
    for folder in FORMATS.iter() {
        let copy = tempfile::tempdir().unwrap();
        run(std::process::Command::new("cp").arg("-r").arg(folder.join("state/.")).arg(copy.path()));
        let output = feed(
            meterflow().args(["settle", "-", "--format", "json", "--until", "2017-05-01", "--state"]).arg(copy.path()),
            later(),
        );
        assert_goes_on(folder, parse(&succeeded(output)));
    }
}

/// Format 1 billed 288,000 for one repeated value. Its last reading came late, and is still in the changelog's journal.
fn false_overrun() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/1-false-overrun")
}

#[track_caller]
fn assert_withdraws_the_overrun(revisions: &[BillingEvent]) {
    let changes: Vec<_> = revisions.iter().map(|event| (event.code.as_str(), event.delta.to_string())).collect();
    assert_eq!(changes, [("capacity_overrun", "-288000.00".to_owned())]);
    assert!(revisions[0].reason.contains("settled again"), "{}", revisions[0].reason);
}

#[test]
fn an_upgraded_folder_changes_no_bill_until_it_is_resettled() {
    let copy = tempfile::tempdir().unwrap();
    run(std::process::Command::new("cp").arg("-r").arg(false_overrun().join("state/.")).arg(copy.path()));
    let events_of = |arguments: &[&str]| -> Vec<BillingEvent> {
        parse(&succeeded(feed(meterflow().args(arguments).args(["--format", "json", "--state"]).arg(copy.path()), "")))
    };
    assert_eq!(events_of(&["settle", "--until", "2018-01-01"]), []);
    assert_withdraws_the_overrun(&events_of(&["resettle"]));
    assert_eq!(events_of(&["resettle"]), []);
}

#[test]
fn nor_does_an_upgraded_worker() {
    let installation = restored_from(&false_overrun());
    let _worker = installation.worker("state", &["--instance-id", "only"]);
    installation.close("2018-01-01");
    assert_eq!(installation.billing(), []);
    assert_withdraws_the_overrun(&parse(&run(&mut installation.command(&["resettle", "--format", "json"]))));
    assert_withdraws_the_overrun(&installation.billing());
}

#[test]
fn a_month_that_format_1_dropped_keeps_its_summary_and_says_so() {
    let installation = restored_from(&FORMATS[0]);
    let _worker = installation.worker("state", &["--instance-id", "only"]);
    assert_eq!(run(&mut installation.command(&["resettle", "--format", "json"])), "");
    let signals = installation.events("signals");
    let kept: Vec<_> = signals.iter().filter(|signal| signal["kind"] == "summary_kept").collect();
    assert_eq!(kept.iter().map(|signal| &signal["period"]).collect::<Vec<_>>(), ["2017-01"]);
}

#[test]
fn every_changelog_restores_and_goes_on() {
    for folder in FORMATS.iter() {
        let installation = restored_from(folder);
        let _worker = installation.worker("state", &["--instance-id", "only"]);
        installation.publish(later());
        installation.close("2017-05-01");
        assert_goes_on(folder, installation.billing());
    }
}

/// An installation whose changelog is that of a folder, with no worker running.
fn restored_from(folder: &Path) -> Installation {
    let installation = Installation::new(1);
    let mut first = installation.worker("first", &["--instance-id", "only"]);
    installation.close("2016-01-01");
    first.signal("TERM");
    first.exit();
    let fresh: Value = serde_json::from_slice(&installation.records(Topic::Changelog).pop().unwrap().1).unwrap();
    let mut records: Vec<(Vec<u8>, Vec<u8>)> = parse(&read(folder, "changelog.jsonl"));
    // The position is moved to this cluster and its empty topics.
    let (_, position) = records.iter_mut().find(|(key, _)| key == b"~").unwrap();
    let mut moved: Value = serde_json::from_slice(position).unwrap();
    for field in ["place", "lineage", "least_offset", "inputs", "close_read", "close_settled", "revised"] {
        moved[field] = fresh[field].clone();
    }
    *position = moved.to_string().into_bytes();
    let records = records.iter().map(|(key, value)| (Some(&key[..]), Some(&value[..])));
    installation.send_raw(&installation.client(&[]), "changelog", records);
    installation
}

#[test]
fn every_schema_is_still_read_and_stays_compatible_both_ways() {
    for text in FORMATS
        .iter()
        .flat_map(|folder| parse::<Value>(&read(folder, "schemas.jsonl")))
        .map(|schema| schema.to_string())
    {
        let old = Schema::parse(&text).unwrap();
        assert!(
            built_ins().iter().any(|known| known.fingerprint == old.fingerprint),
            "{} as it was written is unknown",
            old.kind
        );
        let [then, now] =
            [&text, &built_in(&old.kind).unwrap().text].map(|text| apache_avro::Schema::parse_str(text).unwrap());
        SchemaCompatibility::mutual_read(&then, &now).unwrap();
    }
}

fn write_fixtures(folder: &Path) {
    let write = |name: &str, lines: Vec<String>| std::fs::write(folder.join(name), lines.join("\n") + "\n").unwrap();
    let start: meterflow_model::Time = "2017-01-01T00:00:00+01:00".parse().unwrap();
    let readings = (0..480).map(|step| reading("P", start + step * 6 * meterflow_model::time::HOUR, 10 + step));
    let mut input: Vec<String> =
        [TARIFF.into(), contract("P", r#","reading_interval_min":360"#)].into_iter().chain(readings).collect();
    input.insert(
        2,
        r#"{"type":"incident","id":"1","point":"P","time":"2017-01-09T10:00:00Z","kind":"access_denied"}"#.into(),
    );
    drop(std::fs::remove_dir_all(folder));
    let mut settle = meterflow();
    settle.args(["settle", "-", "--format", "json", "--until", "2017-03-01", "--state"]).arg(folder.join("state"));
    let billed = succeeded(feed(&mut settle, input.join("\n")));
    // Opening it again moves the write-ahead log into a table file.
    succeeded(feed(&mut settle, ""));
    let logs = std::fs::read_dir(folder.join("state/settle")).unwrap().map(|entry| entry.unwrap().path());
    for file in logs.filter(|file| file.file_name().unwrap().to_str().unwrap().starts_with("LO")) {
        std::fs::remove_file(file).unwrap();
    }
    write("billed.jsonl", vec![billed.trim_end().into()]);
    write("input.jsonl", input.clone());
    write("schemas.jsonl", built_ins().iter().map(|schema| schema.text.clone()).collect());

    // January is sealed, and the last readings are still in the journal.
    let installation = Installation::new(1);
    let _worker = installation.worker("state", &["--keep-readings-days", "62"]);
    for part in input.chunks(470) {
        installation.publish(part.join("\n"));
        installation.close("2017-03-01");
    }
    let compacted: std::collections::BTreeMap<_, _> = installation.records(Topic::Changelog).into_iter().collect();
    write(
        "changelog.jsonl",
        compacted.into_iter().filter(|(_, value)| !value.is_empty()).map(|record| json!(record).to_string()).collect(),
    );
}
