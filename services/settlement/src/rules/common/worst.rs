//! Finds the window on which an overrun is charged.

use crate::doubt::DoubtedWindow;
use crate::rules::prelude::*;

/// The greatest excess above zero, with the stretch of its day. The earliest on a tie.
#[derive(Default)]
pub struct Worst<'a>(Option<(Scope<'a>, Drawn)>);

impl<'a> Worst<'a> {
    pub fn consider(&mut self, scope: Scope<'a>, excess: Drawn) {
        if self.is_beaten_by(&excess.calc) {
            self.0 = Some((scope, excess));
        }
    }

    pub fn is_beaten_by(&self, excess: &Calc) -> bool {
        excess.is_positive() && self.0.as_ref().is_none_or(|(_, worst)| excess.value() > worst.calc.value())
    }

    /// The sheet is told if the window is in doubt.
    pub fn take(self, sheet: &mut Sheet) -> Option<(Scope<'a>, Drawn)> {
        let (scope, excess) = self.0?;
        sheet.doubted = excess.doubt.map(|doubt| DoubtedWindow { window: excess.window, doubt });
        Some((scope, excess))
    }

    pub fn excess(self, unit: &'static str, sheet: &mut Sheet) -> Option<(Scope<'a>, Calc)> {
        self.take(sheet).map(|(scope, excess)| (scope, excess.calc.named("excess", unit, "above what was agreed")))
    }
}
