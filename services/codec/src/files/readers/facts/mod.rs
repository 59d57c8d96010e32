//! A table of facts: contracts, tariffs and the like, one to a row. `docs/spreadsheets.md` describes it for users.
//!
//! Each file uses only those before it.
//!
//! | File | Gives |
//! |---|---|
//! | `choices`, `prices`, `schema` | The types of fact and their fields |
//! | `units`, `vocabulary` | Their units, and what clerks call them |
//! | `target`, `heading` | The field that a header's cell names |
//! | `header`, `recognition` | A grid's header, and whether facts stand below it |
//! | `numbers`, `gross`, `survey`, `plan` | What all the rows show, and so how each column is read |
//! | `dates`, `cells`, `nesting`, `rows` | The facts |

mod cells;
mod choices;
mod dates;
mod gross;
mod header;
mod heading;
mod nesting;
mod numbers;
mod plan;
pub mod prices;
mod recognition;
mod rows;
pub mod schema;
mod survey;
mod target;
mod units;
mod vocabulary;

pub use header::is_spelled_date;
pub use plan::Plan;
pub use recognition::{Company, most_fields_named, recognise, type_of_sheet};
pub use rows::{SeenFacts, read};
pub use survey::is_figure_or_date;
