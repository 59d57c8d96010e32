//! A client of Confluent's schema registry API.
//!
//! Only a schema that it lacks, or that cannot be read, is a record's fault.

mod http;
mod references;
pub mod schema_id;

use crate::avro::Schema;
use crate::avro::compile::Root;
use crate::error::DecodeError;
use http::{Client, subject_path};
use meterflow_model::Invalid;
use references::CompileError;
use schema_id::SchemaId;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Ids are signed. A registry answers a larger one as it does a wrong path, which would hold up the worker for good.
const LAST_ID: u32 = i32::MAX as u32;

/// It has no `Debug`, as it holds a secret.
pub struct Registry {
    client: Client,
    /// Those that cannot be read are kept too, as a schema never changes.
    schemas: Mutex<BTreeMap<SchemaId, Result<Arc<Root>, Invalid>>>,
    /// By subject.
    ids: Mutex<BTreeMap<String, SchemaId>>,
}

/// A cache has no state that a panic could leave half changed.
fn lock<T>(cache: &Mutex<T>) -> MutexGuard<'_, T> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Registry {
    /// `credentials` are `user:password` or a bearer token. The former may be in the URL instead.
    pub fn new(url: &str, credentials: Option<String>) -> Result<Self, Invalid> {
        Ok(Self { client: Client::new(url, credentials)?, schemas: Mutex::default(), ids: Mutex::default() })
    }

    pub(crate) fn reach(&self) -> Result<(), DecodeError> {
        self.client.reach()
    }

    pub(crate) fn schema(&self, id: SchemaId) -> Result<Arc<Root>, DecodeError> {
        if let Some(known) = lock(&self.schemas).get(&id) {
            return Ok(known.clone()?);
        }
        let found = self.fetch(id)?.ok_or_else(|| Invalid::new(format!("the schema registry has no schema {id}")))?;
        let schema = match references::compile(&self.client, &found) {
            Ok(root) => Ok(Arc::new(root)),
            Err(CompileError::Unreadable(cause)) => {
                Err(Invalid::new(format!("schema {id} of the registry is no Avro record that can be read: {cause}")))
            }
            Err(CompileError::MissingReference(reference)) => {
                return Err(Invalid::new(format!("schema {id} refers to {reference}, which the registry lacks")).into());
            }
            Err(CompileError::Registry(error)) => return Err(error),
        };
        lock(&self.schemas).insert(id, schema.clone());
        Ok(schema?)
    }

    fn fetch(&self, id: SchemaId) -> Result<Option<Value>, DecodeError> {
        match id {
            SchemaId::Number(number) if number > LAST_ID => Ok(None),
            SchemaId::Number(_) => self.client.get(&format!("/schemas/ids/{id}")),
            SchemaId::Guid(_) => self.fetch_by_guid(id),
        }
    }

    /// Many registries know no GUIDs, and there any stray record that starts with byte 1 would hold up the worker.
    fn fetch_by_guid(&self, guid: SchemaId) -> Result<Option<Value>, DecodeError> {
        let path = format!("/schemas/guids/{guid}");
        let is_unknown_path = |answer: &http::Answer| answer.status == 404 && !answer.says_missing();
        let answer = self.client.send(&path, None)?;
        if !is_unknown_path(&answer) {
            return self.client.interpret(answer);
        }
        // A proxy that has lost its registry answers the same, but does so for an id too, and then this call fails.
        // If it passes, the proxy may just have found the registry again, so the GUID is asked for once more.
        self.fetch(SchemaId::Number(LAST_ID))?;
        let answer = self.client.send(&path, None)?;
        if is_unknown_path(&answer) {
            let cause =
                format!("the record names its schema by the GUID {guid}, and the schema registry knows no GUIDs");
            return Err(Invalid::new(cause).into());
        }
        self.client.interpret(answer)
    }

    /// The id of one of meterflow's schemas under a subject. It is registered there if need be.
    pub(crate) fn id(&self, subject: &str, schema: &Schema) -> Result<SchemaId, DecodeError> {
        // The lock is held throughout, or partitions would race to register one subject.
        let mut ids = lock(&self.ids);
        if let Some(known) = ids.get(subject) {
            return Ok(*known);
        }
        let answer = self.find_or_register(subject, schema)?;
        let Some(id) = answer.as_ref().and_then(id_in) else {
            return Err(self.client.refused(format!("it gave no id for {subject}")));
        };
        ids.insert(subject.to_owned(), id);
        Ok(id)
    }

    /// It looks first, so that a client that may only read can use a schema that was registered for it.
    fn find_or_register(&self, subject: &str, schema: &Schema) -> Result<Option<Value>, DecodeError> {
        let path = subject_path(subject);
        let body = json!({"schema": schema.source});
        match self.client.post(&path, &body) {
            Ok(Some(found)) => Ok(Some(found)),
            // A client may have the right to register and not to look.
            Ok(None) | Err(DecodeError::Refused(_)) => self.client.post(&format!("{path}/versions"), &body),
            Err(passing) => Err(passing),
        }
    }
}

fn id_in(answer: &Value) -> Option<SchemaId> {
    let number = answer["id"].as_u64()?;
    u32::try_from(number).ok().map(SchemaId::Number)
}
