//! Paths and names that a release made public, kept so that programs written against it still compile.

use crate::check::monthly_plan;
use crate::site::Site;
use meterflow_model::contract::Contract;
use meterflow_model::{Date, Days, Exact, Period};

pub use meterflow_statement as statement;

pub type Unit = Period;

impl<'a> Site<'a> {
    #[doc(hidden)]
    pub fn units(&self, read: Option<Days>, closed_until: Date) -> Vec<Period> {
        self.periods_to_settle(read, closed_until)
    }

    #[doc(hidden)]
    pub fn planned_payment(&'a self, contract: &Contract) -> Option<(Exact, Exact)> {
        monthly_plan(self, contract).map(|plan| (plan.payment, plan.limit))
    }
}
