//! Reads files of readings and facts as people save them. `docs/files.md` lists the forms.
//!
//! What a file marks is detected. What it leaves open is decided from the whole column, or refused with the flag that
//! settles it. Nothing is guessed in silence.
//!
//! `forms` tells a file's form, and sends it this way. Each step knows only those before it.
//! `zipped` goes through the files of a zip, `merging` keeps the parts of a file from passing for one
//! meter, and `unread` names the forms that have no reader.
//!
//! | Folder | Gives |
//! |---|---|
//! | `bytes` | UTF-8 text, from a file or a pipe in any packing and character set |
//! | `grid` | Rows of cells, from delimited text, a workbook or Parquet |
//! | `table` | A grid's header, the role of each column, and its rows of data |
//! | `readers` | Readings and facts, from a table, or from the text of JSON or TOML |
//!
//! `values` reads a single number, time or unit, for tables and readers alike. `template` writes a workbook to fill in.

mod bytes;
mod error;
mod forms;
mod grid;
mod merging;
pub(crate) mod options;
mod readers;
mod sink;
mod table;
mod template;
mod unread;
pub(crate) mod values;
mod zipped;

pub use bytes::source::Source;
pub use error::FileError;
pub use forms::{read, read_text};
pub use options::{IntervalStamp, Options, Repeats, charset};
pub use sink::{Listener, Sink};
pub use template::template;
pub use values::date_order::DateOrder;
pub use values::number::DecimalMark;
pub use values::unit::Unit;

#[doc(hidden)]
pub use crate::compat::files::*;
