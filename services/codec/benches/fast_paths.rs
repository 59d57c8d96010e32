//! Measures each hand-written fast path against the crate or the plain form that could take its place.
//!
//! `cargo bench -p meterflow-codec --bench fast_paths`
//!
//! The two sides take turns in short rounds and each keeps its best, so a ratio holds on a busy machine too.
#![allow(clippy::unwrap_used)]

// These are private to the crate, and the benchmark uses only a part of each.
#[allow(dead_code)]
#[path = "../src/avro/decimal.rs"]
mod decimal;
#[allow(dead_code)]
#[path = "../src/files/grid/row.rs"]
mod row;
#[allow(dead_code)]
#[path = "../src/files/grid/splitter.rs"]
mod splitter;
#[path = "../src/avro/varint.rs"]
mod varint;

use apache_avro::reader::datum::GenericDatumReader;
use apache_avro::writer::datum::GenericDatumWriter;
use integer_encoding::VarInt;
use meterflow_codec::avro::{Put, built_in};
use meterflow_codec::files::{self, Options, Source};
use meterflow_codec::{Decoder, Encoder, Encoding, may_lack_framing, with_framing};
use meterflow_model::events::{BillingEvent, Measurement};
use meterflow_model::{Field, Fixed, Input, Time};
use serde_json::json;
use std::fmt::Debug;
use std::hint::black_box;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

const ROUNDS: usize = 300;
/// Records, rows or numbers in one round.
const ITEMS: usize = 1000;
/// A file is read in one go, so its rounds are stretches of its rows.
const ROUNDS_IN_A_FILE: usize = 30;
/// What precedes the datum in Avro's single-object encoding.
const FRAMING_BYTES: usize = 10;

fn main() {
    println!("{:<52}{:>10}{:>10}{:>8}", "ns for each item", "ours", "other", "ratio");
    decode_reading();
    encode("billing_event", &billing_event());
    encode("measurement", &measurement());
    read_varints();
    write_varints();
    read_decimals();
    spot_framing();
    split_rows();
    trim_cells();
    read_table();
}

/// Checks that both sides give the same result, and prints their times.
fn compare<T: PartialEq + Debug>(title: &str, mut ours: impl FnMut() -> T, mut other: impl FnMut() -> T) {
    assert_eq!(ours(), other(), "{title}");
    print_best(title, ROUNDS, || time(&mut ours), || time(&mut other));
}

/// Each side returns the time of one round. The ratio is how many times as long the other takes.
fn print_best(title: &str, turns: usize, mut ours: impl FnMut() -> Duration, mut other: impl FnMut() -> Duration) {
    let mut our_best = Duration::MAX;
    let mut other_best = Duration::MAX;
    for _ in 0..turns {
        our_best = our_best.min(ours());
        other_best = other_best.min(other());
    }
    let our_ns = our_best.as_nanos() as f64 / ITEMS as f64;
    let other_ns = other_best.as_nanos() as f64 / ITEMS as f64;
    println!("{title:<52}{our_ns:>10.1}{other_ns:>10.1}{:>8.2}", other_ns / our_ns);
}

#[inline(never)]
fn time<T>(round: &mut impl FnMut() -> T) -> Duration {
    let start = Instant::now();
    black_box(round());
    start.elapsed()
}

/// Times each stretch of a file's rows, and sums what the rows give.
struct FileRounds {
    rows: usize,
    checksum: i128,
    round_start: Instant,
    rounds: Vec<Duration>,
}

impl FileRounds {
    fn of(read: impl Fn(&mut Self)) -> Self {
        let mut file = Self { rows: 0, checksum: 0, round_start: Instant::now(), rounds: Vec::new() };
        read(&mut file);
        file
    }

    #[inline]
    fn count_row(&mut self, value: i128) {
        self.checksum += value;
        self.rows += 1;
        if self.rows.is_multiple_of(ITEMS) {
            self.rounds.push(self.round_start.elapsed());
            self.round_start = Instant::now();
        }
    }

    /// One round alone could leave out the filling of a buffer, which lasts for some thousand rows.
    fn best(&self) -> Duration {
        const SPAN: u32 = 5;
        self.rounds.windows(SPAN as usize).map(|span| span.iter().sum::<Duration>() / SPAN).min().unwrap()
    }
}

fn compare_files(title: &str, ours: impl Fn(&mut FileRounds), other: impl Fn(&mut FileRounds)) {
    assert_eq!(FileRounds::of(&ours).checksum, FileRounds::of(&other).checksum, "{title}");
    print_best(title, ROUNDS / ROUNDS_IN_A_FILE, || FileRounds::of(&ours).best(), || FileRounds::of(&other).best());
}

fn apache_schema(kind: &str) -> apache_avro::Schema {
    apache_avro::Schema::parse_str(&built_in(kind).unwrap().text).unwrap()
}

fn quarter_hour(index: usize) -> Time {
    Time(1_483_228_800_000 + 900_000 * index as i64)
}

fn reading_record(index: usize) -> Vec<u8> {
    let reading = json!({
        "point": format!("P{index:06}"), "time": quarter_hour(index), "meter": "70412345",
        "energy": format!("{}.125", 1000 + index), "energy_unit": "GJ", "volume": format!("{}.5", 9000 + index),
        "supply_temp_c": "92.4", "return_temp_c": "51.7",
    });
    let mut record = Vec::new();
    Encoder::new(Encoding::Avro).input(&Input::from_json(reading).unwrap(), &mut record).unwrap();
    record
}

/// The crate is spared the making of a `Reading` from its value, and the checks.
fn decode_reading() {
    use apache_avro::types::Value;
    let records: Vec<Vec<u8>> = (0..ITEMS).map(reading_record).collect();
    let schema = apache_schema("reading");
    let reader = GenericDatumReader::builder(&schema).build().unwrap();
    let mut decoder = Decoder::default();
    let mut our_time = |record: &Vec<u8>| {
        let time = decoder.inputs(record, |parts| match black_box(parts) {
            [(Ok(Input::Reading(reading)), _)] => reading.sample.time.0,
            _ => unreachable!(),
        });
        time.unwrap()
    };
    let apache_time = |record: &Vec<u8>| {
        let Ok(Value::Record(fields)) = reader.read_value(&mut &record[FRAMING_BYTES..]) else { unreachable!() };
        let (_, Value::TimestampMillis(time)) = fields[1] else { unreachable!() };
        time
    };
    compare(
        "decode a reading / apache-avro",
        || records.iter().map(&mut our_time).sum::<i64>(),
        || records.iter().map(apache_time).sum(),
    );
}

fn billing_event() -> BillingEvent {
    let input = json!({"name": "energy", "value": "412.125", "unit": "GJ", "about": "heat supplied in the month"});
    let cited = json!({"channel": "main", "field": "energy", "time": quarter_hour(0), "value": "1000.5", "unit": "GJ"});
    let event = json!({
        "id": "P000001/2017-01/energy/1", "line": "P000001/2017-01/energy", "revision": 1, "point": "P000001",
        "customer": "C000001", "period": "2017-01", "from": "2017-01-01", "to": "2017-02-01", "kind": "charge",
        "code": "energy", "quantity": "412.125", "unit": "GJ", "unit_price": "400", "currency": "CZK",
        "amount": "164850.00", "delta": "164850.00", "vat_percent": "15", "provisional": false,
        "issued_at": quarter_hour(3000), "due": "2017-02-15", "reason": "close",
        "explanation": {
            "terms": "heat", "clause": "4.1", "formula": "energy * price", "inputs": [input, input],
            "readings": [cited, cited], "decisions": [], "notes": [],
        },
    });
    serde_json::from_value(event).unwrap()
}

fn measurement() -> Measurement {
    let measurement = json!({
        "point": "P000001", "channel": "main", "grain": "day", "period": "2017-01-01", "from": quarter_hour(0),
        "to": quarter_hour(96), "energy_gj": "13.25", "volume_m3": "80.5", "quarter_max_kw": "240",
        "quarter_max_time": quarter_hour(28), "coverage": "1", "interpolated": "0", "readings": 96,
        "ignored_readings": 0, "gaps": 0,
    });
    serde_json::from_value(measurement).unwrap()
}

/// The crate is given its own value ready made, and does not validate it.
fn encode(kind: &str, output: &impl Put) {
    let schema = apache_schema(kind);
    let mut datum = Vec::new();
    output.put(&mut datum);
    let value = GenericDatumReader::builder(&schema).build().unwrap().read_value(&mut &datum[..]).unwrap();
    let writer = GenericDatumWriter::builder(&schema).validate(false).build().unwrap();
    compare(
        &format!("encode a {kind} / apache-avro"),
        || write_repeatedly(|out| black_box(output).put(out)),
        || write_repeatedly(|out| _ = writer.write_value_ref(out, black_box(&value)).unwrap()),
    );
}

fn write_repeatedly(write: impl Fn(&mut Vec<u8>)) -> Vec<u8> {
    let mut out = Vec::new();
    for _ in 0..ITEMS {
        out.clear();
        write(&mut out);
    }
    out
}

/// As in a record: lengths and the branches of unions, with a time now and then.
fn varint_numbers() -> Vec<i64> {
    (0..ITEMS).map(|index| if index % 10 == 0 { quarter_hour(index).0 } else { index as i64 % 12 }).collect()
}

fn write_all(numbers: &[i64], write: impl Fn(i64, &mut Vec<u8>)) -> Vec<u8> {
    let mut out = Vec::with_capacity(2 * ITEMS);
    for number in black_box(numbers) {
        write(*number, &mut out);
    }
    out
}

fn read_varints() {
    fn sum(mut bytes: &[u8], read: impl Fn(&mut &[u8]) -> Option<i64>) -> i64 {
        std::iter::from_fn(|| read(&mut bytes)).sum()
    }
    let with_crate_alone = |bytes: &mut &[u8]| {
        let (number, length) = i64::decode_var(bytes)?;
        *bytes = &bytes[length..];
        Some(number)
    };
    let bytes = write_all(&varint_numbers(), varint::write);
    compare(
        "read a varint, one byte first / integer-encoding",
        || sum(black_box(&bytes), varint::read),
        || sum(black_box(&bytes), with_crate_alone),
    );
}

fn write_varints() {
    let with_crate = |number: i64, out: &mut Vec<u8>| {
        let mut buffer = [0; 10];
        let length = number.encode_var(&mut buffer);
        out.extend_from_slice(&buffer[..length]);
    };
    let numbers = varint_numbers();
    compare(
        "write a varint / integer-encoding",
        || write_all(&numbers, varint::write),
        || write_all(&numbers, with_crate),
    );
}

fn read_decimals() {
    let digits = |index: usize| {
        let number = Fixed::whole(37 * index as i64 + 1).0;
        number.to_be_bytes()[decimal::redundant_bytes(number)..].to_vec()
    };
    let numbers: Vec<Vec<u8>> = (0..ITEMS).map(digits).collect();
    compare(
        "read a decimal as two words / byte by byte",
        || black_box(&numbers).iter().map(|bytes| decimal::from_bytes(bytes)).sum::<i128>(),
        || black_box(&numbers).iter().map(|bytes| decimal::from_bytes_of_any_length(bytes)).sum(),
    );
}

fn spot_framing() {
    let records: Vec<Vec<u8>> = (0..ITEMS).map(reading_record).collect();
    compare(
        "spot a framed reading / search all schemas",
        || black_box(&records).iter().filter(|record| may_lack_framing(record)).count(),
        || black_box(&records).iter().filter(|record| with_framing(&[0, 0, 0, 0, 7], record).is_some()).count(),
    );
}

/// Readings of a hundred points at a time. `spell_time` is given each row's index and its time in RFC 3339.
fn table(decimal_mark: char, spell_time: impl Fn(usize, String) -> String) -> String {
    let mut text = String::from("point;time;energy;energy_unit;volume;supply_temp_c;return_temp_c\n");
    for index in 0..ROUNDS_IN_A_FILE * ITEMS {
        let time = spell_time(index, quarter_hour(index / 100).to_string());
        let values = format!("{index}.25;GJ;{index}.5;92.4;51.7").replace('.', &decimal_mark.to_string());
        text += &format!("P{:06};{time};{values}\n", index % 100);
    }
    text
}

fn usual_table() -> String {
    table('.', |_, time| time)
}

/// Both sides check that the text is UTF-8.
fn split_rows() {
    let text = usual_table();
    let ours = |rounds: &mut FileRounds| {
        let mut splitter = splitter::Splitter::new(text.as_bytes(), b';');
        let mut row = row::Row::default();
        while splitter.read(&mut row).unwrap().is_some() {
            rounds.count_row(row.raw_cell(2).len() as i128);
        }
    };
    let with_crate = |rounds: &mut FileRounds| {
        let mut reader = csv::ReaderBuilder::new().delimiter(b';').has_headers(false).from_reader(text.as_bytes());
        let mut row = csv::StringRecord::new();
        while reader.read_record(&mut row).unwrap() {
            rounds.count_row(row[2].len() as i128);
        }
    };
    compare_files("split a row / csv", ours, with_crate);
}

fn trim_cells() {
    let mut row = row::Row::default();
    for index in 0..ITEMS {
        row.push(&format!("P{index:06}"));
    }
    compare(
        "take a cell with no padding / trim every cell",
        || black_box(&row).cells().map(str::len).sum::<usize>(),
        || black_box(&row).raw_cells().map(|text| row::without_padding(text).len()).sum(),
    );
}

/// Each shortcut is measured with the same readings, spelled so that it does not apply.
fn read_table() {
    let usual = usual_table();
    let with_commas = table(',', |_, time| time);
    let unrepeated = table('.', |index, time| if index % 2 == 0 { time.replace('T', " ") } else { time });
    let without_seconds = table('.', |index, time| time.replace(":00Z", if index % 2 == 0 { "Z" } else { "z" }));
    for (title, ours, other) in [
        ("table: plain numbers / numbers in any notation", &usual, &with_commas),
        ("table: the last row's time / each time parsed", &usual, &unrepeated),
        ("table: times in RFC 3339 / times in any spelling", &unrepeated, &without_seconds),
    ] {
        compare_files(title, |rounds| read_file(ours, rounds), |rounds| read_file(other, rounds));
    }
}

fn read_file(table: &str, rounds: &mut FileRounds) {
    let outcome = files::read(Source::Bytes(table.into()), &Options::default(), &(), &mut |_, row| {
        let Ok(Input::Reading(reading)) = row else { unreachable!("{row:?}") };
        rounds.count_row(reading.sample.get(Field::Energy).unwrap().0 + i128::from(reading.sample.time.0));
        ControlFlow::Continue(())
    });
    outcome.unwrap();
}
