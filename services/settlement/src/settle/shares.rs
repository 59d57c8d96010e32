//! Shares one amount among payers, or between the residential and other parts of a building.
//!
//! The whole is rounded first and then split by largest remainder, ties to the first listed, so the parts add up:
//! 100.00 in three equal shares is 33.34, 33.33 and 33.33.

use crate::calc::Calc;
use crate::lines::Line;
use crate::missing::{Missing, Outcome};
use crate::scope::Stretch;
use meterflow_model::{Date, Exact};
use std::cmp::Reverse;

/// `any` is any stretch of the point.
pub(super) fn split(any: &Stretch<'_>, line: Line) -> Outcome<Vec<Line>> {
    let stretch = stretch_on(any, line.owed_by.day)?;
    let only = line.owed_by.only.clone();
    let mut lines = if line.owed_by.portions.len() > 1 {
        among(&line, payers_of_portions(any, &line)?)?
    } else if line.customer.is_empty() {
        among(&line, payers_of(&Stretch { days: line.days, ..stretch }, &line)?)?
    } else {
        vec![line]
    };
    if let Some(only) = only {
        lines.retain(|line| only.contains(&line.customer));
    }
    match stretch.agreed_if_any("residential_percent", stretch.contract.residential_percent) {
        Some(percent) => between_parts_of_building(&lines, percent),
        None => Ok(lines),
    }
}

fn stretch_on<'a>(any: &Stretch<'a>, day: Date) -> Outcome<Stretch<'a>> {
    any.on_day(day).ok_or_else(|| Missing(format!("a contract for {day}")))
}

struct WeighedPayer<'a> {
    customer: &'a str,
    weight: Calc,
}

fn among(line: &Line, payers: Vec<WeighedPayer<'_>>) -> Outcome<Vec<Line>> {
    if let [only] = payers.as_slice() {
        return Ok(vec![line.clone().billed_to(only.customer)]);
    }
    let weights: Vec<Calc> = payers.iter().map(|payer| payer.weight.clone()).collect();
    let shares = apportion(line, &weights)?;
    Ok(shares.into_iter().zip(payers).map(|(share, payer)| share.billed_to(payer.customer)).collect())
}

fn payers_of<'a>(stretch: &Stretch<'a>, line: &Line) -> Outcome<Vec<WeighedPayer<'a>>> {
    if let Some(customer) = &stretch.contract.customer {
        return Ok(vec![WeighedPayer { customer, weight: 1.into() }]);
    }
    let weighed = stretch.contract.payers().iter().zip(stretch.payer_weights(line.shared_by)?);
    Ok(weighed.map(|(payer, weight)| WeighedPayer { customer: &payer.customer, weight }).collect())
}

/// Each payer weighs as much as its shares of the portions together.
fn payers_of_portions<'a>(any: &Stretch<'a>, line: &Line) -> Outcome<Vec<WeighedPayer<'a>>> {
    let mut all: Vec<WeighedPayer<'a>> = Vec::new();
    for portion in &line.owed_by.portions {
        let payers = payers_of(&stretch_on(any, portion.day)?, line)?;
        let together = Calc::sum(payers.iter().map(|payer| payer.weight.clone()));
        let together = together.named("all_payers", "", format!("under the contract of {}", portion.day));
        for WeighedPayer { customer, weight } in payers {
            let weight = &portion.weight * weight / &together;
            match all.iter_mut().find(|known| known.customer == customer) {
                Some(known) => known.weight = &known.weight + weight,
                None => all.push(WeighedPayer { customer, weight }),
            }
        }
    }
    for payer in &mut all {
        payer.weight = payer.weight.named("share", "", format!("of {}, over its own days", payer.customer));
    }
    Ok(all)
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
        return Err(Missing::something_to_share_by());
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
