//! Veolia 1.1 v, PT C II.12 B: a customer on the quantity rate who leaves during a year pays the diagram's share of the
//! standing charge for their days, and not the equal parts that were billed. So does one who takes over from them.
//!
//! A contract that ends with March had 900 of the 2,000 GJ, and paid three parts of 37,500. At 150 a GJ:
//! 900 × 150 − 112,500 = 22,500.00. Whoever takes over with the same figures gets those 22,500.00 back.
//!
//! Each day has its own diagram and price. The line goes out when the last month of the supply closes.

use crate::calc::Calc;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{diagram, portions, standing, vat};
use crate::scope::{CustomerYear, Scope, Tenancy};
use meterflow_model::Exact;
use meterflow_model::events::LineKind;

pub const CODE: &str = "standing_true_up";
pub const CASE: &str = "true_up";

pub const HAND_OVER: &str = "A hand-over with the same figures leaves the point's standing charge as it is, so what the leaver paid \
                             for the diagram's share is taken off for whoever stays to the year's end.";

pub fn bill(year: &CustomerYear<'_>, output: &mut RuleOutput) {
    for (number, &at) in year.own.iter().enumerate() {
        let tenancy = &year.tenancies[at];
        match line(year, at) {
            // A customer who comes back has a line for each time.
            Ok(Some(line)) if number > 0 => output.add(line.with_id_part(tenancy.first().days.from)),
            line => output.add_or_hold(line),
        }
    }
}

fn line(year: &CustomerYear<'_>, at: usize) -> Outcome<Option<Line>> {
    let own = &year.tenancies[at];
    let last = own.last().in_case(CASE);
    let handed_down = year.handed_down_to(at, standing::are_alike);
    let leavers = &handed_down[..handed_down.len() - 1];
    let leaves = !year.reaches_the_end(&last) && last.is_last_before_leaving();
    let before_them = &year.tenancies[..at - leavers.len()];
    let follows_other_figures = before_them
        .last()
        .is_some_and(|leaver| leaver.last().days.to == handed_down[0].first().days.from && is_on_quantity(leaver));

    let may_follow_anybody = follows_other_figures || !leavers.is_empty() || !year.held.is_empty();
    if !handed_down.iter().any(is_on_quantity) || !(leaves || may_follow_anybody) || !year.is_closed(&last) {
        return Ok(None);
    }
    year.require_all_before(own)?;
    year.require_whole()?;
    let amount = if leaves || follows_other_figures {
        difference(&last, std::slice::from_ref(own))?
    } else {
        let of_leavers = difference(&last, leavers)?.named("of_leavers", last.currency().to_owned(), "their true-up");
        (-of_leavers).decided(HAND_OVER)
    };
    let line = last.line(amount).with_code(CODE, LineKind::Charge).for_whole_year(year.number);
    let line = Line { adjusts: Some(vat::STANDING), ..line };
    Ok(Some(line.spread_over(portions::by_days(&own.stretches))))
}

fn is_on_quantity(tenancy: &Tenancy<'_>) -> bool {
    tenancy.stretches.iter().any(|stretch| standing::is_on_quantity(stretch.contract))
}

/// The diagram's share for the days on the quantity rate, less the equal parts that those days were billed.
fn difference(scope: &Scope<'_>, tenancies: &[Tenancy<'_>]) -> Outcome<Calc> {
    let mut shares = Vec::new();
    let mut paid = Exact::ZERO;
    for stretch in tenancies.iter().flat_map(|tenancy| &tenancy.stretches) {
        if !standing::is_on_quantity(stretch.contract) {
            continue;
        }
        stretch.require_currency_of(scope)?;
        let price = standing::quantity_price(stretch, &diagram::total(stretch)?)?;
        for piece in diagram::pieces(&[*stretch])? {
            shares.push(diagram::agreed_for(&[piece]) * &price);
        }
        paid = paid + standing::planned(stretch)?.value().round(2);
    }
    let paid = Calc::given("paid", paid, scope.currency().to_owned(), "the standing charges of those days");
    Ok(Calc::sum(shares) - paid)
}
