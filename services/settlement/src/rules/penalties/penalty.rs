//! Fines and costs for incidents. Only an incident, which a person files, is fined; a meter's tamper flag never is.

use crate::rules::prelude::*;
use meterflow_model::invalid::nearest;
use meterflow_model::point_facts::Incident;

pub const RULE: Rule = Rule {
    name: "penalty",
    codes: &["penalty", "passed_on_cost"],
    kind: Kind::Penalty,
    formula: "the fine for the incident's `kind`, in the month of the incident; for kinds that go at cost, the incident's `amount`",
    constants: &[
        Spec::table("fines", "the fine for each kind, or a fine for each medium"),
        Spec::words("fined_at_cost", "kinds whose fine is the incident's `amount`"),
        Spec::words("passed_on", "kinds whose `amount` is passed on as a charge"),
    ],
    run: Run::Stretch(bill),
    ..Rule::BASE
};

fn bill(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    for incident in of_type!(scope.site.facts, Incident)
        .filter(|incident| scope.days.contains(scope.site.calendar.date(incident.time)))
    {
        let Some(Constant::Table(fines)) = scope.raw("fines") else { continue };
        let about =
            format!("`{}` on {}, incident {}", incident.kind, scope.site.calendar.show(incident.time), incident.id);
        let fine = match fines.get(&*incident.kind) {
            Some(Constant::Table(by_medium)) => by_medium.get(scope.contract.medium.unwrap_or(Medium::Water).name()),
            fine => fine,
        };
        let is_passed_on = scope.lists("passed_on", &incident.kind);
        if let Some(Constant::Number(fine)) = fine {
            let currency = scope.terms.currency.to_string();
            sheet.lines.push(Line {
                currency: currency.clone(),
                ..line(scope, incident, Calc::given("fine", fine.exact(), currency, about))
            });
        } else if is_passed_on || scope.lists("fined_at_cost", &incident.kind) {
            sheet.attempt(|| {
                let cost =
                    incident.amount.ok_or_else(|| Missing(format!("the `amount` of incident {}", incident.id)))?;
                let line = line(scope, incident, Calc::given("cost", cost.exact(), scope.currency().to_owned(), about));
                Ok(Some(if is_passed_on { line.coded("passed_on_cost", Kind::Charge) } else { line }))
            });
        } else {
            let hint = nearest(&incident.kind, fines.keys().map(String::as_str))
                .map(|kind| format!("; did you mean `{kind}`?"));
            let message = format!("The terms have no fine for {about}{}", hint.unwrap_or_default());
            sheet.notices.push(scope.notice(
                &format!("no_fine:{}", incident.id),
                scope.site.calendar.date(incident.time),
                message,
            ));
        }
    }
    Ok(())
}

fn line(scope: &Scope<'_>, incident: &Incident, amount: Calc) -> Line {
    scope.line(amount).part(&incident.id).paid_by(incident.customer.as_deref())
}

/// The kinds of incident that cost something under a contract.
pub fn kinds(terms: &crate::Terms, contract: &Contract) -> Vec<String> {
    let constants = RULE.constants.iter().flat_map(|spec| {
        [terms.rule(RULE.name).and_then(|picked| picked.constants.get(spec.name).cloned()), contract.own(spec.name)]
    });
    let names = constants.flatten().flat_map(|constant| match constant {
        Constant::Table(fines) => fines.into_keys().collect(),
        Constant::List(kinds) => kinds.iter().map(ToString::to_string).collect(),
        _ => Vec::new(),
    });
    names.collect()
}
