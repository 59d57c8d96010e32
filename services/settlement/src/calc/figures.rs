//! Chooses how the inputs of an explanation are rounded, so that the figures as shown lead to the amount.
//!
//! Nine decimals nearly always do. An amount close to half a hundredth needs more. One that lies exactly on it, such as
//! 1/3 × 0.015, is missed with any number of threes, so there the input is rounded the other way: 0.333333334.

use super::redo::{InnerRounding, Listing, formula_of, row_by_row};
use super::tree::Calc;
use meterflow_model::events::Explanation;
use meterflow_model::{Exact, Fixed};
use std::cmp::Ordering;

/// The fewest that will do are taken.
const DECIMALS: [u32; 4] = [9, 12, 15, Fixed::DECIMALS];
const AMOUNT_DECIMALS: u32 = 2;

const ON_A_BOUNDARY: &str = "The exact result lies where its rounding tips. So the last digit of each rounded input is \
                             chosen to keep the result on the right side.";

pub(super) fn show_enough_decimals(amount: &Calc, listing: &Listing, explanation: &mut Explanation) {
    let has_rounded_input = explanation.inputs.iter().any(|input| input.exact.is_some());
    if !has_rounded_input || !amount.is_defined() {
        return;
    }
    let to_nearest = vec![Direction::Nearest; listing.inputs().len()];
    if let Some(figures) = shortest_figures(amount, listing, &to_nearest) {
        show(&figures, listing, explanation);
    } else if let Some(figures) = shortest_figures(amount, listing, &directions_that_enlarge(amount, listing)) {
        show(&figures, listing, explanation);
        explanation.notes.push(ON_A_BOUNDARY.into());
    } else {
        explanation.notes.push(note_of_fractions(explanation));
    }
}

/// Which way an input is rounded.
#[derive(Clone, Copy)]
enum Direction {
    Nearest,
    Up,
    Down,
}

impl Direction {
    /// `None` if the value is too large to be shown.
    fn rounded(self, value: &Exact, decimals: u32) -> Option<Fixed> {
        let nearest = value.scaled(decimals)?;
        let digits = match (self, value.round(decimals).cmp(value)) {
            (Self::Up, Ordering::Less) => nearest.checked_add(1)?,
            (Self::Down, Ordering::Greater) => nearest.checked_sub(1)?,
            _ => nearest,
        };
        let figure = Fixed::new(digits, decimals as i32);
        (-Fixed::LARGEST..=Fixed::LARGEST).contains(&figure).then_some(figure)
    }
}

/// One for each row, or `None` if no number of decimals leads to the amount.
fn shortest_figures(amount: &Calc, listing: &Listing, directions: &[Direction]) -> Option<Vec<Fixed>> {
    for decimals in DECIMALS {
        let rows = listing.inputs().iter().zip(directions);
        let figures: Vec<Fixed> =
            rows.map(|(input, direction)| direction.rounded(input.value(), decimals)).collect::<Option<_>>()?;
        if lead_to(amount, listing, &figures) {
            return Some(figures);
        }
    }
    None
}

/// A reader may take each named result as it is shown, or work all of them out from the given inputs.
fn lead_to(amount: &Calc, listing: &Listing, figures: &[Fixed]) -> bool {
    let as_shown = |row: usize, _worked_out| Exact::from(figures[row]);
    let from_given = |row: usize, worked_out| match formula_of(&listing.inputs()[row]) {
        Some(_) => worked_out,
        None => Exact::from(figures[row]),
    };
    let billed = amount.value().round(AMOUNT_DECIMALS);
    let is_billed = |result: Option<Exact>| result.is_some_and(|result| result.round(AMOUNT_DECIMALS) == billed);
    is_billed(row_by_row(amount, listing, InnerRounding::MustAgree, as_shown))
        && is_billed(row_by_row(amount, listing, InnerRounding::MustAgree, from_given))
}

/// Both `round` and `trunc` give a value on their boundary the result that is further from zero. So it is safe to err
/// on that side.
fn directions_that_enlarge(amount: &Calc, listing: &Listing) -> Vec<Direction> {
    let last_digit = Exact::ratio(1, 10i64.pow(DECIMALS[0]));
    let size_with = |changed_row: usize, change: &Exact| {
        let taken = |row, value: Exact| if row == changed_row { &value + change } else { value };
        row_by_row(amount, listing, InnerRounding::Skipped, taken).map(|result| result.abs())
    };
    let direction_of = |row| match size_with(row, &last_digit).cmp(&size_with(row, &-&last_digit)) {
        Ordering::Greater => Direction::Up,
        Ordering::Less => Direction::Down,
        Ordering::Equal => Direction::Nearest,
    };
    (0..listing.inputs().len()).map(direction_of).collect()
}

fn show(figures: &[Fixed], listing: &Listing, explanation: &mut Explanation) {
    for (row, input) in explanation.inputs.iter_mut().enumerate() {
        input.value = figures[row];
        if Exact::from(input.value) == *listing.inputs()[row].value() {
            input.exact = None;
        }
    }
}

fn note_of_fractions(explanation: &Explanation) -> String {
    let mut fractions = Vec::new();
    for input in &explanation.inputs {
        if let Some(exact) = &input.exact {
            fractions.push(format!("{} = {exact}", input.name));
        }
    }
    format!("The rounded inputs do not give the amount to 0.01. These fractions do: {}.", fractions.join(", "))
}
