//! Reads the golden cases: billing stories with their right amounts, model-computed in exact fractions.

use meterflow_model::Money;
use meterflow_model::events::BillingEvent;
use serde::Deserialize;
use serde_json::{Map, Value};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// By `point,customer,period,code`.
pub type NetAmounts = BTreeMap<String, Money>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    #[serde(skip)]
    pub name: String,
    pub about: String,
    /// How the amounts were worked out.
    #[serde(default)]
    pub working: Vec<String>,
    pub steps: Vec<Step>,
}

/// Some files are read, and the periods before `until` are closed.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    pub files: Vec<PathBuf>,
    pub until: String,
    /// A table of every net amount so far.
    expected: PathBuf,
    /// Fields that the newest revision of a line must have.
    #[serde(default)]
    pub lines: BTreeMap<String, Map<String, Value>>,
    /// Some of the step's signals.
    #[serde(default)]
    pub signals: Vec<ExpectedSignal>,
    /// All of the step's notices, as `point,code`, in order.
    pub notices: Option<Vec<String>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExpectedSignal {
    pub point: String,
    pub kind: String,
    /// A part of the message.
    pub message: String,
}

pub fn all_cases() -> Vec<Case> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../engine/tests/cases");
    let folders = root.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir());
    let mut cases: Vec<Case> = folders.map(|folder| Case::read(&folder)).collect();
    assert!(cases.len() >= 50, "cases are missing from {}", root.display());
    cases.sort_by(|a, b| a.name.cmp(&b.name));
    cases
}

impl Case {
    fn read(folder: &Path) -> Self {
        let path = folder.join("case.json");
        let text = std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        let mut case: Self = serde_json::from_str(&text).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        case.name = folder.file_name().unwrap().to_string_lossy().into_owned();
        for step in &mut case.steps {
            step.expected = folder.join(&step.expected);
            for file in &mut step.files {
                *file = folder.join(&*file);
            }
        }
        case
    }
}

impl Step {
    pub fn expected_amounts(&self) -> NetAmounts {
        let table = std::fs::read_to_string(&self.expected).unwrap();
        let rows = table.lines().skip(1).map(|row| row.rsplit_once(',').unwrap());
        rows.map(|(key, amount)| (key.to_owned(), amount.parse().unwrap())).collect()
    }
}

/// Adds up the deltas, and requires that each revision follows on from the one before it.
pub fn net(events: &[BillingEvent]) -> NetAmounts {
    let mut newest = BTreeMap::new();
    let mut amounts = NetAmounts::new();
    for event in events {
        let (revision, amount) = newest.insert(&event.line, (event.revision, event.amount)).unwrap_or_default();
        assert_eq!(event.revision, revision + 1, "{}", event.id);
        assert_eq!(event.amount, amount + event.delta, "{}", event.id);
        let key = format!("{},{},{},{}", event.point, event.customer, event.period, event.code);
        let sum = amounts.entry(key).or_default();
        *sum = *sum + event.delta;
    }
    amounts.retain(|_, amount| !amount.is_zero());
    amounts
}
