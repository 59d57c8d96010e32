//! Compiles a registry's schema together with those that it refers to.

use super::http::Client;
use super::subject_path;
use crate::DecodeError;
use crate::avro::{Compiler, Root};
use meterflow_model::invalid::quoted;
use serde::Deserialize;
use serde_json::Value;
use std::fmt;

const MOST_LEVELS: usize = 32;
const MOST_REFERENCES: usize = 200;

pub(super) enum Fault {
    Unreadable(String),
    Missing(Reference),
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
pub(super) fn compile(client: &Client, answer: &Value) -> Result<Root, Fault> {
    Walk { client, compiler: Compiler::default(), open: Vec::new(), met: Vec::new() }.compile(answer)
}

struct Walk<'a> {
    client: &'a Client,
    compiler: Compiler,
    /// The references that lead to the schema in hand.
    open: Vec<Reference>,
    met: Vec<Reference>,
}

impl Walk<'_> {
    fn compile(&mut self, answer: &Value) -> Result<Root, Fault> {
        let text = answer["schema"].as_str().ok_or_else(|| self.refused("its answer holds no schema"))?;
        if let Some(format) = answer["schemaType"].as_str()
            && !["AVRO", ""].contains(&format)
        {
            return Err(Fault::Unreadable(format!("its type is {}", quoted(format))));
        }
        let references = Option::<Vec<Reference>>::deserialize(&answer["references"])
            .map_err(|_| self.refused("its answer has a reference with no subject or version"))?;
        for reference in references.unwrap_or_default() {
            self.follow(reference)?;
        }
        let json = crate::json::parse(text.as_bytes()).map_err(|invalid| Fault::Unreadable(invalid.cause))?;
        self.compiler.root(&json).map_err(Fault::Unreadable)
    }

    fn follow(&mut self, reference: Reference) -> Result<(), Fault> {
        if self.open.contains(&reference) {
            return Err(Fault::Unreadable(format!("its references go in a circle through {reference}")));
        }
        if self.met.contains(&reference) {
            return Ok(());
        }
        if self.open.len() == MOST_LEVELS {
            return Err(Fault::Unreadable(format!("its references go deeper than the limit of {MOST_LEVELS} levels")));
        }
        if self.met.len() == MOST_REFERENCES {
            return Err(Fault::Unreadable(format!("it has more than the limit of {MOST_REFERENCES} references")));
        }
        // Records outlive the soft deletion of the version that they were written with.
        let path = format!("{}/versions/{}?deleted=true", subject_path(&reference.subject), reference.version);
        let Some(answer) = self.client.call(&path, None).map_err(Fault::Registry)? else {
            return Err(Fault::Missing(reference));
        };
        self.met.push(reference.clone());
        self.open.push(reference);
        self.compile(&answer)?;
        self.open.pop();
        Ok(())
    }

    fn refused(&self, cause: &str) -> Fault {
        Fault::Registry(self.client.refused(cause))
    }
}
