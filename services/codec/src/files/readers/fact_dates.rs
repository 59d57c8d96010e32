//! Lets a fact's dates be written as in a table.

use crate::files::options::Options;
use crate::files::values::date_order::DateOrders;
use crate::files::values::written_time::{Moment, WrittenTime};
use chrono::{NaiveDate, NaiveTime};
use serde_json::Value;

const DATE_FIELDS: [&str; 4] = ["from", "to", "date", "until"];

/// A fact with each date that has just one meaning, such as `31.1.2017`, written as `2017-01-31`.
pub fn with_iso_dates(mut fact: Value, options: &Options) -> Value {
    for name in DATE_FIELDS {
        if let Some(Value::String(text)) = fact.get_mut(name)
            && let Some(date) = sole_date(text, options)
        {
            *text = date.to_string();
        }
    }
    fact
}

fn sole_date(text: &str, options: &Options) -> Option<NaiveDate> {
    let may_be_spelled_date = text.contains(['.', '/', ' ']) && !text.contains(':');
    if !may_be_spelled_date {
        return None;
    }
    let written = WrittenTime::parse(text.trim())?.with_given_order(options.date_order);
    match written.meanings(DateOrders::ANY)[..] {
        [Moment::Local(local)] if local.time() == NaiveTime::MIN => Some(local.date()),
        _ => None,
    }
}
