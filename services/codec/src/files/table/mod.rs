//! A grid as a table: its header, the role of each column, its notation, and which of its rows hold data.
//!
//! A table knows no reader. A reader takes a `layout::Table`, and is handed its rows by `data_rows::read`.

pub mod data_rows;
pub mod delimiter;
pub mod header;
pub mod header_check;
pub mod header_search;
pub mod layout;
pub mod missing_time;
pub mod non_data;
pub mod notation;
pub mod qualifiers;
pub mod quantity_names;
pub mod role;
pub mod survey;
pub mod time_columns;
pub mod vocabulary;
