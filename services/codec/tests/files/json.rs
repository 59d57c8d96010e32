//! JSON and TOML.

use crate::support::*;
use meterflow_codec::files::Options;
use meterflow_model::EnergyUnit;
use serde_json::json;

#[test]
fn json_is_read_in_lines_in_an_array_or_spread_out() {
    let readings = ["1", "2"].map(|volume| json!({"point": "A", "time": "2017-01-01T00:00:00Z", "volume": volume}));
    let forms = [
        format!("# readings\n{}\n\n{}", readings[0], readings[1]),
        json!(readings).to_string(),
        format!("{:#}", json!(readings)),
        format!("{:#}\n{:#}", readings[0], readings[1]),
    ];
    for form in forms {
        assert_eq!(values(&form, &plain(), "volume"), ["1", "2"], "{form}");
    }
    assert_rejected(format!("{}\n{{\"point\n{}\n", readings[0], readings[1]), &plain(), &["line 2: not valid JSON"]);
}

#[test]
fn a_reading_in_json_may_be_written_as_in_a_table() {
    let options = Options { energy_unit: Some(EnergyUnit::Gj), ..import_point() };
    let file = r#"{"time": "31.1.2017 10:00", "energy": "1 234,5"}"#;
    assert_eq!(values(file, &options, "point time energy energy_unit"), ["P 2017-01-31T09:00:00Z 1234.5 GJ"]);
    assert_rejected(file.replace("1 234,5", "1,234"), &options, &["--decimal"]);
    assert_rejected(file.replace("31.1.", "03/04/"), &options, &["--date-order"]);
}

#[test]
fn a_facts_date_may_have_any_form_with_one_meaning() {
    let toml = "[[weather]]\nstation\u{a0}= \"S\"\ndate = \"3. 4. 2017\"\nmean_temp_c = 1.5\n";
    let json = r#"{"type": "weather", "station": "S", "date": "3. 4. 2017", "mean_temp_c": 1.5}"#;
    for (file, line) in [(toml, "line 3: field `date`"), (json, "line 1: field `date`")] {
        assert_eq!(values(file, &plain(), "date mean_temp_c"), ["2017-04-03 1.5"]);
        assert_rejected(file.replace("3. 4. ", "03/04/"), &plain(), &[line]);
    }
}
