//! Reads files of terms and reference facts. It stands above the rules, since a file of terms picks from them.

mod built_in;
mod reference_fact;
mod terms_file;

pub(crate) use built_in::is_built_in;
