//! Reads a set of terms: a TOML file that picks rules from the catalogue and gives their constants and clauses.

use crate::rules::CATALOGUE;
use crate::terms::{MOST_PAYMENT_DAYS, Rule, RuleUse, Terms, Vat, check_payment_days};
use meterflow_model::contract::ConstantValue;
use meterflow_model::invalid::unknown;
use meterflow_model::names::Id;
use meterflow_model::quantity::{Factor, Whole};
use meterflow_model::reference_facts::TermsText;
use meterflow_model::toml_text::Document;
use meterflow_model::{Calendar, Date, Invalid};
use serde::Deserialize;
use std::collections::BTreeMap;

type Constants = BTreeMap<String, ConstantValue>;

/// When the ranges of the constants are checked. Their shapes are always checked at once.
#[derive(Clone, Copy)]
pub(super) enum Ranges {
    Checked,
    CheckedOnUse,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    id: Id,
    from: Option<Date>,
    /// It ranks the fact that carries the file, and means nothing to the terms.
    #[serde(rename = "revision")]
    _revision: Option<Whole>,
    title: String,
    currency: Id,
    time_zone: String,
    day_starts_at: Option<Whole>,
    payment_days: Option<Whole>,
    plausible_multiple: Factor,
    rule: Vec<BTreeMap<String, serde_json::Value>>,
}

impl Terms {
    /// An error comes with its line.
    pub fn parse(text: &str) -> Result<Self, (usize, Invalid)> {
        parse(text, Ranges::Checked)
    }

    /// Why a file is refused, in the order of its lines: every value that is out of range, and the first other fault.
    pub fn faults_in(text: &str) -> Vec<(usize, Invalid)> {
        let mut faults = Vec::from_iter(parse(text, Ranges::CheckedOnUse).err());
        if let Ok(document) = Document::parse(text)
            && let Ok(file) = File::read(&document)
        {
            faults.extend(file.out_of_range().into_iter().map(|fault| with_line(&document, fault)));
        }
        faults.sort_by_key(|(line, _)| *line);
        faults
    }
}

/// The fact's `id` and `from` override those of its file.
pub(super) fn from_fact(fact: &TermsText, ranges: Ranges) -> Result<Terms, Invalid> {
    match parse(&fact.toml, ranges) {
        Ok(terms) => Ok(Terms { id: fact.id.clone(), from: fact.from, ..terms }),
        Err((line, invalid)) => Err(Invalid::field("toml", format!("line {line}: {invalid}"))),
    }
}

fn parse(text: &str, ranges: Ranges) -> Result<Terms, (usize, Invalid)> {
    let document = Document::parse(text)?;
    read(&document, text, ranges).map_err(|invalid| with_line(&document, invalid))
}

fn with_line(document: &Document, invalid: Invalid) -> (usize, Invalid) {
    let path = invalid.field.as_deref().unwrap_or_default();
    (document.line(path), invalid)
}

fn read(document: &Document, text: &str, ranges: Ranges) -> Result<Terms, Invalid> {
    let file = File::read(document)?;
    if let Ranges::Checked = ranges
        && let Some(fault) = file.out_of_range().into_iter().next()
    {
        return Err(fault);
    }
    Ok(Terms {
        calendar: file.calendar()?,
        rules: file.rules()?,
        id: file.id,
        from: file.from.unwrap_or(Date::MIN),
        title: file.title,
        currency: file.currency,
        payment_days: file.payment_days.map(|days| days.0.min(MOST_PAYMENT_DAYS)),
        plausible_multiple: file.plausible_multiple,
        text: text.to_owned(),
    })
}

impl File {
    fn read(document: &Document) -> Result<Self, Invalid> {
        Invalid::parse(&document.root.clone().into())
    }

    fn out_of_range(&self) -> Vec<Invalid> {
        let mut faults = Vec::from_iter(check_payment_days(self.payment_days).err());
        if self.plausible_multiple.0.is_zero() {
            let cause = "0 is out of range; it must be above 0, or no draw would be plausible";
            faults.push(Invalid::field("plausible_multiple", cause));
        }
        faults.extend(self.tables().flat_map(|table| table.out_of_range()));
        faults
    }

    fn tables(&self) -> impl Iterator<Item = RuleTable<'_>> {
        self.rule.iter().enumerate().map(|(index, entries)| RuleTable { index, entries })
    }

    fn calendar(&self) -> Result<Calendar, Invalid> {
        let Ok(zone) = self.time_zone.parse() else {
            return Err(Invalid::field("time_zone", "is not a time zone such as Europe/Prague"));
        };
        let day_starts_at = self.day_starts_at.map_or(0, |hour| hour.0.unsigned_abs());
        if day_starts_at > 23 {
            return Err(Invalid::field("day_starts_at", "must be an hour from 0 to 23"));
        }
        Ok(Calendar { zone, day_starts_at })
    }

    fn rules(&self) -> Result<Vec<RuleUse>, Invalid> {
        let mut rules: Vec<RuleUse> = Vec::new();
        for table in self.tables() {
            let picked = table.read()?;
            if let Some(earlier) = rules.iter().find(|earlier| picked.rule.bills_the_same_as(earlier.rule)) {
                let cause = format!("would bill the same thing as the earlier `{}`", earlier.rule.name);
                return Err(table.fault("use", cause));
            }
            rules.push(picked);
        }
        Ok(rules)
    }
}

/// The keys that any rule may have. Each other key is one of the rule's constants.
const COMMON_KEYS: [&str; 4] = ["use", "clause", "clauses", "vat"];

/// One `[[rule]]` of a file.
struct RuleTable<'a> {
    index: usize,
    entries: &'a BTreeMap<String, serde_json::Value>,
}

impl RuleTable<'_> {
    fn read(&self) -> Result<RuleUse, Invalid> {
        let rule = self.rule()?;
        let mut constants = BTreeMap::new();
        for (name, json) in self.entries {
            if !COMMON_KEYS.contains(&name.as_str()) {
                let value = self.constant(rule, name, json).map_err(|cause| self.fault(name, cause))?;
                constants.insert(name.clone(), value);
            }
        }
        if let Some(spec) = rule.constants.iter().find(|spec| !constants.contains_key(spec.name)) {
            return Err(self.fault(spec.name, format!("is missing: {}", spec.about)));
        }
        Ok(RuleUse {
            rule,
            clause: self.text("clause")?.to_owned(),
            clauses: self.clauses(rule, &constants)?,
            vat: self.vat(rule).map_err(|cause| self.fault("vat", cause))?,
            constants,
        })
    }

    /// Those of its constants that have the right shape, and no sense.
    fn out_of_range(&self) -> Vec<Invalid> {
        let Ok(rule) = self.rule() else { return Vec::new() };
        let mut faults = Vec::new();
        for spec in rule.constants {
            if let Some(json) = self.entries.get(spec.name)
                && let Ok(value) = self.constant(rule, spec.name, json)
                && let Err(cause) = spec.check(&value)
            {
                faults.push(self.fault(spec.name, cause));
            }
        }
        faults
    }

    fn clauses(&self, rule: &Rule, constants: &Constants) -> Result<BTreeMap<String, String>, Invalid> {
        let Some(json) = self.entries.get("clauses") else { return Ok(BTreeMap::new()) };
        let Ok(clauses) = BTreeMap::<String, String>::deserialize(json) else {
            return Err(self.fault("clauses", "must be a table of texts".into()));
        };
        let cases = cases_of(rule, constants);
        match clauses.keys().find(|case| !cases.contains(case)) {
            Some(case) => {
                let cause = unknown("case", case, cases.iter().map(String::as_str));
                Err(self.fault(&format!("clauses.{case}"), cause))
            }
            None => Ok(clauses),
        }
    }

    /// One value holds for all the rule's codes.
    fn vat(&self, rule: &Rule) -> Result<BTreeMap<&'static str, Vat>, String> {
        let Some(json) = self.entries.get("vat") else { return Ok(BTreeMap::new()) };
        if rule.codes.is_empty() {
            return Err(format!("has no effect, as `{}` has no lines of its own", rule.name));
        }
        let by_code = match ConstantValue::try_from(json)? {
            ConstantValue::Table(by_code) => by_code,
            value => rule.codes.iter().map(|code| (code.to_string(), value.clone())).collect(),
        };
        let mut rates = BTreeMap::new();
        for (code, value) in &by_code {
            let Some(code) = rule.codes.iter().find(|known| *known == code) else {
                return Err(unknown("code", code, rule.codes.iter().copied()));
            };
            rates.insert(*code, Vat::read(value)?);
        }
        Ok(rates)
    }

    fn rule(&self) -> Result<&'static Rule, Invalid> {
        let name = self.text("use")?;
        match CATALOGUE.iter().find(|rule| rule.name == name) {
            Some(rule) => Ok(rule),
            None => Err(self.fault("use", unknown("rule", name, CATALOGUE.iter().map(|rule| rule.name)))),
        }
    }

    fn constant(&self, rule: &Rule, name: &str, json: &serde_json::Value) -> Result<ConstantValue, String> {
        let Some(spec) = rule.constants.iter().find(|spec| spec.name == name) else {
            return Err(unknown("constant", name, rule.constants.iter().map(|spec| spec.name)));
        };
        let value = ConstantValue::try_from(json)?;
        spec.check_shape(&value)?;
        Ok(value)
    }

    fn text(&self, key: &str) -> Result<&str, Invalid> {
        let text = self.entries.get(key).and_then(|json| json.as_str());
        text.ok_or_else(|| self.fault(key, "is missing, or is not text".into()))
    }

    fn fault(&self, key: &str, cause: String) -> Invalid {
        Invalid::field(format!("rule[{}].{key}", self.index), cause)
    }
}

/// A rule's own cases, and the kinds that its constants name, such as those of its fines.
fn cases_of(rule: &Rule, constants: &Constants) -> Vec<String> {
    let mut cases: Vec<String> = rule.cases.iter().map(ToString::to_string).collect();
    for spec in rule.constants.iter().filter(|spec| spec.names_kinds()) {
        match constants.get(spec.name) {
            Some(ConstantValue::Table(by_kind)) => cases.extend(by_kind.iter().flat_map(cases_of_fine)),
            Some(ConstantValue::List(kinds)) => cases.extend(kinds.iter().map(ConstantValue::to_string)),
            _ => {}
        }
    }
    cases
}

/// A fine that differs by medium has a case for each too, such as `meter_stolen_steam`.
fn cases_of_fine((kind, fine): (&String, &ConstantValue)) -> Vec<String> {
    let mut cases = vec![kind.clone()];
    if let ConstantValue::Table(by_medium) = fine {
        cases.extend(by_medium.keys().map(|medium| format!("{kind}_{medium}")));
    }
    cases
}
