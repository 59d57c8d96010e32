//! What an engine published, and ways to compare two such sets of bills.

use meterflow_model::Money;
use meterflow_model::events::{BillingEvent, LineKind, Signal};
use std::collections::{BTreeMap, BTreeSet};

/// A failure's first line says what is wrong, and the rest shows the lines.
pub type Verdict = Result<(), String>;

#[derive(Default)]
pub struct Bills {
    pub events: Vec<BillingEvent>,
    /// Each signal that a customer's line is held, though it may have been released since.
    pub holds: Vec<Signal>,
}

impl Bills {
    /// The newest revision of each line that has an amount.
    pub fn lines(&self) -> Vec<&BillingEvent> {
        let newest: BTreeMap<_, _> = self.events.iter().map(|event| (&event.line, event)).collect();
        newest.into_values().filter(|line| !line.amount.is_zero()).collect()
    }

    pub fn lines_where(&self, is_wanted: impl Fn(&BillingEvent) -> bool) -> Vec<&BillingEvent> {
        self.lines().into_iter().filter(|line| is_wanted(line)).collect()
    }
}

pub fn require(holds: bool, failure: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(failure()) }
}

pub fn sum(lines: &[&BillingEvent]) -> Money {
    lines.iter().map(|line| line.amount).sum()
}

/// Each of so many roundings may have moved an amount by a hundredth.
pub fn is_within_rounding(one: Money, other: Money, roundings: usize) -> bool {
    (one - other).hundredths().unsigned_abs() <= roundings as u128
}

/// Puts a line into its customer's total of what is billed, or of what is asked for in advance.
pub fn customer_total(line: &BillingEvent) -> Option<String> {
    let what = if line.kind == LineKind::Advance { &line.code } else { "total" };
    Some(format!("{}'s {what}", line.customer))
}

/// Each sum is the same in both, but for rounding. `sum_of` names the sum that a line is part of, if any.
pub fn same_sums(before: &Bills, after: &Bills, sum_of: impl Fn(&BillingEvent) -> Option<String>) -> Verdict {
    let names: BTreeSet<String> = before.events.iter().chain(&after.events).filter_map(&sum_of).collect();
    for name in names {
        let is_part = |line: &BillingEvent| sum_of(line).as_ref() == Some(&name);
        let old = before.lines_where(is_part);
        let new = after.lines_where(is_part);
        require(is_within_rounding(sum(&old), sum(&new), old.len() + new.len()), || {
            format!("{name} goes from {} to {}\n{}", sum(&old), sum(&new), differences(&old, &new).join("\n"))
        })?;
    }
    Ok(())
}

/// The wanted lines are the same in both, in all that invoicing books.
pub fn same_lines(before: &Bills, after: &Bills, is_wanted: impl Fn(&BillingEvent) -> bool) -> Verdict {
    let differences = differences(&before.lines_where(&is_wanted), &after.lines_where(&is_wanted));
    require(differences.is_empty(), || differences.join("\n"))
}

fn differences(old: &[&BillingEvent], new: &[&BillingEvent]) -> Vec<String> {
    let ids: BTreeSet<&String> = old.iter().chain(new).map(|line| &line.line).collect();
    let mut differences = Vec::new();
    for id in ids {
        let [old, new] = [old, new].map(|lines| booked(lines.iter().copied().find(|line| line.line == *id)));
        if old != new {
            differences.push(format!("{id}: {old} -> {new}"));
        }
    }
    differences
}

fn booked(line: Option<&BillingEvent>) -> String {
    let Some(line) = line else { return "none".into() };
    let vat = line.vat_percent.map(|percent| format!(" at {percent} %")).unwrap_or_default();
    format!("{}{vat}{}", line.amount, if line.provisional { ", provisional" } else { "" })
}

pub fn listed(lines: &[&BillingEvent]) -> String {
    let rows: Vec<String> = lines.iter().map(|line| format!("{}: {}", line.line, booked(Some(line)))).collect();
    rows.join("\n")
}
