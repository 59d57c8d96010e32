//! Seeded facts of every type, written under the template's own headers as a Czech spreadsheet saves them.

use super::*;
use calamine::Reader;
use meterflow_codec::avro::{Shape, built_in, from_json};
use meterflow_model::fact::TYPES;
use meterflow_model::{Date, Fact, Time};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;
use std::collections::BTreeMap;
use std::io::Cursor;

const FACTS_OF_EACH_TYPE: usize = 12;
/// Values that the model takes for some field whose schema says only that it is text.
const TEXTS: [&str; 4] = ["Škola; \"U lípy\"", "007", "2017-03", "heat"];

struct Maker {
    random: ChaCha8Rng,
    /// What each of the template's headers is filled with.
    cells: BTreeMap<String, String>,
}

impl Maker {
    /// A value of a schema's type, whose cells are noted too.
    fn value(&mut self, shape: &Shape, path: &str) -> Value {
        let (value, cell) = match shape {
            Shape::Union(branches) => {
                let filled: Vec<&Shape> = branches.iter().filter(|branch| **branch != Shape::Null).collect();
                let branch =
                    if path.starts_with("overrides") { filled[0] } else { filled.choose(&mut self.random).unwrap() };
                return self.value(branch, path);
            }
            Shape::Record(fields) => {
                return fields
                    .iter()
                    .map(|(name, shape)| (name, self.value(shape, &format!("{path}.{name}"))))
                    .collect();
            }
            Shape::Array(item) => {
                let count = if path.starts_with("diagram") { 12 } else { self.random.random_range(1..=2) };
                return (1..=count).map(|number| self.value(item, &format!("{path}.{number}"))).collect();
            }
            Shape::Map(value) => {
                let name = "capacity_kw_year";
                let path = if path == "prices" { name.into() } else { format!("{path}.{name}") };
                return json!({name: self.value(value, &path)});
            }
            Shape::Boolean if self.random.random() => (true.into(), "ano".into()),
            Shape::Boolean => (false.into(), "NEPRAVDA".into()),
            Shape::Integer | Shape::Decimal { .. } => self.number(shape, path),
            Shape::Date => {
                let date = Date(self.random.random_range(17_000..18_000));
                (date.to_string().into(), date.naive().format("%-d.%-m.%Y").to_string())
            }
            Shape::Timestamp(_) => {
                let time = Time(self.random.random_range(24_720_000..25_100_000) * 60_000);
                let local = time.utc().with_timezone(&chrono_tz::Europe::Prague);
                (time.to_string().into(), local.format("%-d.%-m.%Y %-H:%M").to_string())
            }
            _ if path.starts_with("overrides") => ("1.5".into(), "1,5".into()),
            _ => {
                let text = *TEXTS.choose(&mut self.random).unwrap();
                (text.into(), text.into())
            }
        };
        self.cells.insert(path.into(), cell);
        value
    }

    fn number(&mut self, shape: &Shape, path: &str) -> (Value, String) {
        let whole = self.random.random_range(1..9);
        let text = match shape {
            Shape::Integer if path.ends_with("year") => format!("201{whole}"),
            Shape::Integer => whole.to_string(),
            _ if path.ends_with("weight") => format!("0.{whole}"),
            _ => format!("{whole}.{}5", self.random.random_range(0..10)),
        };
        (text.as_str().into(), text.replace('.', ","))
    }

    /// Fills a field, or leaves it out, until the model finds no fault with the whole.
    fn fact(&mut self, kind: &str) -> Fact {
        let Shape::Record(fields) = &built_in(kind).unwrap().shape else { panic!("{kind} is no record") };
        for _ in 0..100_000 {
            self.cells.clear();
            let mut fact = json!({"type": kind});
            for (name, shape) in fields.iter().filter(|(name, _)| name != "void") {
                let is_needed = !matches!(shape, Shape::Union(_)) || ["terms", "tariff"].contains(&name.as_str());
                if is_needed || self.random.random_bool(if fields.len() > 20 { 0.3 } else { 0.8 }) {
                    fact[name] = self.value(shape, name);
                }
            }
            if let Some(fact) = self.with_known_choices(fact) {
                return fact;
            }
        }
        panic!("no {kind} came about")
    }

    /// The model's objection to a choice lists the right ones.
    fn with_known_choices(&mut self, mut fact: Value) -> Option<Fact> {
        loop {
            let invalid = match Fact::parse(&fact.to_string()) {
                Ok(fact) => return Some(fact),
                Err(invalid) => invalid,
            };
            let (_, choices) = invalid.cause.split_once("expected one of ")?;
            let choice = *choices.split(", ").collect::<Vec<_>>().choose(&mut self.random)?;
            let field = invalid.field?;
            fact[&field] = choice.into();
            self.cells.insert(field, choice.into());
        }
    }

    fn czech_csv(&self, template_headers: &[String]) -> Vec<u8> {
        // Only the names under a map are not in the template.
        let added =
            self.cells.keys().filter(|path| path.starts_with("overrides.") || path.starts_with("price_owners."));
        let headers: Vec<&String> = template_headers.iter().chain(added).collect();
        let mut writer = csv::WriterBuilder::new().delimiter(b';').from_writer(Vec::new());
        writer.write_record(&headers).unwrap();
        writer.write_record(headers.iter().map(|header| self.cells.get(*header).map_or("", String::as_str))).unwrap();
        let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
        encoding_rs::WINDOWS_1250.encode(&text).0.into_owned()
    }
}

#[test]
fn every_type_of_fact_comes_back_from_its_sheet_saved_as_czech_csv() {
    let template = meterflow_codec::files::template(&[]).unwrap();
    let mut template = calamine::Xlsx::new(Cursor::new(template)).unwrap();
    let mut maker = Maker { random: ChaCha8Rng::seed_from_u64(15), cells: BTreeMap::new() };
    let options = Options { charset: Some(encoding_rs::WINDOWS_1250), ..plain() };
    for (kind, _) in TYPES {
        let headers = template.worksheet_range(kind).unwrap().headers().unwrap();
        for _ in 0..FACTS_OF_EACH_TYPE {
            let meant = maker.fact(kind);
            let file = maker.czech_csv(&headers);
            let read = rows(&file, &options).unwrap_or_else(|cause| panic!("{}: {cause}", meant.json));
            let [Ok(json)] = &read[..] else { panic!("{}: {read:?}", meant.json) };
            let fact = Fact::parse(&json.to_string()).unwrap();
            assert_eq!((&fact.key, &fact.body), (&meant.key, &meant.body));
            assert!(fact.revision == meant.revision || *kind == "weather");
            assert!(from_json(&built_in(kind).unwrap().shape, json, &mut Vec::new()).is_some(), "Avro: {json}");
        }
    }
}
