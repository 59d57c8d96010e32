//! A zip of files.

use crate::containers::{heard, zip};
use crate::support::*;
use meterflow_codec::files::Options;

fn table(point: &str, day: u8, volume: u32) -> Vec<u8> {
    format!("point,time,volume\n{point},2017-01-0{day} 12:00,{volume}\n").into()
}

/// Changes a field of the last file's entry in the directory.
fn with_entry_byte(mut zip: Vec<u8>, offset: usize, value: u8) -> Vec<u8> {
    let entry = memchr::memmem::rfind(&zip, b"PK\x01\x02").unwrap();
    zip[entry + offset] = value;
    zip
}

#[test]
fn files_of_every_form_are_read_in_the_order_of_their_names() {
    let file = zip(&[
        ("6.zip", &zip(&[("inner.csv", &table("F", 1, 1))])),
        ("2/b.csv.gz", &gzip(&table("B", 1, 1))),
        ("1.csv", &table("A", 1, 1)),
        ("3.xlsx", include_bytes!("readings.xlsx")),
        ("4.json", br#"{"point":"D","time":"2017-01-01T00:00:00Z","volume":1}"#),
        ("5.toml", b"[[weather]]\nstation = \"E\"\ndate = 2017-01-13\nmean_temp_c = -3\n"),
    ]);
    let meant = ["A", "B", "Žižkov", "Žižkov", "D", "E", "F"];
    assert_eq!(values(&file, &plain(), "point station"), meant);
    assert_eq!(values(gzip(&file), &plain(), "point station"), meant);
    assert!(heard(&file, &plain()).contains(&"enter 6.zip, inner.csv".into()));
    let parquet = include_bytes!("parquet/encoded.parquet");
    assert_eq!(rows(zip(&[("part-0.parquet", parquet), ("_SUCCESS", b"")]), &plain()), rows(parquet, &plain()));
}

#[test]
fn a_long_file_is_read_whole() {
    let lines = (0..40_000).map(|second| format!("A,{},{second}\n", 1_500_000_000_000_u64 + 60_000 * second));
    let text = format!("point,time,volume\n{}", lines.collect::<String>().replace('A', "Point with a long name"));
    let volumes = values(zip(&[("long.csv", text.as_bytes())]), &plain(), "volume");
    assert_eq!((volumes.len(), volumes[39_999].as_str()), (40_000, "39999"));
}

#[test]
fn litter_is_ignored_and_documents_are_noted() {
    let file = zip(&[
        ("__MACOSX/._a.csv", b"\0\x05\x16\x07"),
        ("data/.DS_Store", b"\0\0\0\x01Bud1"),
        ("data/a.csv", &table("A", 1, 1)),
        ("README.txt", &table("Example", 1, 1)),
        ("scan", b"%PDF-1.7\n"),
    ]);
    assert_eq!(values(&file, &plain(), "point"), ["A"]);
    let notes = heard(&file, &plain()).join("\n");
    assert!(notes.contains("README.txt is passed over") && notes.contains("a PDF document"), "{notes}");
    assert!(!notes.contains("MACOSX"), "{notes}");
    assert_refused(zip(&[("README.txt", b"Hello")]), &plain(), "holds no file of data");
}

#[test]
fn a_file_that_cannot_be_read_is_reported_and_the_others_are_read() {
    let file = zip(&[("a.edi", b"UNB+UNOC:3+A+B'"), ("b.csv", &table("B", 1, 1))]);
    assert_rejected(&file, &plain(), &["the file is not read: it is an EDIFACT message"]);
    assert_eq!(rows(&file, &plain()).unwrap()[1].as_ref().unwrap()["point"], "B");
    assert_refused(zip(&[("a.edi", b"UNB+UNOC:3+A+B'")]), &plain(), "EDIFACT");
    assert_refused(zip(&[("a", b"UNB+A'"), ("b", b"UNB+B'")]), &plain(), "no file in the zip can be read");
}

#[test]
fn encryption_other_packings_and_damage_are_named() {
    const FLAGS: usize = 8;
    const METHOD: usize = 10;
    const CHECKSUM: usize = 16;
    let file = || zip(&[("a.csv", &table("A", 1, 1))]);
    assert_refused(with_entry_byte(file(), FLAGS, 1), &plain(), "it is encrypted");
    assert_refused(with_entry_byte(file(), METHOD, 14), &plain(), "packed with LZMA");
    assert_refused(with_entry_byte(file(), CHECKSUM, 0), &plain(), "the zip is damaged");
    assert_refused(&file()[..60], &plain(), "cut short");
}

#[test]
fn a_name_may_be_in_the_code_page_of_czech_windows() {
    const NAME: usize = 46;
    let file = with_entry_byte(zip(&[("_ijen.csv", &table("A", 1, 1))]), NAME, 0xfd);
    assert_eq!(heard(file, &plain())[0], "enter řijen.csv");
}

#[test]
fn flags_pick_among_the_files() {
    let file = zip(&[("x/a.csv", &table("A", 1, 1)), ("x/b.csv", &table("B", 1, 2))]);
    assert_eq!(values(&file, &Options { filters: flags(&["point=B"]), ..import() }, "point"), ["B"]);
    assert_refused(&file, &Options { filters: flags(&["point=C"]), ..import() }, "no row has the value");
    assert_eq!(values(&file, &Options { sheet: Some("b.csv".into()), ..plain() }, "point"), ["B"]);
}

#[test]
fn one_name_is_given_to_the_months_of_a_meter_but_not_to_two_meters() {
    let months = zip(&[("a.csv", &table("A", 1, 1)), ("b.csv", &table("A", 2, 2))]);
    assert_eq!(values(months, &import_point(), "point volume"), ["P 1", "P 2"]);
    let meters = zip(&[("a.csv", &table("A", 1, 1)), ("b.csv", &table("B", 1, 2))]);
    assert_refused(meters, &import_point(), "--point would merge");
    let first = b"meter,time,volume\n1,2017-01-01,1\n1,2017-01-05,2\n";
    let second = b"meter,time,volume\n2,2017-01-02,7\n";
    assert_refused(zip(&[("a.csv", first), ("b.csv", second)]), &import_point(), "--point would merge");

    let weather = |mean: i8| format!("date,mean_temp_c\n2017-01-01,{mean}\n").into_bytes();
    let station = Options { station: Some("S".into()), ..import() };
    assert_refused(zip(&[("a.csv", &weather(1)), ("b.csv", &weather(2))]), &station, "another temperature");
}

#[test]
fn growth_and_nesting_are_limited_for_all_files_together() {
    let blank = gzip(&vec![b' '; 3 << 20]);
    let names: Vec<String> = (0..20).map(|number| format!("{number}.gz")).collect();
    let files: Vec<(&str, &[u8])> = names.iter().map(|name| (name.as_str(), &blank[..])).collect();
    assert_refused(zip(&files), &plain(), "300 times its size");
    let nested = |levels| (0..levels).fold(table("A", 1, 1), |inner, _| zip(&[("inner", &inner)]));
    assert_eq!(values(nested(3), &plain(), "point"), ["A"]);
    assert_refused(nested(4), &plain(), "3 levels");
}

#[test]
fn a_station_is_picked_among_the_files_of_several() {
    let stations = |first: &str, second: &str| {
        format!("station,date,mean_temp_c\n{first},2017-01-01,1\n{second},2017-01-01,2\n").into_bytes()
    };
    let file = zip(&[("a.csv", &stations("A", "B")), ("b.csv", &stations("C", "D"))]);
    let picking = |name: &str| Options { station: Some(name.into()), ..import() };
    assert_eq!(values(&file, &picking("D"), "station mean_temp_c"), ["D 2"]);
    assert_refused(&file, &picking("E"), "no row is of the station");
}

#[test]
fn a_station_is_picked_among_files_that_each_have_one() {
    let day =
        |station: &str, day: u8| format!("station,date,mean_temp_c\n{station},2017-01-0{day},{day}\n").into_bytes();
    let naming = |name: &str| Options { station: Some(name.into()), ..import() };
    let file = zip(&[("a.csv", &day("A", 1)), ("b.csv", &day("B", 2)), ("Metadaten_Geographie.txt", b"x;y")]);
    assert_eq!(values(&file, &naming("B"), "station mean_temp_c"), ["B 2"]);
    assert_refused(&file, &naming("C"), "several stations");
    let of_one = zip(&[("a.csv", &day("A", 1)), ("b.csv", &day("A", 2))]);
    assert_eq!(values(of_one, &naming("C"), "station mean_temp_c"), ["C 1", "C 2"]);
}

#[test]
fn two_files_do_not_give_two_values_one_time_in_the_repeated_hour() {
    let report = |volume: u8| format!("point,time,volume\nA,2017-10-29 02:00,{volume}\n").into_bytes();
    assert_rejected(zip(&[("1.csv", &report(1)), ("2.csv", &report(2))]), &plain(), &["comes twice"]);
    assert_rejected(zip(&[("1.csv", &report(1)), ("2.csv", &report(1))]), &plain(), &[]);
}
