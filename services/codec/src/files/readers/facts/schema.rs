//! The types of fact with their fields and help, read from the Avro schemas so that no second list is kept.

use super::choices;
use crate::avro::built_in;
use meterflow_model::fact::TYPES;
use serde_json::Value;
use std::sync::LazyLock;

/// Text fields that hold a month or a year. A test fails if the model has one that is not here.
const PERIOD_FIELDS: [&str; 3] = ["period", "month", "comparable_month"];
/// The schema has its values as text, and most are numbers.
const CONSTANTS_FIELD: &str = "overrides";
/// A withdrawal has only its key, so a schema lets the other fields be null, and says in their help what is needed.
const REQUIRED_MARK: &str = "Required:";

pub struct RecordType {
    pub name: &'static str,
    pub help: String,
    pub key: &'static [&'static str],
    pub fields: Vec<Field>,
}

pub struct Field {
    pub name: String,
    pub help: String,
    pub is_required: bool,
    pub form: Form,
}

pub enum Form {
    Single(Kind),
    Record(Vec<Field>),
    List(Box<Form>),
    /// Values under names that the user chooses.
    Map(Box<Form>),
    Either(Vec<Form>),
}

/// What one cell holds.
#[derive(PartialEq)]
pub enum Kind {
    Text,
    Choice(Vec<String>),
    Boolean,
    Number,
    Date,
    Time,
    Period,
    /// A number or a word.
    Constant,
}

pub fn fact_types() -> &'static [RecordType] {
    static ALL: LazyLock<Vec<RecordType>> = LazyLock::new(|| {
        let all: Vec<_> = TYPES.iter().filter_map(|(name, key)| RecordType::read(name, key)).collect();
        debug_assert_eq!(all.len(), TYPES.len(), "a type of fact has a schema that no table can hold");
        all
    });
    &ALL
}

pub fn fact_type(name: &str) -> Option<&'static RecordType> {
    fact_types().iter().find(|fact_type| fact_type.name == name)
}

impl RecordType {
    /// `None` if it has no schema, or one with a type that is not known here.
    pub fn read(name: &'static str, key: &'static [&'static str]) -> Option<Self> {
        let schema: Value = serde_json::from_str(&built_in(name)?.text).ok()?;
        Some(Self { name, help: schema["doc"].as_str()?.to_owned(), key, fields: fields_of(name, &schema)? })
    }

    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    pub fn required_fields(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().filter(|field| field.is_required).map(|field| field.name.as_str())
    }
}

fn fields_of(type_name: &str, record: &Value) -> Option<Vec<Field>> {
    let mut fields = Vec::new();
    for field in record["fields"].as_array()? {
        let name = field["name"].as_str()?;
        let help = field["doc"].as_str()?;
        fields.push(Field {
            name: name.to_owned(),
            help: help.to_owned(),
            is_required: field.get("default").is_none() || help.starts_with(REQUIRED_MARK),
            form: form_of(type_name, name, &field["type"])?,
        });
    }
    Some(fields)
}

fn form_of(type_name: &str, field: &str, avro: &Value) -> Option<Form> {
    let inner = |avro: &Value| form_of(type_name, field, avro);
    if let Value::Array(branches) = avro {
        let mut forms: Vec<Form> =
            branches.iter().filter(|branch| *branch != "null").map(inner).collect::<Option<_>>()?;
        return if forms.len() == 1 { forms.pop() } else { Some(Form::Either(forms)) };
    }
    let avro_type = avro.get("logicalType").or(avro.get("type")).unwrap_or(avro);
    Some(match avro_type.as_str()? {
        "record" => Form::Record(fields_of(type_name, avro)?),
        "array" => Form::List(Box::new(inner(&avro["items"])?)),
        "map" => Form::Map(Box::new(inner(&avro["values"])?)),
        "enum" => Form::Single(Kind::Choice(serde_json::from_value(avro["symbols"].clone()).ok()?)),
        "string" => Form::Single(kind_of_text(type_name, field)),
        "boolean" => Form::Single(Kind::Boolean),
        "int" | "long" | "decimal" => Form::Single(Kind::Number),
        "date" => Form::Single(Kind::Date),
        "timestamp-millis" => Form::Single(Kind::Time),
        _ => return None,
    })
}

fn kind_of_text(type_name: &str, field: &str) -> Kind {
    match choices::of(type_name, field) {
        Some(words) => Kind::Choice(words),
        None if PERIOD_FIELDS.contains(&field) => Kind::Period,
        None if field == CONSTANTS_FIELD => Kind::Constant,
        None => Kind::Text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use meterflow_model::Fact;
    use serde_json::json;

    /// Why the model refuses this value of a field, in a fact that has nothing else but its key.
    fn objection(fact_type: &RecordType, field: &str, value: &str) -> Option<String> {
        let mut fact = json!({"type": fact_type.name});
        for key in fact_type.key {
            fact[key] = "2017-01-01".into();
        }
        fact[field] = value.into();
        let invalid = Fact::parse(&fact.to_string()).err()?;
        (invalid.field.as_deref() == Some(field) && invalid.cause.contains(value)).then_some(invalid.cause)
    }

    #[test]
    fn a_field_is_plain_text_here_only_if_the_model_takes_any_text() {
        for fact_type in fact_types() {
            for field in &fact_type.fields {
                let Form::Single(kind) = &field.form else { continue };
                let objection = objection(fact_type, &field.name, "any text at all");
                match kind {
                    Kind::Text => assert_eq!(objection, None, "add {} to `choices` or PERIOD_FIELDS", field.name),
                    Kind::Choice(words) => assert!(objection.unwrap().contains(&words.join(", ")), "{}", field.name),
                    _ => {}
                }
            }
        }
    }
}
