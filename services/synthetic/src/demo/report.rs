//! What the demo prints.

use super::year::{SCHOOL, YEAR};
use meterflow_model::events::{BillingEvent, LineKind};
use meterflow_model::{Money, Month, Period};
use meterflow_text::{Factors, Table, or_blank, write_explanation};
use std::collections::BTreeMap;
use std::io::{Result, Write};

/// What the two closes published.
pub struct Report {
    pub(super) january: Vec<BillingEvent>,
    pub(super) year: Vec<BillingEvent>,
}

impl Report {
    pub fn write(&self, out: &mut impl Write) -> Result<()> {
        let Self { january, year } = self;
        writeln!(out, "This example is synthetic: the meters, weather, contracts and heat prices are all made up.")?;
        writeln!(out, "\n1. The school's link drops on 22 January, so January is billed with a substitute.\n")?;
        schools_january(january).write(out, "  ")?;
        writeln!(
            out,
            "\n2. The missing readings come in. The substitute is withdrawn, and nothing is billed twice.\n"
        )?;
        schools_january(year).write(out, "  ")?;
        writeln!(out, "\n3. The bill for {YEAR}, without VAT: one point under each set of terms.\n")?;
        bills(january.iter().chain(year)).write(out, "  ")?;
        writeln!(out)?;
        writeln!(
            out,
            "4. Every amount explains itself. The school's link froze on 9 February and then caught up, which"
        )?;
        writeln!(out, "   looks like a far higher peak and is no evidence of one. This is the true overrun:\n")?;
        for overrun in year.iter().filter(|event| event.point == SCHOOL && event.code == "capacity_overrun") {
            write_explanation(out, overrun, &[overrun])?;
        }
        out.flush()
    }
}

fn schools_january(events: &[BillingEvent]) -> Table {
    let january = Period::Month(Month::new(YEAR, 1));
    let mut table = Table::new(&["code", "revision", "quantity", "unit", "amount", "delta", "reason"]);
    for event in events.iter().filter(|event| event.point == SCHOOL && event.period == january) {
        table.row([
            &event.code,
            &event.revision.to_string(),
            &Factors::of(event.quantity, event.unit_price).quantity,
            &or_blank(event.unit.as_ref()),
            &event.amount.to_string(),
            &event.delta.to_string(),
            &event.reason,
        ]);
    }
    table
}

/// Whose bill. The order of the fields is that of the table.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Account<'a> {
    comes_after_the_school: bool,
    point: &'a str,
    terms: &'a str,
    currency: &'a str,
}

fn bills<'a>(events: impl Iterator<Item = &'a BillingEvent>) -> Table {
    let mut accounts: BTreeMap<Account<'a>, BTreeMap<&str, Money>> = BTreeMap::new();
    for event in events.filter(|event| event.kind != LineKind::Advance) {
        let account = Account {
            comes_after_the_school: event.point != SCHOOL,
            point: &event.point,
            terms: &event.explanation.terms,
            currency: &event.currency,
        };
        let amount = accounts.entry(account).or_default().entry(&event.code).or_default();
        *amount = *amount + event.delta;
    }
    let mut table = Table::new(&["point", "terms", "code", "amount", "currency"]);
    for (account, mut amounts) in accounts {
        amounts.retain(|_, amount| !amount.is_zero());
        let total: Money = amounts.values().copied().sum();
        for (index, (code, amount)) in amounts.into_iter().chain([("total", total)]).enumerate() {
            let on_first_row = |text| if index == 0 { text } else { "" };
            let amount = amount.to_string();
            table.row([on_first_row(account.point), on_first_row(account.terms), code, &amount, account.currency]);
        }
    }
    table
}
