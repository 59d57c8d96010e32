//! The result of settling one period of one point.

use super::line::Line;
use crate::missing::Missing;
use crate::site::Dependencies;
use meterflow_model::contract::Contract;
use meterflow_model::events::Signal;
use meterflow_model::{Date, Interval, Period};
use serde::{Deserialize, Serialize};

#[derive(Debug, Default)]
pub struct Settlement {
    pub lines: Vec<Line>,
    pub holds: Vec<Hold>,
    pub notices: Vec<Signal>,
    pub dependencies: Dependencies,
}

/// Lines that cannot be worked out yet. Those already published keep their amounts.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Hold {
    pub period: Period,
    /// `None` for anybody's.
    pub customer: Option<String>,
    /// Empty for every code.
    pub codes: Vec<String>,
    pub missing: String,
}

impl Settlement {
    /// Holds everything, to be tried again at any change and at the next close.
    pub fn held(period: Period, closed_until: Date, missing: &str) -> Self {
        let hold = Hold { period, customer: None, codes: Vec::new(), missing: missing.into() };
        let dependencies = Dependencies {
            readings: Some(Interval::ALWAYS),
            references: Vec::new(),
            next_close: Some(closed_until + 1),
        };
        Self { holds: vec![hold], dependencies, ..Self::default() }
    }

    /// Holds a contract's lines with these codes, or with none given, all of its lines.
    pub(crate) fn hold(&mut self, period: Period, contract: &Contract, codes: &[&str], missing: Missing) {
        self.holds.push(Hold {
            period,
            customer: contract.customer.as_ref().map(ToString::to_string),
            codes: codes.iter().map(ToString::to_string).collect(),
            missing: missing.0,
        });
    }
}

impl Hold {
    pub fn covers(&self, customer: &str, code: &str) -> bool {
        self.customer.as_deref().is_none_or(|held| held == customer)
            && (self.codes.is_empty() || self.codes.iter().any(|held| held == code))
    }
}
