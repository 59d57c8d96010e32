//! The second stage: which values of a register to believe, and the spans between them.
//!
//! Each step removes the values that one kind of fault explains, or cuts the track where it is broken for good.
//! `pipeline` runs them in this order:
//!
//! | Step | The fault |
//! |---|---|
//! | `serials` | The meter was exchanged, or two meters are heard at once |
//! | `zeros` | A zero or a negative number stands in for the value |
//! | `scale` | The values come in another scale or unit |
//! | `detours` | The register jumps away, and any time later jumps back |
//! | `strays` | A few values are off the track |
//! | `stalls` | The register stands, and then catches up |
//! | `join` | It falls or leaps for good. All else becomes spans |
//! | `dead` | It stands while a witness shows a draw |
//! | `undercount` | It counts far less than a witness shows |
//!
//! `neighbourhood` and `landmarks` say which readings outside a month these steps need.

mod dead;
mod detours;
mod join;
mod landmarks;
mod leg;
pub mod neighbourhood;
mod pipeline;
mod scale;
mod serials;
mod stalls;
mod strays;
mod undercount;
mod zeros;

pub use pipeline::track_register;
pub use strays::MOST_STRAYS;
