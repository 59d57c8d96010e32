//! Veolia 5.5, PT B §4(5), Czech primary X.20, Poland §36.6, and the clauses of other kinds: fines and costs for
//! incidents. Only an incident, which a person files, is fined; a meter's tamper flag never is.
//!
//! Under Veolia's terms a `test_seal_broken` costs the fine of 4,000.00. A `call_out` with an `amount` of 2,500 is
//! passed on: 2,500.00.
//!
//! What else moves it:
//! - A fine is in the currency of the terms and carries no VAT. A cost that is passed on is a charge, and does.
//! - A contract's override of one fine leaves the others. A kind that the terms do not know, or fine only for
//!   another medium, gives a notice.
//! - An incident may name the payer. Otherwise payers share it by capacity, or as `shared_meter` says. A name that is
//!   no customer's is billed too, with a notice.

use crate::calc::Calc;
use crate::facts::{medium, of_type};
use crate::lines::{Line, RuleOutput};
use crate::missing::{Missing, Outcome};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Fines, Rule, Terms, Words};
use meterflow_model::contract::{ConstantValue, Contract};
use meterflow_model::events::{LineKind, Signal};
use meterflow_model::invalid::{nearest, unknown};
use meterflow_model::point_facts::Incident;
use meterflow_model::quantity::Measure;
use meterflow_model::{Exact, Invalid};

const FINES: Constant<Fines> = Constant::fines("fines", "the fine for each kind, or a fine for each medium");
const FINED_AT_COST: Constant<Words> = Constant::words("fined_at_cost", "kinds whose fine is the incident's `amount`");
const PASSED_ON: Constant<Words> = Constant::words("passed_on", "kinds whose `amount` is passed on as a charge");

pub const CODE: &str = "penalty";
const PASSED_ON_CODE: &str = "passed_on_cost";

const RULE: Rule = Rule {
    name: "penalty",
    codes: &[CODE, PASSED_ON_CODE],
    kind: LineKind::Penalty,
    formula: "the fine for the incident's `kind`, in the month of the incident; for kinds that go at cost, the incident's `amount`",
    constants: &[FINES.spec, FINED_AT_COST.spec, PASSED_ON.spec],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    for incident in of_type!(scope.site.facts, Incident) {
        if scope.days.contains(scope.site.calendar.date(incident.time)) {
            bill_incident(&in_case_of(scope, incident), incident, output)?;
        }
    }
    Ok(())
}

/// The terms may have a clause for the incident's kind, or for that kind with the contract's medium.
fn in_case_of<'a>(scope: &Scope<'a>, incident: &Incident) -> Scope<'a> {
    let with_medium = format!("{}_{}", incident.kind, medium(scope.contract));
    if scope.picked.clauses.contains_key(&with_medium) {
        return scope.in_case(&with_medium);
    }
    scope.in_case(&incident.kind)
}

fn bill_incident(scope: &Scope<'_>, incident: &Incident, output: &mut RuleOutput) -> Outcome<()> {
    let fines = scope.get(FINES)?;
    if let Some(fine) = fines.of(&incident.kind, medium(scope.contract)) {
        output.add(fine_line(scope, incident, fine));
        if incident.amount.is_some() {
            let message =
                format!("The terms fix the fine for {}, so its `amount` has no effect", describe(scope, incident));
            let date = scope.site.calendar.date(incident.time);
            output.notify(scope.notice(&format!("fixed_fine:{}", incident.id), date, &message));
        }
    } else if scope.get(PASSED_ON)?.contains(&incident.kind) {
        let line = cost_line(scope, incident).map(|line| line.with_code(PASSED_ON_CODE, LineKind::Charge));
        output.add_or_hold(line.map(Some));
    } else if scope.get(FINED_AT_COST)?.contains(&incident.kind) {
        output.add_or_hold(cost_line(scope, incident).map(Some));
    } else {
        output.notify(no_fine(scope, incident, &fines));
    }
    Ok(())
}

fn fine_line(scope: &Scope<'_>, incident: &Incident, fine: Exact) -> Line {
    let currency = scope.terms.currency.to_string();
    let fine = Calc::given("fine", fine, currency.clone(), describe(scope, incident));
    Line { currency, ..line(scope, incident, fine) }
}

fn cost_line(scope: &Scope<'_>, incident: &Incident) -> Outcome<Line> {
    let cost = incident.amount.ok_or_else(|| Missing(format!("the `amount` of incident {}", incident.id)))?;
    let cost = Calc::given("cost", cost.exact(), scope.currency().to_owned(), describe(scope, incident));
    Ok(line(scope, incident, cost))
}

fn line(scope: &Scope<'_>, incident: &Incident, amount: Calc) -> Line {
    scope.line(amount).with_id_part(&incident.id).billed_to_any(incident.customer.as_deref())
}

fn no_fine(scope: &Scope<'_>, incident: &Incident, fines: &Fines) -> Signal {
    let mut message = format!("The terms have no fine for {}", describe(scope, incident));
    if fines.has(&incident.kind) {
        message = format!("{message}, where the medium is {}", medium(scope.contract));
    } else if let Some(kind) = nearest(&incident.kind, kinds(scope.terms, scope.contract).iter().map(String::as_str)) {
        message = format!("{message}; did you mean `{kind}`?");
    }
    scope.notice(&format!("no_fine:{}", incident.id), scope.site.calendar.date(incident.time), &message)
}

fn describe(scope: &Scope<'_>, incident: &Incident) -> String {
    format!("`{}` on {}, incident {}", incident.kind, scope.site.calendar.show(incident.time), incident.id)
}

/// Why an incident would get no line under a contract, as far as the facts tell.
pub fn fault_of_incident(incident: &Incident, terms: &Terms, contract: &Contract) -> Option<Invalid> {
    let kind = &*incident.kind;
    let Some(picked) = terms.rule(RULE.name) else {
        return Some(Invalid::field("kind", format!("the terms `{}` have no rule for incidents", terms.id)));
    };
    let known = kinds(terms, contract);
    if !known.iter().any(|known| known == kind) {
        return Some(Invalid::field("kind", unknown("kind", kind, known.iter().map(String::as_str))));
    }
    let medium = medium(contract);
    let has_fine = FINES.get(picked, contract).ok()?.of(kind, medium).is_some();
    let goes_at_cost = |list: Constant<Words>| list.get(picked, contract).is_ok_and(|kinds| kinds.contains(kind));
    if has_fine {
        return None;
    }
    if goes_at_cost(PASSED_ON) || goes_at_cost(FINED_AT_COST) {
        return match incident.amount {
            Some(_) => None,
            None => Some(Invalid::field("amount", format!("is missing, and `{kind}` is billed at cost"))),
        };
    }
    Some(Invalid::field("kind", format!("the contract's terms have no fine for `{kind}` where the medium is {medium}")))
}

/// The kinds of incident that the terms or the contract name. It reads their values unchecked, since `check` reports
/// a faulty override on its own.
fn kinds(terms: &Terms, contract: &Contract) -> Vec<String> {
    let mut kinds = Vec::new();
    for spec in RULE.constants {
        let of_terms = terms.rule(RULE.name).and_then(|picked| picked.constants.get(spec.name)).cloned();
        for value in [of_terms, contract.own_constant(spec.name)] {
            match value {
                Some(ConstantValue::Table(fines)) => kinds.extend(fines.into_keys()),
                Some(ConstantValue::List(listed)) => kinds.extend(listed.iter().map(ConstantValue::to_string)),
                _ => {}
            }
        }
    }
    kinds
}
