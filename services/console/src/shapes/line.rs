//! A billing line with its history, as the API shows it.

use meterflow_model::Money;
use meterflow_model::events::BillingEvent;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

#[derive(Serialize, Deserialize, ToSchema)]
pub struct Line {
    pub line: String,
    /// That of the newest revision.
    amount: Money,
    /// Oldest first.
    revisions: Vec<BillingEvent>,
}

impl Line {
    pub fn new(first: BillingEvent) -> Self {
        Self { line: first.line.clone(), amount: first.amount, revisions: vec![first] }
    }

    pub fn revise(&mut self, newer: BillingEvent) {
        debug_assert_eq!(newer.line, self.line);
        self.amount = newer.amount;
        self.revisions.push(newer);
    }
}
