//! The catalogue of rules, and the sets of terms that pick from it. No I/O.
//!
//! [`Site::settle`] is a pure function of the facts known. It knows nothing of what was published before.
//!
//! Each part uses only those above it in this table.
//!
//! | Part | Job |
//! |---|---|
//! | `calc` | A number that carries its own explanation |
//! | `terms` | A set of terms: the rules that it picks, and their constants with their ranges |
//! | `facts` | What is known of one point, and what holds for all |
//! | `site` | One point's facts and metered months. It records what each settlement depends on |
//! | `lines` | What settling gives: lines, held lines and notices |
//! | `scope` | What a rule is handed (a customer's stretches and year, prices, heat, peaks, weather), and what a rule declares |
//! | [`rules`] | One rule to a file, each opening with its clause and a worked sum |
//! | `load` | Reads files of terms and reference facts |
//! | `setup` | Tells metering what a point's facts mean for it |
//! | `settle` | Runs the rules over a month or a year |
//! | `check` | Finds faults in the facts, and what would have no effect, before anything is settled |

mod calc;
mod check;
mod compat;
mod facts;
mod lines;
mod load;
mod missing;
pub mod rules;
mod scope;
mod settle;
mod setup;
mod site;
mod terms;

pub use check::{Checker, Finding, Remark, Severity};
#[doc(hidden)]
pub use compat::*;
pub use facts::{PointFacts, Reference, Subject, contracted_kw, fault_time};
pub use lines::{Hold, Line, Settlement};
pub use missing::{Missing, Outcome};
pub use settle::BillingMonths;
pub use site::{Dependencies, Meters, Site};
pub use terms::{ConstantSpec, PriceSpec, Rule, RuleUse, Terms, Vat};
