//! Works a calculation out again from other values of its inputs, as a reader does from rounded ones.

use super::tree::{Calc, Node, Step};
use meterflow_model::Exact;
use std::collections::BTreeMap;
use std::rc::Rc;

/// Which input of a calculation is in which row of its explanation.
#[derive(Default)]
pub(super) struct Listing {
    /// By row. Each comes before any that uses it.
    inputs: Vec<Calc>,
    /// Equal inputs share a row.
    rows: BTreeMap<*const Node, usize>,
}

impl Listing {
    /// `row` is the next one, or that of an equal input.
    pub fn add(&mut self, input: &Calc, row: usize) {
        debug_assert!(row <= self.inputs.len());
        if row == self.inputs.len() {
            self.inputs.push(input.clone());
        }
        self.rows.insert(Rc::as_ptr(&input.0), row);
    }

    pub fn row_of(&self, input: &Calc) -> Option<usize> {
        self.rows.get(&Rc::as_ptr(&input.0)).copied()
    }

    pub fn inputs(&self) -> &[Calc] {
        &self.inputs
    }
}

/// The formula of a named result. A given input has none, and one that is undefined has none that can be worked out.
pub(super) fn formula_of(input: &Calc) -> Option<&Calc> {
    match &input.0.step {
        Step::Named { from, .. } if input.is_defined() => from.as_ref(),
        _ => None,
    }
}

/// What becomes of the `round` and `trunc` within a formula.
#[derive(Clone, Copy)]
pub(super) enum InnerRounding {
    /// Each must give what it gives from the exact inputs.
    MustAgree,
    /// So that the least change of an input shows in the result.
    Skipped,
}

struct Redo<'a> {
    listing: &'a Listing,
    /// Of the inputs, by row.
    values: &'a [Exact],
    inner_rounding: InnerRounding,
}

impl Redo<'_> {
    /// `None` if the formula is undefined for these values, or a rounding in it disagrees.
    fn value(&self, calc: &Calc) -> Option<Exact> {
        match &calc.0.step {
            Step::Literal => Some(calc.value().clone()),
            Step::Named { .. } => self.values.get(self.listing.row_of(calc)?).cloned(),
            Step::Operation(left, operator, right) => operator.apply(&self.value(left)?, &self.value(right)?),
            Step::Sum(terms) => terms.iter().map(|term| self.value(term)).sum(),
            Step::Negated(inner) => Some(-&self.value(inner)?),
            Step::Least(one, other) => Some(self.value(one)?.min(self.value(other)?)),
            Step::Greatest(one, other) => Some(self.value(one)?.max(self.value(other)?)),
            Step::Rounded(inner, rounding, decimals) => {
                let unrounded = self.value(inner)?;
                match self.inner_rounding {
                    InnerRounding::MustAgree => {
                        let rounded = rounding.apply(&unrounded, *decimals);
                        (rounded == *calc.value()).then_some(rounded)
                    }
                    InnerRounding::Skipped => Some(unrounded),
                }
            }
            Step::Logarithm(inner) => self.value(inner)?.ln(),
            Step::Remarked(inner, _) => self.value(inner),
        }
    }
}

/// Works out each named result in turn, and then the amount. `taken` is handed each row with the value that the rows
/// above lead to, or with its exact one if it is given, and returns the value to go on with.
pub(super) fn row_by_row(
    amount: &Calc,
    listing: &Listing,
    inner_rounding: InnerRounding,
    taken: impl Fn(usize, Exact) -> Exact,
) -> Option<Exact> {
    let mut values = Vec::new();
    for (row, input) in listing.inputs().iter().enumerate() {
        let value = match formula_of(input) {
            Some(formula) => Redo { listing, values: &values, inner_rounding }.value(formula)?,
            None => input.value().clone(),
        };
        values.push(taken(row, value));
    }
    Redo { listing, values: &values, inner_rounding }.value(amount)
}
