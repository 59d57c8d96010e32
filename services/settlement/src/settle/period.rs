//! Settles one month or one year: runs each rule that is due, gives each line its id, and takes out what is waived.

use super::doubt::peaks_in_doubt;
use super::no_contract;
use super::run::run_rule;
use super::{suspect, unmatched, waivers};
use crate::facts::month_shift_days;
use crate::lines::{Line, Settlement};
use crate::rules::DEFINITIONS;
use crate::scope::{Billing, Definition, Scope, Stretch, YearOf};
use crate::site::Site;
use meterflow_model::events::id_segment;
use meterflow_model::{Month, Period};
use std::collections::BTreeSet;

impl<'a> Site<'a> {
    pub fn settle(&'a self, period: Period) -> Settlement {
        let mut settlement = Settlement::default();
        match period {
            Period::Month(month) => self.settle_month(month, &mut settlement),
            Period::Year(year) => self.settle_year(year, &mut settlement),
        }
        self.assign_ids(&mut settlement.lines);
        settlement.notices.extend(unmatched::notices(self, period, &settlement));
        settlement.notices.extend(suspect::notice_in(self, period));
        waivers::apply(self, &mut settlement);
        settlement.holds.sort();
        settlement.holds.dedup();
        settlement.dependencies = self.take_dependencies();
        settlement
    }

    fn settle_month(&'a self, month: Month, settlement: &mut Settlement) {
        let mut stretches = self.stretches_or_holds(month, Period::Month(month), settlement);
        stretches.retain(Stretch::month_is_closed);
        no_contract::settle(self, month, settlement);
        for (index, &stretch) in stretches.iter().enumerate() {
            for (picked, definition) in DEFINITIONS.picked_by(stretch.terms) {
                run_monthly(definition, &Scope::new(stretch, picked), &stretches[..index], settlement);
            }
        }
    }

    fn settle_year(&'a self, year: i32, settlement: &mut Settlement) {
        let period = Period::Year(year);
        // Where months start late, the December before reaches into the year.
        let has_late_months = self.contracts.iter().any(|(contract, _)| month_shift_days(contract) > 0);
        let widest = if has_late_months { YearOf::CalendarDays } else { YearOf::BillingMonths };
        let mut stretches = Vec::new();
        for month in widest.months(year) {
            stretches.extend(self.stretches_or_holds(month, period, settlement));
        }
        // Each rule is run once for each customer, so the stretches that a run has covered are passed over.
        let mut covered = BTreeSet::new();
        for stretch in stretches {
            for (picked, definition) in DEFINITIONS.picked_by(stretch.terms) {
                if let Billing::EachYear(year_of, bill) = definition.billing
                    && let Some(part) = year_of.part_of(stretch, year)
                    && !covered.contains(&(picked.rule.name, part.days.from))
                {
                    let scope = Scope::new(part, picked);
                    let its_year = scope.customer_year(year, year_of);
                    covered.extend(its_year.stretches().map(|own| (picked.rule.name, own.days.from)));
                    run_rule(&scope, |_, output| bill(&its_year, output), period, settlement);
                }
            }
        }
    }

    /// A contract that cannot be settled holds all its lines of `period`.
    fn stretches_or_holds(&'a self, month: Month, period: Period, settlement: &mut Settlement) -> Vec<Stretch<'a>> {
        let mut stretches = Vec::new();
        for stretch in DEFINITIONS.stretches(self, month) {
            match stretch {
                Ok(stretch) => stretches.push(stretch),
                Err(held) => settlement.hold(period, held.contract, &[], held.missing),
            }
        }
        stretches
    }

    fn assign_ids(&self, lines: &mut [Line]) {
        for at in 0..lines.len() {
            let line = &lines[at];
            let mut id =
                format!("{}/{}/{}/{}", id_segment(self.point), id_segment(&line.customer), line.period, line.code);
            for part in &line.id_parts {
                id = format!("{id}/{}", id_segment(part));
            }
            // One customer may have two such lines, where two rules have one code and its terms change.
            while lines[..at].iter().any(|earlier| earlier.id == id) {
                id.push_str("/again");
            }
            lines[at].id = id;
        }
    }
}

/// `earlier` are the month's stretches before this one.
fn run_monthly<'a>(definition: &Definition, scope: &Scope<'a>, earlier: &[Stretch<'a>], settlement: &mut Settlement) {
    let period = Period::Month(scope.month);
    match definition.billing {
        Billing::EachStretch(bill) => {
            let first_new_line = settlement.lines.len();
            run_rule(scope, bill, period, settlement);
            // The lines of a month's later stretches are told apart by their first day.
            if scope.days.from != scope.month_days.from {
                for line in &mut settlement.lines[first_new_line..] {
                    line.id_parts.insert(0, scope.days.from.to_string());
                }
            }
        }
        Billing::EachMonth(bill) if is_first_of_customer(scope, earlier) => run_rule(scope, bill, period, settlement),
        _ => {}
    }
    // A yearly rule's doubts, too, are signalled with their month.
    if definition.contributes.bills_peaks && is_first_of_customer(scope, earlier) {
        settlement.notices.extend(peaks_in_doubt(scope, definition.billing));
    }
}

/// Whether this is the customer's first stretch of the month whose terms have this rule.
fn is_first_of_customer<'a>(scope: &Scope<'a>, earlier: &[Stretch<'a>]) -> bool {
    let has_rule = |stretch: &Stretch<'_>| stretch.terms.rule(scope.picked.rule.name).is_some();
    !earlier.iter().any(|stretch| stretch.has_same_customer_as(scope, scope.month_days) && has_rule(stretch))
}
