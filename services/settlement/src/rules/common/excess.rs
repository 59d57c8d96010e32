//! Finds the window on which an overrun is charged.

use crate::calc::Calc;
use crate::lines::{DoubtedWindow, RuleOutput};
use crate::scope::{Scope, WindowValue};

/// How far one window went over, and the stretch of its day, whose prices apply.
pub struct Excess<'a> {
    pub scope: Scope<'a>,
    pub over: WindowValue,
}

impl Excess<'_> {
    /// The excess as the quantity of a line.
    pub fn quantity(&self, unit: &'static str) -> Calc {
        self.over.calc.named("excess", unit, "above what was agreed")
    }

    /// Tells the output if the window is in doubt.
    pub fn report_doubt(&self, output: &mut RuleOutput) {
        output.doubted = self.over.doubt.map(|doubt| DoubtedWindow { window: self.over.window, doubt });
    }
}

/// The greatest excess above zero so far. The earliest on a tie.
#[derive(Default)]
pub struct Greatest<'a>(Option<Excess<'a>>);

impl<'a> Greatest<'a> {
    /// Returns whether it is the new greatest.
    pub fn consider(&mut self, scope: Scope<'a>, over: WindowValue) -> bool {
        let is_greater = |known: &Excess<'_>| over.calc.value() > known.over.calc.value();
        let is_greatest = over.calc.is_positive() && self.0.as_ref().is_none_or(is_greater);
        if is_greatest {
            self.0 = Some(Excess { scope, over });
        }
        is_greatest
    }

    pub fn into_inner(self) -> Option<Excess<'a>> {
        self.0
    }

    /// Also tells the output if the window is in doubt.
    pub fn finish(self, output: &mut RuleOutput) -> Option<Excess<'a>> {
        let excess = self.0?;
        excess.report_doubt(output);
        Some(excess)
    }
}
