//! The columns that a template offers for a type of record, each with its help.

use crate::files::readers::facts::prices::{self, Price};
use crate::files::readers::facts::schema::{Field, Form, Kind, RecordType};

/// A list of numbers has one for each month.
const MONTHS: usize = 12;
/// Of any other list, so many items are offered.
const ITEMS: usize = 3;
/// These have readers of their own, which know no column for the type.
const MEASURED: [&str; 2] = ["reading", "weather"];
/// The reader of weather takes no corrections or withdrawals.
const NOT_OF_WEATHER: [&str; 2] = ["revision", "void"];

pub struct Column<'a> {
    pub header: String,
    pub help: String,
    pub is_required: bool,
    pub kind: &'a Kind,
}

impl<'a> Column<'a> {
    fn optional(header: String, help: String, kind: &'a Kind) -> Self {
        Self { header, help, is_required: false, kind }
    }
}

/// The required columns come first, and the parts of lists and records last.
pub fn of(record: &RecordType) -> Vec<Column<'_>> {
    let mut columns = Vec::new();
    for field in &record.fields {
        if field.name == prices::FIELD {
            columns.extend(prices::ALL.iter().flat_map(columns_of_price));
        } else if record.name != "weather" || !NOT_OF_WEATHER.contains(&field.name.as_str()) {
            columns.extend(columns_of_field(field, &field.name, field.is_required));
        }
    }
    if !MEASURED.contains(&record.name) {
        columns.sort_by_key(|column| (!is_usually_needed(record, column), column.header.contains('.')));
        let help = "Leave it empty. Its header tells the type of these facts when the sheet is saved as CSV.";
        columns.push(Column::optional(format!("type={}", record.name), help.into(), &Kind::Text));
    }
    columns
}

/// Such as `customer`, which is required unless there are payers, and `to`, which belongs beside `from`.
fn is_usually_needed(record: &RecordType, column: &Column<'_>) -> bool {
    column.is_required
        || column.help.contains("Required")
        || column.header == "to"
        || record.key.contains(&&*column.header)
}

fn columns_of_field<'a>(field: &'a Field, header: &str, is_required: bool) -> Vec<Column<'a>> {
    columns_of_form(&field.form, header, &field.help, is_required)
}

fn columns_of_form<'a>(form: &'a Form, header: &str, help: &str, is_required: bool) -> Vec<Column<'a>> {
    match form {
        Form::Single(kind) => vec![Column { header: header.into(), help: help.into(), is_required, kind }],
        Form::Record(fields) => {
            let mut columns = Vec::new();
            for field in fields {
                let header = format!("{header}.{}", field.name);
                let help = format!("{help}\n{}", field.help);
                columns.extend(columns_of_form(&field.form, &header, &help, is_required && field.is_required));
            }
            columns
        }
        Form::List(item) => {
            let count = if matches!(**item, Form::Single(Kind::Number)) { MONTHS } else { ITEMS };
            let of_item =
                |number| columns_of_form(item, &format!("{header}.{number}"), help, is_required && number == 1);
            (1..=count).flat_map(of_item).collect()
        }
        Form::Map(_) | Form::Either(_) => {
            let help = format!("{help}\nAdd a column for each, headed {header}.NAME, or write them all here as JSON.");
            vec![Column::optional(header.into(), help, &Kind::Text)]
        }
    }
}

fn columns_of_price<'a>(price: &Price) -> Vec<Column<'a>> {
    let Price { name, per, bands_by, help } = price;
    let help = match *per {
        "" => format!("{help}."),
        per => format!("{help}. The price per {per}, without VAT."),
    };
    let Some(limit_unit) = bands_by else { return vec![Column::optional(name.to_string(), help, &Kind::Number)] };
    let whole_help = format!("{help}\nIf it has bands, leave this empty and fill in the numbered columns.");
    let mut columns = vec![Column::optional(name.to_string(), whole_help, &Kind::Number)];
    for band in 1..=ITEMS {
        let limit_help = format!("The band's upper limit in {limit_unit}, included. The last band may have none.");
        columns.push(Column::optional(format!("{name}.{band}.up_to"), limit_help, &Kind::Number));
        columns.push(Column::optional(format!("{name}.{band}.price"), help.clone(), &Kind::Number));
    }
    columns
}
