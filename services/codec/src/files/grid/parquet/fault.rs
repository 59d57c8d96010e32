//! Why a Parquet file cannot be read.

use crate::files::error::FileError;
use std::io;

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("the Parquet file is damaged: {0}")]
    Damaged(&'static str),
    #[error("the Parquet file is damaged: {0}")]
    Footer(#[from] parquet::errors::ParquetError),
    #[error("the Parquet file is not read, as {0}; save it as CSV")]
    Unsupported(String),
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl Fault {
    pub fn over_limit(what: &str, limit: usize, unit: &str) -> Self {
        Self::Unsupported(format!("{what} over the limit of {limit} {unit}"))
    }

    pub fn into_refusal(self) -> FileError {
        io::Error::other(self.to_string()).into()
    }
}
