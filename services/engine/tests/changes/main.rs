//! The money stays right when things change within a year: seeded properties over random years, under all five sets
//! of terms.
//!
//!     cargo test -p meterflow-engine --test changes
//!     SEEDS=17..18 cargo test -p meterflow-engine --test changes hand_over
//!
//! Most properties settle a year, change it, settle it again and compare, so they need no formula of their own.
//!
//! | Part | Job |
//! |---|---|
//! | `properties/` | One file for each promise |
//! | `years/` | What a year is, how one is drawn, and the records that it becomes |
//! | `trial.rs` | Runs a property on each seed, reports failures, and counts what the years had in them |
//! | `back_office.rs`, `bills.rs` | Drive the engine, and compare what it published |
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod back_office;
mod bills;
mod trial;

mod years {
    pub mod change;
    pub mod dice;
    pub mod draw;
    pub mod facts;
    pub mod history;
    pub mod readings;
    pub mod year;
}

mod properties {
    mod equal_versions;
    mod hand_over;
    mod later_changes;
    mod meter_facts;
    mod once_a_year;
    mod own_days;
    mod statements;
}
