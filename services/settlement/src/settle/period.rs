//! Settles one month or one year: runs each rule that is due, takes out what is waived, and gives each line its id.

use super::doubt::peak_in_doubt;
use super::no_contract;
use super::run::run_rule;
use super::waivers;
use crate::lines::{Line, Settlement};
use crate::rules::DEFINITIONS;
use crate::scope::{Billing, Definition, Scope, Stretch};
use crate::site::Site;
use meterflow_model::Period;
use meterflow_model::events::id_segment;

impl<'a> Site<'a> {
    pub fn settle(&'a self, period: Period) -> Settlement {
        let mut settlement = Settlement::default();
        let mut stretches = Vec::new();
        for month in period.days().months() {
            for stretch in DEFINITIONS.stretches(self, month) {
                match stretch {
                    Ok(stretch) => stretches.push(stretch),
                    Err(held) => settlement.hold(period, held.contract, &[], held.missing),
                }
            }
        }
        if let Period::Month(month) = period {
            stretches.retain(Stretch::month_is_closed);
            no_contract::settle(self, month, &mut settlement);
        }
        for (index, &stretch) in stretches.iter().enumerate() {
            for (picked, definition) in DEFINITIONS.picked_by(stretch.terms) {
                run_if_due(definition, &Scope::new(stretch, picked), &stretches[..index], period, &mut settlement);
            }
        }
        self.assign_ids(&mut settlement.lines);
        waivers::apply(self, &mut settlement);
        settlement.holds.sort();
        settlement.holds.dedup();
        settlement.dependencies = self.take_dependencies();
        settlement
    }

    fn assign_ids(&self, lines: &mut [Line]) {
        for at in 0..lines.len() {
            let line = &lines[at];
            let mut id =
                format!("{}/{}/{}/{}", id_segment(self.point), id_segment(&line.customer), line.period, line.code);
            for part in &line.id_parts {
                id = format!("{id}/{}", id_segment(part));
            }
            // One customer may have two such lines, under two sets of terms or with two groups of payers.
            while lines[..at].iter().any(|earlier| earlier.id == id) {
                id.push_str("/again");
            }
            lines[at].id = id;
        }
    }
}

/// `earlier` are the period's stretches before this one.
fn run_if_due(
    definition: &Definition,
    scope: &Scope<'_>,
    earlier: &[Stretch<'_>],
    period: Period,
    settlement: &mut Settlement,
) {
    match (definition.billing, period) {
        (Billing::EachStretch(bill), Period::Month(_)) => {
            let first_new_line = settlement.lines.len();
            run_rule(scope, bill, period, settlement);
            // The lines of a month's later stretches are told apart by their first day.
            if scope.days.from != scope.month_days.from {
                for line in &mut settlement.lines[first_new_line..] {
                    line.id_parts.insert(0, scope.days.from.to_string());
                }
            }
        }
        (Billing::EachMonth(bill), Period::Month(_)) | (Billing::EachYear(bill), Period::Year(_))
            if is_first_of_customer(scope, earlier) =>
        {
            run_rule(scope, bill, period, settlement);
        }
        _ => {}
    }
    // A yearly rule's doubts, too, are signalled with their month.
    if definition.contributes.bills_peaks
        && let (Billing::EachMonth(bill) | Billing::EachYear(bill), Period::Month(_)) = (definition.billing, period)
        && is_first_of_customer(scope, earlier)
        && let Some(signal) = peak_in_doubt(scope, bill)
    {
        settlement.notices.push(signal);
    }
}

/// Whether this is the customer's first stretch whose terms have this rule.
fn is_first_of_customer<'a>(scope: &Scope<'a>, earlier: &[Stretch<'a>]) -> bool {
    let has_rule = |stretch: &Stretch<'_>| stretch.terms.rule(scope.picked.rule.name).is_some();
    !earlier.iter().any(|stretch| stretch.has_same_customer_as(scope) && has_rule(stretch))
}
