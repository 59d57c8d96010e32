//! Secrets, which can be kept off the command line.

use anyhow::{Context, Result};
use std::path::Path;

/// `@PATH` stands for what that file holds.
pub fn secret(given: &str) -> Result<String> {
    match given.strip_prefix('@') {
        Some(path) => secret_in_file(path.as_ref()),
        None => Ok(given.to_owned()),
    }
}

pub fn secret_in_file(path: &Path) -> Result<String> {
    let secret =
        std::fs::read_to_string(path).with_context(|| format!("cannot read the secret in {}", path.display()))?;
    Ok(secret.trim_end_matches(['\r', '\n']).to_owned())
}
