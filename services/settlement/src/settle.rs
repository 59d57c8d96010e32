//! Runs the rules of a point's terms over a month or a year.

use crate::doubt::peak_in_doubt;
use crate::line::{Hold, Line, Settlement, Sheet};
use crate::rule::Run;
use crate::rules::no_contract;
use crate::scope::Scope;
use crate::{Missing, Site, shares};
use meterflow_model::contract::Contract;
use meterflow_model::events::{Kind, segment};
use meterflow_model::{Date, Days, Money, Month, Period};

/// What is settled as one. A year's unit holds its overruns and its advances, even those for single months.
pub type Unit = Period;

impl<'a> Site<'a> {
    /// Every unit that can have lines, given the days that have readings and the close.
    pub fn units(&self, read: Option<Days>, closed_until: Date) -> Vec<Unit> {
        let mut months: Vec<Month> = no_contract::dates_of_facts(self).map(Date::month).collect();
        let so_far = Days::new(Date::MIN, closed_until + 1);
        let mut years = Vec::new();
        for (contract, days) in &self.contracts {
            let end = if contract.left_without_notice == Some(true) { Date::MAX } else { days.to };
            let shift = contract.month_starts_on.map_or(0, |day| day.0 - 1);
            let first = days.from - shift;
            months.extend(Days::new(first, end).within(so_far).iter().flat_map(|days| days.months()));
            years.extend(first.year()..=(end - 1).min(closed_until).year());
        }
        months.extend(read.and_then(|days| days.within(so_far)).iter().flat_map(|days| days.months()));
        let closed = months.into_iter().filter(|month| month.days().to <= closed_until);
        let mut units: Vec<Unit> = closed.map(Period::Month).chain(years.into_iter().map(Period::Year)).collect();
        units.sort_by_key(|unit| (unit.days().to, *unit));
        units.dedup();
        units
    }

    pub fn settle(&'a self, unit: Unit) -> Settlement {
        let mut settlement = Settlement::default();
        let mut stretches = Vec::new();
        for stretch in unit.days().months().flat_map(|month| self.stretches(month)) {
            match stretch {
                Ok(stretch) => stretches.push(stretch),
                Err((contract, missing)) => settlement.hold(unit, contract, &[], missing),
            }
        }
        if let Period::Month(month) = unit {
            stretches.retain(|stretch| self.is_closed(stretch.month_days.to));
            no_contract::settle(self, month, &mut settlement);
        }
        for (index, stretch) in stretches.iter().enumerate() {
            let mut earlier =
                stretches[..index].iter().filter(|earlier| earlier.is_with_customer_of(stretch)).peekable();
            let is_first = earlier.peek().is_none();
            for picked in &stretch.terms.rules {
                let is_new =
                    || is_first || earlier.clone().all(|earlier| earlier.terms.rule(picked.rule.name).is_none());
                let scope = Scope { stretch: *stretch, picked };
                match (picked.rule.run, unit) {
                    (Run::Stretch(bill) | Run::Substitute(bill, _), Period::Month(_)) => {
                        settlement.run(
                            unit,
                            &scope,
                            bill,
                            (stretch.days.from != stretch.month_days.from).then_some(stretch.days.from),
                        );
                    }
                    (Run::Month(bill), Period::Month(_)) | (Run::Year(bill), Period::Year(_)) if is_new() => {
                        settlement.run(unit, &scope, bill, None)
                    }
                    _ => {}
                }
                if let (Run::Month(bill) | Run::Year(bill), Period::Month(_)) = (picked.rule.run, unit)
                    && picked.rule.reads_peaks
                    && is_new()
                {
                    settlement.notices.extend(peak_in_doubt(&scope, bill));
                }
            }
        }
        self.finish(&mut settlement);
        settlement
    }

    fn finish(&self, settlement: &mut Settlement) {
        settlement.lines.retain(|line| self.facts.waiver(line.period, line.code, &line.customer).is_none());
        settlement.holds.retain_mut(|hold| {
            let (named, customer) = (!hold.codes.is_empty(), hold.customer.as_deref().unwrap_or_default());
            hold.codes.retain(|code| self.facts.waiver(hold.period, code, customer).is_none());
            !named || !hold.codes.is_empty()
        });
        settlement.holds.sort();
        settlement.holds.dedup();
        for at in 0..settlement.lines.len() {
            let line = &settlement.lines[at];
            let mut id = format!("{}/{}/{}/{}", segment(self.point), segment(&line.customer), line.period, line.code);
            for part in &line.parts {
                id = format!("{id}/{}", segment(part));
            }
            // One customer may have two such lines, under two sets of terms or with two groups of payers.
            while settlement.lines[..at].iter().any(|earlier| earlier.id == id) {
                id.push_str("/again");
            }
            settlement.lines[at].id = id;
        }
        settlement.dependencies = self.dependencies.take();
    }
}

impl Settlement {
    pub(crate) fn run(
        &mut self,
        unit: Unit,
        scope: &Scope<'_>,
        bill: impl FnOnce(&Scope<'_>, &mut Sheet) -> crate::Outcome<()>,
        stretch_from: Option<Date>,
    ) {
        let mut sheet = Sheet::default();
        let outcome = bill(scope, &mut sheet);
        sheet.missing.extend(outcome.err());
        for mut line in sheet.lines {
            line.parts.splice(..0, stretch_from.map(|date| date.to_string()));
            // A fine is not a supply, and an advance includes its VAT.
            line.vat_percent = line.vat_percent.filter(|_| line.kind != Kind::Penalty);
            match shares::split(scope, line)
                .and_then(|lines| lines.into_iter().map(rounded).collect::<Result<Vec<_>, _>>())
            {
                Ok(lines) => self.lines.extend(lines),
                Err(missing) => sheet.missing.push(missing),
            }
        }
        for missing in sheet.missing.into_iter().filter(|_| !scope.picked.rule.codes.is_empty()) {
            self.hold(unit, scope.contract, scope.picked.rule.codes, missing);
        }
        self.notices.extend(sheet.notices);
    }

    pub(crate) fn hold(&mut self, period: Period, contract: &Contract, codes: &[&str], missing: Missing) {
        let (customer, codes) =
            (contract.customer.as_ref().map(ToString::to_string), codes.iter().map(ToString::to_string));
        self.holds.push(Hold { period, customer, codes: codes.collect(), missing: missing.0 });
    }
}

/// The one place where an amount is rounded.
fn rounded(line: Line) -> Result<Line, Missing> {
    let amount = Money::rounded(line.calc.value()).filter(|_| line.calc.is_defined());
    let unusable =
        || Missing(format!("usable figures: {} divides by zero or is absurdly large", line.explanation().formula));
    Ok(Line { amount: amount.ok_or_else(unusable)?, ..line })
}
