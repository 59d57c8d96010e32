//! What the commands say of faulty rows, empty files and bad settings, and their CSV for a spreadsheet.

use crate::support::*;
use std::process::Command;
use tempfile::TempDir;

struct Office(TempDir);

impl Office {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, content) in files {
            std::fs::write(folder.path().join(name), content).unwrap();
        }
        Self(folder)
    }

    /// Spaces part the arguments.
    fn command(&self, arguments: &str) -> Command {
        let mut command = meterflow();
        command.current_dir(self.0.path()).args(arguments.split(' '));
        command
    }

    #[track_caller]
    fn notes(&self, arguments: &str, status: i32) -> Vec<String> {
        let output = self.command(arguments).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{}", text(&output.stderr));
        text(&output.stderr).lines().map(String::from).collect()
    }
}

fn readings(energies: impl IntoIterator<Item = String>) -> String {
    let rows = energies.into_iter().map(|energy| format!("P,2017-01-09T00:00:00Z,{energy},GJ\n"));
    format!("point,time,energy,energy_unit\n{}", String::from_iter(rows))
}

#[test]
fn one_cause_is_told_once_with_its_count_and_places() {
    let same = readings(std::iter::repeat_n("broken".into(), 500));
    let office = Office::with(&[("a.csv", &same), ("b.csv", &readings(["1".into(), "lost".into()]))]);
    for command in ["check a.csv b.csv", "settle a.csv b.csv --until 2017-02-01"] {
        let notes = office.notes(command, 3);
        assert!(notes[0].starts_with("a.csv:2: field `energy`: `broken`"), "{notes:?}");
        assert_eq!(notes[1], "a.csv:2: the same holds for 501 rows in all, also at 3-501, b.csv:3 (`lost`)");
        assert!(notes.len() < 7 && notes.last().unwrap().contains("501"), "{notes:?}");
    }
}

#[test]
fn check_lists_each_fault_when_asked() {
    let office = Office::with(&[("a.csv", &readings((0..30).map(|row| format!("x{row}"))))]);
    let notes = office.notes("check a.csv", 3);
    assert!(notes[1].ends_with("12 (`x10`) and 19 more"), "{notes:?}");
    assert_eq!(notes[2..], ["--each lists every place", "checked 30 records; faults: 30"]);
    assert!(office.notes("check a.csv --each", 3)[29].starts_with("a.csv:31: field `energy`: `x29`"));
}

#[test]
fn two_missing_fields_are_two_causes() {
    let facts = [
        r#"{"type":"tariff","id":"T","from":"2017-01-01","prices":{}}"#,
        r#"{"type":"weather","station":"S","date":"2017-01-01"}"#,
    ];
    let notes = Office::with(&[("f.jsonl", &facts.join("\n"))]).notes("check f.jsonl", 3);
    assert_eq!(notes[..2], ["f.jsonl:1: missing field `currency`", "f.jsonl:2: missing field `mean_temp_c`"]);
}

#[test]
fn an_empty_file_is_mentioned() {
    for content in ["", "\u{feff}\n\n", "# no data\n", "[]", "point,time,energy,energy_unit\n"] {
        let office = Office::with(&[("empty.csv", content), ("facts.jsonl", &january("P"))]);
        for command in ["settle facts.jsonl empty.csv --until 2017-02-01", "check empty.csv", "import empty.csv"] {
            let notes = office.notes(command, 0);
            let warnings = Vec::from_iter(notes.iter().filter(|note| note.contains("it is empty")));
            assert_eq!(warnings, ["empty.csv: warning: it is empty, or has no reading or fact"], "{content}");
        }
    }
}

#[test]
fn a_bad_setting_names_its_file_and_line() {
    for (setting, status, message) in [
        ("until = 'soon'", 2, "office.toml:3: setting `until`: `soon`"),
        ("format = 'xml'", 2, "office.toml:3: setting `format`: `xml` is none of table, json"),
        ("strict = 'yes'", 2, "office.toml:3: setting `strict`: `yes` is none of true, false"),
        ("state = true", 2, "office.toml:3: setting `state`: it takes a value"),
        ("zone = ['UTC', 'CET']", 2, "office.toml:3: setting `zone`: it takes one value"),
        ("charset = 'runes'", 1, "office.toml:3: setting `charset`: it is no character set"),
        ("until = 2190-01-01", 1, "(see office.toml:3: setting `until`)"),
    ] {
        let config = format!("until = 2017-02-01\n[settle]\n{setting}\n");
        let office = Office::with(&[("office.toml", &config), ("facts.jsonl", &january("P"))]);
        let notes = office.notes("settle --config office.toml facts.jsonl", status);
        assert!(notes.len() == 1 && notes[0].contains(message), "{notes:?}");
    }
}

#[test]
fn a_bad_variable_is_named_and_a_bad_flag_is_not_blamed_on_the_file() {
    let office = Office::with(&[("office.toml", "until = 2017-02-01\n"), ("facts.jsonl", &january("P"))]);
    let settle = || office.command("settle --config office.toml facts.jsonl");
    assert_ends(settle().env("METERFLOW_UNTIL", "soon"), 2, "error: METERFLOW_UNTIL: `soon`");
    assert_ends(settle().env("METERFLOW_CHARSET", "runes"), 1, "error: METERFLOW_CHARSET: it is no");
    assert_ends(settle().args(["--until", "soon"]), 2, "invalid value 'soon' for '--until");
    assert_ends(office.command("check facts.jsonl").env("METERFLOW_CONFIG", "no.toml"), 1, "METERFLOW_CONFIG: cannot");
}

#[test]
fn csv_for_a_czech_spreadsheet_has_commas_only_in_its_numbers() {
    let office = Office::with(&[("facts.jsonl", &january("12.5")), ("office.toml", "format = 'csv-semicolon'")]);
    let events = run(&mut office.command("settle facts.jsonl --until 2017-02-01 --format csv-semicolon"));
    assert!(events.starts_with("\u{feff}point;customer;"), "{events}");
    assert!(events.contains("\n12.5;C;2017-01;energy;1;100;GJ;300;30000,00;30000,00;CZK;"), "{events}");
    let statement =
        run(&mut office.command("statement facts.jsonl --customer C --period 2017-01 --config office.toml"));
    assert!(statement.starts_with("\u{feff}section;point;"), "{statement}");
    assert!(statement.contains("\nline;12.5;2017-01;energy;100;GJ;300;30000,00;CZK;"), "{statement}");
}

#[test]
fn a_feed_with_semicolons_is_read_back_the_same() {
    let imported = |format: &str| {
        let table = run(meterflow().args(["simulate", "--points", "1", "--days", "1", "--format", format]));
        succeeded(feed(meterflow().args(["import", "-"]), table))
    };
    assert_eq!(imported("csv-semicolon"), imported("csv"));
}

#[test]
fn days_of_a_failed_sensor_are_named() {
    let row =
        |day: u32, hour: u32| format!("2017-08-0{day} {hour:02}:00,{}\n", if day == 1 || hour == 5 { 0 } else { 24 });
    let rows: String = [1, 2].into_iter().flat_map(|day| (0..24).map(move |hour| row(day, hour))).collect();
    let office = Office::with(&[("t.csv", &format!("time,t_amb\n{rows}"))]);
    let notes = office.notes("import t.csv --station S", 0).join("\n");
    assert!(notes.contains("as a faulty sensor's does: 2017-08-02\n"), "{notes}");
    assert!(notes.ends_with("or are all 0: 2017-08-01\nimported 1 records"), "{notes}");
}
