//! `meterflow terms`: lists the sets of terms, or prints one, the catalogue of rules or the built-in price lists.

use crate::args::one_of;
use crate::ending::Ending;
use crate::input::read_all;
use crate::output::{TextOrJson, stdout};
use anyhow::{Result, ensure};
use meterflow_model::invalid::unknown;
use meterflow_model::{Date, Input};
use meterflow_settlement::rules::CATALOGUE;
use meterflow_settlement::{PriceSpec, Reference, Rule, RuleUse, Subject, Terms};
use meterflow_text::{Table, or_blank, write_paragraph};
use serde_json::json;
use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

const AFTER_HELP: &str = "\
Examples:
  meterflow terms veolia-2016
  meterflow terms veolia-2016 --toml > our-terms.toml";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// A built-in set, or a file of terms [default: list the sets]
    #[arg(value_name = "ID|FILE")]
    set: Option<String>,
    /// Print the set as a file, to start one of your own from
    #[arg(long, requires = "set")]
    toml: bool,
    /// Print the catalogue of rules that a set can pick from
    #[arg(long, conflicts_with = "set")]
    rules: bool,
    /// Print the built-in price lists
    #[arg(long, conflicts_with_all = ["set", "rules"])]
    tariffs: bool,
    /// How to print a set, or the list of them
    #[arg(long, default_value = "text", value_parser = one_of!(TextOrJson))]
    format: TextOrJson,
}

pub fn run(args: Args) -> Result<Ending> {
    let mut reference = Reference::default();
    let out = &mut stdout();
    // A configuration file may set these flags too, and a set that is named overrides it.
    if args.rules && args.set.is_none() {
        for rule in CATALOGUE.iter() {
            write_rule(out, rule, None)?;
        }
    } else if args.tariffs && args.set.is_none() {
        tariffs(&reference).write(out, "")?;
    } else {
        let ids = match &args.set {
            Some(set) => find(set, &mut reference)?,
            None => reference.names(Subject::Terms).map(str::to_owned).collect(),
        };
        let sets = ids.iter().flat_map(|id| reference.terms_versions(id));
        if args.set.is_none() && !args.toml && args.format == TextOrJson::Text {
            list(sets).write(out, "")?;
        } else {
            for terms in sets {
                match args.format {
                    _ if args.toml => write!(out, "{}", terms.text)?,
                    TextOrJson::Json => writeln!(out, "{}", to_json(terms))?,
                    TextOrJson::Text => write_set(out, terms)?,
                }
            }
        }
    }
    out.flush()?;
    Ok(Ending::Done)
}

/// The ids that a name stands for. Those of a file are added to the reference.
fn find(set: &str, reference: &mut Reference) -> Result<Vec<String>> {
    if reference.names(Subject::Terms).any(|id| id == set) {
        return Ok(vec![set.to_owned()]);
    }
    ensure!(
        set == "-" || Path::new(set).exists(),
        "there is no such file, and it is an {}",
        unknown("set of terms", set, reference.names(Subject::Terms))
    );
    let mut ids = Vec::new();
    read_all(&[set.into()], &Default::default(), |input, _| match input {
        Input::Fact(fact) if fact.key.kind == "terms" => {
            ids.extend(fact.key.name.as_ref().map(ToString::to_string));
            Ok(reference.insert(fact, 0))
        }
        _ => Ok(Ok(())),
    })?;
    ids.dedup();
    ensure!(!ids.is_empty(), "{set} holds no usable set of terms");
    Ok(ids)
}

fn list<'a>(sets: impl Iterator<Item = &'a Terms>) -> Table {
    let mut table = Table::new(&["terms", "currency", "rules", "title"]);
    for terms in sets {
        table.row([&*terms.id, &terms.currency, &terms.rules.len().to_string(), &terms.title]);
    }
    table
}

fn write_set(out: &mut impl Write, terms: &Terms) -> std::io::Result<()> {
    let mut sentences = Vec::new();
    if terms.from > Date::MIN {
        sentences.push(format!("From {}.", terms.from));
    }
    sentences.push(format!("In {}.", terms.currency));
    sentences.push(format!("A day starts at {:02}:00 in {}.", terms.calendar.day_starts_at, terms.calendar.zone));
    if let Some(days) = terms.payment_days {
        sentences.push(format!("A line is due {days} days after it is issued."));
    }
    write_paragraph(out, "", &format!("{}: {}", terms.id, terms.title))?;
    write_paragraph(out, "", &sentences.join(" "))?;
    writeln!(out)?;
    for picked in &terms.rules {
        write_rule(out, picked.rule, Some(picked))?;
    }
    Ok(())
}

/// A set that has picked the rule gives its clauses, its VAT and the values of its constants.
fn write_rule(out: &mut impl Write, rule: &Rule, picked: Option<&RuleUse>) -> std::io::Result<()> {
    match picked {
        Some(picked) => write_paragraph(out, "", &format!("{} ({})", rule.name, picked.clause))?,
        None => write_paragraph(out, "", rule.name)?,
    }
    if !rule.codes.is_empty() {
        write_paragraph(out, "  Lines:    ", &rule.codes.join(", "))?;
    }
    write_paragraph(out, "  Formula:  ", rule.formula)?;
    if !rule.prices.is_empty() {
        write_paragraph(out, "  Prices:   ", &price_names(rule).join(", "))?;
    }
    match picked {
        Some(picked) => {
            for (case, clause) in &picked.clauses {
                write_paragraph(out, "  Clause:   ", &format!("{clause}, for {case}"))?;
            }
            for (code, vat) in &picked.vat {
                write_paragraph(out, "  VAT:      ", &format!("{vat}, on {code}"))?;
            }
        }
        None if rule.cases.is_empty() => {}
        None => write_paragraph(out, "  Cases:    ", &rule.cases.join(", "))?,
    }
    for spec in rule.constants {
        let constant = match picked.and_then(|picked| picked.constants.get(spec.name)) {
            Some(value) => format!("{} = {value} {}", spec.name, spec.unit),
            None => format!("{} {}", spec.name, spec.unit),
        };
        let text = format!("{}: {} ({})", constant.trim_end(), spec.about, spec.range());
        write_paragraph(out, "  Constant: ", &text)?;
    }
    for decision in rule.decisions {
        write_paragraph(out, "  Decision: ", decision)?;
    }
    writeln!(out)
}

fn price_names(rule: &Rule) -> Vec<String> {
    let name_of = |spec: &PriceSpec| {
        let names = spec.names().collect::<Vec<_>>().join(" or ");
        if spec.may_have_bands { format!("{names} (may have bands)") } else { names }
    };
    rule.prices.iter().map(name_of).collect()
}

fn to_json(terms: &Terms) -> serde_json::Value {
    let rule_to_json = |picked: &RuleUse| {
        let vat: BTreeMap<&str, String> = picked.vat.iter().map(|(code, vat)| (*code, vat.to_string())).collect();
        let prices: Vec<&str> = picked.rule.prices.iter().flat_map(PriceSpec::names).collect();
        json!({
            "rule": picked.rule.name,
            "clause": picked.clause,
            "clauses": picked.clauses,
            "vat": vat,
            "prices": prices,
            "codes": picked.rule.codes,
            "formula": picked.rule.formula,
            "constants": picked.constants,
            "decisions": picked.rule.decisions,
        })
    };
    let rules: Vec<_> = terms.rules.iter().map(rule_to_json).collect();
    json!({"id": terms.id, "from": terms.from, "title": terms.title, "currency": terms.currency, "rules": rules})
}

fn tariffs(reference: &Reference) -> Table {
    let mut table = Table::new(&["tariff", "from", "price", "up to", "value", "currency"]);
    for tariff in reference.names(Subject::Tariff).filter_map(|id| reference.tariff(id, Date::MAX)) {
        let from = tariff.from.to_string();
        for (name, price) in &tariff.prices {
            for band in &price.0 {
                table.row([&*tariff.id, &from, name, &or_blank(band.up_to), &band.price.to_string(), &tariff.currency]);
            }
        }
    }
    table
}
