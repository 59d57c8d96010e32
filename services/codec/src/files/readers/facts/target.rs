//! The place in a fact that a column fills, found by a path such as `payers.2.customer`.

use super::prices;
use super::schema::{Form, Kind, RecordType};
use super::units::FieldUnit;
use super::vocabulary::LAST_DAY;
use std::fmt;

/// No list of a fact is as long.
const MAX_ITEMS: usize = 1000;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    Name(String),
    /// From 1.
    Item(usize),
}

#[derive(Clone)]
pub struct Target {
    pub path: Vec<Step>,
    /// `None` if the place holds only a list or a record.
    pub kind: Option<&'static Kind>,
    /// Whether a cell may hold a whole list or record, as JSON.
    pub takes_json: bool,
    pub unit: FieldUnit,
    /// Whether the column is `last_day`, which fills `to` with the day after.
    pub is_last_day: bool,
}

impl Target {
    pub fn find(fact_type: &'static RecordType, path: &str) -> Option<Self> {
        let mut segments: Vec<&str> = path.split('.').map(str::trim).collect();
        let first = as_field_name(segments[0]);
        let is_last_day = first == LAST_DAY;
        let is_price = prices::named(&first).is_some() && fact_type.field(prices::FIELD).is_some();
        let name = if is_price {
            segments[0] = &first;
            prices::FIELD
        } else {
            segments.remove(0);
            if is_last_day { "to" } else { &first }
        };
        let field = fact_type.field(name)?;
        let mut path = vec![Step::Name(field.name.clone())];
        let form = follow(&field.form, &segments, &mut path)?;
        let takes_json = !matches!(form, Form::Single(_));
        Some(Self { unit: unit_at(&path), path, kind: single_kind(form), takes_json, is_last_day })
    }

    /// The fact's own field that it is, or is a part of.
    pub fn field(&self) -> &str {
        match self.path.first() {
            Some(Step::Name(name)) => name,
            _ => "",
        }
    }

    pub fn is_price(&self) -> bool {
        self.field() == prices::FIELD
    }

    pub fn holds(&self, kind: &Kind) -> bool {
        self.kind == Some(kind)
    }
}

impl fmt::Display for Step {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => name.fmt(formatter),
            Self::Item(number) => number.fmt(formatter),
        }
    }
}

/// As a header writes it.
pub fn dotted(path: &[Step]) -> String {
    let steps = match path {
        [Step::Name(field), price @ ..] if field == prices::FIELD && !price.is_empty() => price,
        _ => path,
    };
    steps.iter().map(Step::to_string).collect::<Vec<_>>().join(".")
}

fn as_field_name(segment: &str) -> String {
    segment.to_lowercase().replace([' ', '-'], "_")
}

/// The form at the end of `segments`, whose steps are added to `path`.
fn follow(form: &'static Form, segments: &[&str], path: &mut Vec<Step>) -> Option<&'static Form> {
    let [segment, rest @ ..] = segments else { return Some(form) };
    let (step, inner) = match form {
        Form::Single(_) => return None,
        Form::Record(fields) => {
            let name = as_field_name(segment);
            let field = fields.iter().find(|field| field.name == name)?;
            (Step::Name(name), &field.form)
        }
        Form::List(item) => {
            let number = segment.parse().ok().filter(|number| (1..=MAX_ITEMS).contains(number))?;
            (Step::Item(number), &**item)
        }
        Form::Map(_) if segment.is_empty() => return None,
        Form::Map(value) => (Step::Name((*segment).to_owned()), &**value),
        Form::Either(forms) => {
            let depth = path.len();
            return forms.iter().find_map(|form| {
                path.truncate(depth);
                follow(form, segments, path)
            });
        }
    };
    path.push(step);
    follow(inner, rest, path)
}

fn single_kind(form: &'static Form) -> Option<&'static Kind> {
    match form {
        Form::Single(kind) => Some(kind),
        Form::Either(forms) => forms.iter().find_map(single_kind),
        _ => None,
    }
}

fn unit_at(path: &[Step]) -> FieldUnit {
    let names = path.iter().filter_map(|step| match step {
        Step::Name(name) => Some(name.as_str()),
        Step::Item(_) => None,
    });
    match names.collect::<Vec<_>>()[..] {
        [prices::FIELD, price, "up_to"] => {
            prices::named(price).and_then(|price| price.bands_by).map(FieldUnit::quantity).unwrap_or_default()
        }
        [prices::FIELD, price, ..] => FieldUnit::money_per(prices::named(price).map_or("", |price| price.per)),
        ["overrides", "fines", ..] => FieldUnit::money_per(""),
        [.., last] => FieldUnit::of_field(last),
        [] => FieldUnit::default(),
    }
}
