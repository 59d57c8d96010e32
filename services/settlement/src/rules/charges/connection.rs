//! Poland §35: the charge for a connection, by its length. A `connection` fact gives the metres.
//!
//! 42 m at 180 a metre: 7,560.00.
//!
//! What else moves it: the price is that of the day on which it is billed. Payers share it by capacity.

use crate::calc::Calc;
use crate::facts::of_type;
use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::ordered_capacity;
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{PriceSpec, Rule};
use meterflow_model::Date;

const RULE: Rule = Rule {
    name: "connection",
    codes: &["connection"],
    formula: "`metres` × `connection_m`, shared by capacity, in the month in which it was completed or, if that is later, in which supply starts",
    prices: &[PriceSpec::optional("connection_m")],
    cases: &[ordered_capacity::GROUP],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let scope = &ordered_capacity::alone_or_in_group(scope);
    for connection in of_type!(scope.site.facts, Connection) {
        if !billed_on(scope, connection.completed).is_some_and(|date| scope.days.contains(date)) {
            continue;
        }
        let metres = Calc::measure("metres", connection.metres, format!("from {}", connection.id));
        if let Some(line) = scope.priced_line(&metres, || scope.price("connection_m", "m"))? {
            output.add(line.with_id_part(&connection.id));
        }
    }
    Ok(())
}

/// The first day under a contract, from the day of completion on.
fn billed_on(scope: &Scope<'_>, completed: Date) -> Option<Date> {
    let (_, days) = scope.site.contracts.iter().find(|(_, days)| completed < days.to)?;
    Some(days.from.max(completed))
}
