//! Shares one amount among payers, or between the residential and other parts of a building.
//!
//! The whole is rounded first and then split by largest remainder, ties to the first listed, so the parts add up:
//! 100.00 in three equal shares is 33.34, 33.33 and 33.33.

use crate::calc::Calc;
use crate::lines::Line;
use crate::missing::{Missing, Outcome};
use crate::scope::Stretch;
use meterflow_model::Exact;
use std::cmp::Reverse;

pub(super) fn split(stretch: &Stretch<'_>, line: Line) -> Outcome<Vec<Line>> {
    let lines = if line.customer.is_empty() { among_payers(stretch, &line)? } else { vec![line] };
    match stretch.agreed_if_any("residential_percent", stretch.contract.residential_percent) {
        Some(percent) => between_parts_of_building(&lines, percent),
        None => Ok(lines),
    }
}

fn among_payers(stretch: &Stretch<'_>, line: &Line) -> Outcome<Vec<Line>> {
    let during_line = Stretch { days: line.days, ..*stretch };
    let shares = apportion(line, &during_line.payer_weights(line.shared_by)?)?;
    let payers = stretch.contract.payers();
    Ok(shares.into_iter().zip(payers).map(|(share, payer)| share.billed_to(&payer.customer)).collect())
}

fn between_parts_of_building(lines: &[Line], residential_percent: Calc) -> Outcome<Vec<Line>> {
    let other_percent =
        (Calc::from(100) - &residential_percent).named("other_percent", "%", "the rest of the building");
    let weights = [residential_percent, other_percent];
    let mut parts = Vec::new();
    for line in lines {
        for (share, name) in apportion(line, &weights)?.into_iter().zip(["residential", "other"]) {
            parts.push(share.with_id_part(name));
        }
    }
    Ok(parts)
}

/// One line for each weight.
fn apportion(line: &Line, weights: &[Calc]) -> Outcome<Vec<Line>> {
    let all_weights = Calc::sum(weights.iter().cloned()).named("all_shares", "", "the shares together");
    if !all_weights.is_positive() && !line.calc.is_zero() {
        return Err(Missing("something to share the amount by: every payer's share is zero".into()));
    }
    let whole = line.calc.round(2).named("whole", line.currency.clone(), "the amount to share");
    // With nothing to share by, the whole is zero, and so is each share.
    let share_of =
        |weight: &Calc| if all_weights.is_positive() { &whole * weight / &all_weights } else { whole.clone() };
    let exact_shares: Vec<Calc> = weights.iter().map(share_of).collect();
    let amounts = in_hundredths(&whole, &exact_shares, &line.currency);

    let mut lines = Vec::new();
    for (calc, weight) in amounts.into_iter().zip(weights) {
        let fraction = weight.value().checked_div(all_weights.value()).unwrap_or(Exact::ZERO);
        let quantity = line.quantity.clone().map(|(whole, unit)| ((Exact::from(whole) * fraction).shown(), unit));
        lines.push(Line { calc, quantity, ..line.clone() });
    }
    Ok(lines)
}

/// Cuts each share down to hundredths, and gives those left over to the shares that lost most by the cut.
fn in_hundredths(whole: &Calc, exact_shares: &[Calc], currency: &str) -> Vec<Calc> {
    let mut shares: Vec<Calc> = exact_shares.iter().map(|share| share.trunc(2)).collect();
    let mut left_over = whole.value() - Calc::sum(shares.iter().cloned()).value();
    let hundredth = Exact::ratio(if left_over.is_positive() { 1 } else { -1 }, 100);

    let mut by_remainder: Vec<usize> = (0..shares.len()).collect();
    by_remainder.sort_by_cached_key(|&at| Reverse((exact_shares[at].value() - shares[at].value()).abs()));
    for at in by_remainder {
        if left_over.is_zero() {
            break;
        }
        let odd = Calc::given("odd_hundredth", hundredth.clone(), currency.to_owned(), "by largest remainder");
        shares[at] = &shares[at] + odd;
        left_over = &left_over - &hundredth;
    }
    shares
}
