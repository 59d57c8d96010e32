//! The terms and price lists that ship with meterflow.

use crate::facts::{Entry, Item, Reference, Subject};
use crate::terms::Terms;
use meterflow_model::reference_facts::Tariff;
use meterflow_model::toml_text::Document;
use meterflow_model::{Fact, Invalid};
use std::sync::{Arc, LazyLock};

const TERMS: &[&str] = &[
    include_str!("../../terms/veolia-2016.toml"),
    include_str!("../../terms/pt-2008.toml"),
    include_str!("../../terms/cz-primary.toml"),
    include_str!("../../terms/pl-2004.toml"),
    include_str!("../../terms/eon-gas-2011.toml"),
];

const TARIFFS: &[&str] = &[include_str!("../../tariffs/eon-2011.toml"), include_str!("../../tariffs/pt-2009.toml")];

/// Older than any fact that is sent.
const VERSION: i64 = 0;

static BUILT_IN: LazyLock<Reference> = LazyLock::new(|| {
    let loaded = load();
    debug_assert!(loaded.is_ok(), "a built-in file is faulty: {:?}", loaded.as_ref().err());
    loaded.unwrap_or_else(|_| Reference::empty())
});

impl Default for Reference {
    /// With the built-in terms and price lists.
    fn default() -> Self {
        BUILT_IN.clone()
    }
}

/// Every reference shares the built-in versions, so a user's own is told apart even if it has the same prices.
pub(crate) fn is_built_in(tariff: &Tariff) -> bool {
    BUILT_IN.tariff(&tariff.id, tariff.from).is_some_and(|built_in| std::ptr::eq(built_in, tariff))
}

/// An error comes with its line.
fn load() -> Result<Reference, (usize, Invalid)> {
    let mut reference = Reference::empty();
    for text in TERMS {
        let terms = Arc::new(Terms::parse(text)?);
        let entry = Entry { version: VERSION, item: Some(Item::Terms(Arc::clone(&terms))) };
        reference.put(Subject::Terms, &terms.id, terms.from, entry);
    }
    for text in TARIFFS {
        let document = Document::parse(text)?;
        for (path, json) in document.facts() {
            let at_its_line = |invalid| (document.line(&path), invalid);
            let fact = json.and_then(Fact::from_json).map_err(at_its_line)?;
            reference.insert(&fact, VERSION).map_err(at_its_line)?;
        }
    }
    Ok(reference)
}

#[test]
fn every_built_in_file_loads() {
    assert_eq!(load().unwrap().names(Subject::Terms).count(), TERMS.len());
}
