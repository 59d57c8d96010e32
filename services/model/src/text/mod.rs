//! Reading names, words and numbers from text, and saying why that failed.

#[macro_use]
pub mod as_text;
#[macro_use]
mod words;

pub mod id;
pub mod invalid;
pub mod toml_text;
