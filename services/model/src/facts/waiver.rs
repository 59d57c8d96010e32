//! A waiver, which gives its lines by period and code, or by the id of one.

use crate::calendar::Period;
use crate::text::id::{Id, id_segment};
use crate::text::invalid::{Invalid, quoted};
use serde::Deserialize;
use std::fmt::Display;

/// The supplier gives up a period's lines of one code, or just one of them.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(try_from = "WaiverAsSent")]
pub struct Waiver {
    pub id: Id,
    pub point: Id,
    pub period: Period,
    pub code: Id,
    pub reason: String,
    pub customer: Option<Id>,
    /// The id of the one line that is waived.
    pub line: Option<String>,
}

impl Waiver {
    /// Whether it is for this customer's lines of a period and code, or for one of them.
    pub fn concerns(&self, period: Period, code: &str, customer: &str) -> bool {
        self.period == period && *self.code == *code && self.customer.as_deref().is_none_or(|only| only == customer)
    }

    /// Whether it names this line, or no line at all. The id of a line that has changed its currency ends with the new
    /// one, and the line is known by both ids.
    pub fn extends_to(&self, line: &str, currency: &str) -> bool {
        let Some(named) = self.line.as_deref() else { return true };
        let ending = format!("/{}", id_segment(currency));
        named.strip_suffix(&ending).unwrap_or(named) == line.strip_suffix(&ending).unwrap_or(line)
    }
}

/// A line's id holds its period and code, so a waiver with a `line` may leave them out.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WaiverAsSent {
    id: Id,
    point: Id,
    period: Option<Period>,
    code: Option<Id>,
    reason: String,
    customer: Option<Id>,
    line: Option<String>,
}

impl TryFrom<WaiverAsSent> for Waiver {
    type Error = Invalid;

    fn try_from(sent: WaiverAsSent) -> Result<Self, Invalid> {
        let WaiverAsSent { id, point, period, code, reason, customer, line } = sent;
        let Some(line) = line else {
            let missing = |field| Invalid::field(field, "is missing, and so is `line`");
            let period = period.ok_or_else(|| missing("period"))?;
            let code = code.ok_or_else(|| missing("code"))?;
            return Ok(Self { id, point, period, code, reason, customer, line: None });
        };
        let Some(named) = NamedLine::read(&line) else {
            let cause = format!("{} is not the id of a line, such as P1/school/2017-01/energy", quoted(&line));
            return Err(Invalid::field("line", cause));
        };
        require_agreement("point", Some(&point), &named.point)?;
        require_agreement("customer", customer.as_ref(), &named.customer)?;
        require_agreement("period", period.as_ref(), &named.period)?;
        require_agreement("code", code.as_ref(), &named.code)?;
        let NamedLine { id: line, customer, period, code, .. } = named;
        Ok(Self { id, point, period, code, reason, customer: Some(customer), line: Some(line) })
    }
}

fn require_agreement<T: PartialEq + Display>(field: &str, given: Option<&T>, of_line: &T) -> Result<(), Invalid> {
    match given {
        Some(given) if given != of_line => {
            Err(Invalid::field(field, format!("is `{given}`, but that of the `line` is `{of_line}`")))
        }
        _ => Ok(()),
    }
}

/// A line's id, and the parts that it starts with.
struct NamedLine {
    id: String,
    point: Id,
    customer: Id,
    period: Period,
    code: Id,
}

impl NamedLine {
    /// The id of one of its revisions will do too.
    fn read(text: &str) -> Option<Self> {
        let id = text.trim().split('#').next()?;
        let mut parts = id.split('/');
        Some(Self {
            id: id.to_owned(),
            point: name_in(parts.next()?)?,
            customer: name_in(parts.next()?)?,
            period: parts.next()?.parse().ok()?,
            code: name_in(parts.next()?)?,
        })
    }
}

/// The reverse of [`id_segment`].
fn name_in(segment: &str) -> Option<Id> {
    Id::new(&segment.replace("%23", "#").replace("%2F", "/").replace("%25", "%")).ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::{Value, json};

    fn read(mut fields: Value) -> Result<Waiver, String> {
        fields["id"] = json!("w");
        fields["point"] = json!("P/1");
        fields["reason"] = json!("goodwill");
        Invalid::parse(&fields).map_err(|invalid| invalid.to_string())
    }

    #[test]
    fn a_line_gives_the_period_the_code_and_the_customer() {
        let waiver = read(json!({"line": "P%2F1/A%2FB/2017-01/penalty/door#2"})).unwrap();
        assert!(waiver.concerns("2017-01".parse().unwrap(), "penalty", "A/B"));
        assert_eq!(waiver.line.as_deref(), Some("P%2F1/A%2FB/2017-01/penalty/door"));
    }

    #[test]
    fn what_is_given_beside_a_line_must_agree_with_it() {
        let line = "P%2F1/A/2017-01/energy";
        assert!(read(json!({"line": line, "period": "2017-01", "code": "energy", "customer": "A"})).is_ok());
        for (field, other) in [("period", "2017"), ("code", "standing"), ("customer", "B")] {
            let refusal = read(json!({"line": line, field: other})).unwrap_err();
            assert!(refusal.starts_with(&format!("field `{field}`: is `{other}`, but")), "{refusal}");
        }
        assert!(read(json!({"line": "P2/A/2017-01/energy"})).unwrap_err().starts_with("field `point`"));
    }

    #[test]
    fn a_waiver_needs_a_line_or_else_a_period_and_a_code() {
        assert_eq!(read(json!({"code": "energy"})).unwrap_err(), "field `period`: is missing, and so is `line`");
        assert_eq!(read(json!({"period": "2017"})).unwrap_err(), "field `code`: is missing, and so is `line`");
        assert!(read(json!({"line": "energy"})).unwrap_err().contains("is not the id of a line"));
    }

    #[test]
    fn a_line_that_changed_its_currency_is_known_by_both_ids() {
        for named in ["P%2F1/A/2017/energy", "P%2F1/A/2017/energy/EUR"] {
            let waiver = read(json!({"line": named})).unwrap();
            assert!(waiver.extends_to("P%2F1/A/2017/energy", "EUR"));
            assert!(waiver.extends_to("P%2F1/A/2017/energy/EUR", "EUR"));
            assert!(!waiver.extends_to("P%2F1/A/2017/energy/hot_water", "EUR"));
        }
    }
}
