//! Compiles a registry's schema together with those that it refers to.

use super::http::{Client, subject_path};
use crate::avro::compile::{Compiler, Root};
use crate::error::DecodeError;
use meterflow_model::invalid::quoted;
use serde::Deserialize;
use serde_json::Value;
use std::fmt;

const MAX_LEVELS: usize = 32;
const MAX_REFERENCES: usize = 200;

pub(super) enum CompileError {
    /// It will never be read, as a schema does not change.
    Unreadable(String),
    MissingReference(Reference),
    /// The registry has failed, and not the schema.
    Registry(DecodeError),
}

/// Its `name` is not needed: a schema declares the names of its types itself.
#[derive(Clone, PartialEq, Deserialize)]
pub(super) struct Reference {
    subject: String,
    version: i64,
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "version {} of the subject {}", self.version, quoted(&self.subject))
    }
}

/// `answer` is the registry's, for an id.
pub(super) fn compile(client: &Client, answer: &Value) -> Result<Root, CompileError> {
    Walk { client, compiler: Compiler::default(), ancestors: Vec::new(), fetched: Vec::new() }.compile(answer)
}

struct Walk<'a> {
    client: &'a Client,
    compiler: Compiler,
    /// The references that lead to the schema in hand.
    ancestors: Vec<Reference>,
    fetched: Vec<Reference>,
}

impl Walk<'_> {
    fn compile(&mut self, answer: &Value) -> Result<Root, CompileError> {
        let text = answer["schema"].as_str().ok_or_else(|| self.refused("its answer holds no schema"))?;
        if let Some(format) = answer["schemaType"].as_str()
            && !["AVRO", ""].contains(&format)
        {
            return Err(CompileError::Unreadable(format!("its type is {}", quoted(format))));
        }
        let references = Option::<Vec<Reference>>::deserialize(&answer["references"])
            .map_err(|_| self.refused("its answer has a reference with no subject or version"))?;
        for reference in references.unwrap_or_default() {
            self.follow(reference)?;
        }
        let json = crate::json::parse(text.as_bytes()).map_err(|invalid| CompileError::Unreadable(invalid.cause))?;
        self.compiler.root(&json).map_err(CompileError::Unreadable)
    }

    fn follow(&mut self, reference: Reference) -> Result<(), CompileError> {
        if self.ancestors.contains(&reference) {
            return Err(CompileError::Unreadable(format!("its references go in a circle through {reference}")));
        }
        if self.fetched.contains(&reference) {
            return Ok(());
        }
        if self.ancestors.len() == MAX_LEVELS {
            return Err(CompileError::Unreadable(format!(
                "its references go deeper than the limit of {MAX_LEVELS} levels"
            )));
        }
        if self.fetched.len() == MAX_REFERENCES {
            return Err(CompileError::Unreadable(format!("it has more than the limit of {MAX_REFERENCES} references")));
        }
        // Records outlive the soft deletion of the version that they were written with.
        let path = format!("{}/versions/{}?deleted=true", subject_path(&reference.subject), reference.version);
        let Some(answer) = self.client.get(&path).map_err(CompileError::Registry)? else {
            return Err(CompileError::MissingReference(reference));
        };
        self.fetched.push(reference.clone());
        self.ancestors.push(reference);
        self.compile(&answer)?;
        self.ancestors.pop();
        Ok(())
    }

    fn refused(&self, cause: &str) -> CompileError {
        CompileError::Registry(self.client.refused(cause))
    }
}
