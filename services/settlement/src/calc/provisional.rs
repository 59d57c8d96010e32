//! A provisional estimate makes provisional whatever is worked out from it.

use super::tree::{Calc, Remark, Step};
use std::collections::HashSet;
use std::rc::Rc;

const PROVISIONAL: &str =
    "The terms allow a substitute for a meter that failed. This one was only silent, so the substitute is provisional.";

impl Calc {
    pub fn provisional(&self) -> Self {
        self.decided(PROVISIONAL)
    }

    /// Whether a provisional value is among those that the formula uses.
    pub fn is_provisional(&self) -> bool {
        let mut seen = HashSet::new();
        let mut waiting = vec![self];
        while let Some(calc) = waiting.pop() {
            if !seen.insert(Rc::as_ptr(&calc.0)) {
                continue;
            }
            match &calc.0.step {
                Step::Remarked(_, Remark::Decision(PROVISIONAL)) => return true,
                Step::Remarked(inner, _) | Step::Negated(inner) => waiting.push(inner),
                Step::Named { from, .. } => waiting.extend(from),
                Step::Operation(left, _, right) => waiting.extend([left, right]),
                Step::Sum(parts) | Step::Call(_, parts) => waiting.extend(parts),
                Step::Literal => {}
            }
        }
        false
    }
}
