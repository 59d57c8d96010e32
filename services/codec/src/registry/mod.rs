//! A client of Confluent's schema registry API. Only a schema that it lacks, or that cannot be read, is a record's fault.

mod http;
mod references;

use crate::DecodeError;
use crate::avro::{Root, Schema};
use crate::framing::SchemaId;
use http::Client;
use meterflow_model::Invalid;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use references::Fault;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

/// Ids are signed. A registry answers a larger one as it does a wrong path, which would hold up the worker for good.
const LAST_ID: u32 = i32::MAX as u32;

/// It has no `Debug`, as it holds a secret.
pub struct Registry {
    client: Client,
    /// With those that cannot be read, as a schema never changes.
    schemas: Mutex<BTreeMap<SchemaId, Result<Arc<Root>, Invalid>>>,
    ids: Mutex<BTreeMap<String, u32>>,
}

fn subject_path(subject: &str) -> String {
    format!("/subjects/{}", utf8_percent_encode(subject, NON_ALPHANUMERIC))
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
        if let Some(known) = self.schemas.lock().unwrap_or_else(PoisonError::into_inner).get(&id) {
            return Ok(known.clone()?);
        }
        let found = self.fetch(id)?.ok_or_else(|| Invalid::new(format!("the schema registry has no schema {id}")))?;
        let schema = match references::compile(&self.client, &found) {
            Ok(root) => Ok(Arc::new(root)),
            Err(Fault::Unreadable(cause)) => {
                Err(Invalid::new(format!("schema {id} of the registry is no Avro record that can be read: {cause}")))
            }
            Err(Fault::Missing(reference)) => {
                return Err(Invalid::new(format!("schema {id} refers to {reference}, which the registry lacks")).into());
            }
            Err(Fault::Registry(error)) => return Err(error),
        };
        self.schemas.lock().unwrap_or_else(PoisonError::into_inner).insert(id, schema.clone());
        Ok(schema?)
    }

    fn fetch(&self, id: SchemaId) -> Result<Option<Value>, DecodeError> {
        match id {
            SchemaId::Number(number) if number > LAST_ID => Ok(None),
            SchemaId::Number(_) => self.client.call(&format!("/schemas/ids/{id}"), None),
            SchemaId::Guid(_) => self.fetch_by_guid(id),
        }
    }

    /// Many registries know no GUIDs, and there any stray record that starts with byte 1 would hold up the worker.
    fn fetch_by_guid(&self, guid: SchemaId) -> Result<Option<Value>, DecodeError> {
        let path = format!("/schemas/guids/{guid}");
        let is_unknown_path = |answer: &http::Answer| answer.status == 404 && !answer.says_missing();
        let answer = self.client.ask(&path, None)?;
        if !is_unknown_path(&answer) {
            return self.client.outcome(answer);
        }
        // A proxy that has lost its registry says the same, but says it of an id too. It may just have found it again.
        self.fetch(SchemaId::Number(LAST_ID))?;
        let answer = self.client.ask(&path, None)?;
        if is_unknown_path(&answer) {
            let cause =
                format!("the record names its schema by the GUID {guid}, and the schema registry knows no GUIDs");
            return Err(Invalid::new(cause).into());
        }
        self.client.outcome(answer)
    }

    /// It looks first, so that a client that may only read can use a schema that was registered for it.
    pub(crate) fn id(&self, subject: &str, schema: &Schema) -> Result<u32, DecodeError> {
        // The lock is held throughout, or partitions would race to register one subject.
        let mut ids = self.ids.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = ids.get(subject) {
            return Ok(*known);
        }
        let path = subject_path(subject);
        let body = json!({"schema": schema.source});
        let found = match self.client.call(&path, Some(&body)) {
            Ok(Some(found)) => Some(found),
            // A client may have the right to register and not to look.
            Ok(None) | Err(DecodeError::Refused(_)) => self.client.call(&format!("{path}/versions"), Some(&body))?,
            Err(passing) => return Err(passing),
        };
        let id = found
            .and_then(|found| found["id"].as_u64()?.try_into().ok())
            .ok_or_else(|| self.client.refused(format!("it gave no id for {subject}")))?;
        ids.insert(subject.to_owned(), id);
        Ok(id)
    }
}
