//! `meterflow statement`: prints a customer's month or year.

mod csv;
mod html;
mod sections;

use crate::args::{SourceArgs, one_of};
use crate::ending::Ending;
use crate::output::{Dialect, note, stdout};
use anyhow::{Result, ensure};
use meterflow_model::invalid::unknown;
use meterflow_model::{Period, words};
use meterflow_statement::{Completeness, Statement};
use meterflow_text::write_paragraph;
use sections::{caveat, sections, title};
use std::collections::BTreeSet;
use std::io::Write;

words! { Style { Table = "table", Json = "json", Csv = "csv", CsvSemicolon = "csv-semicolon", Html = "html" } }

const AFTER_HELP: &str = "\
Examples:
  meterflow statement --customer school --period 2017-01 --state books
  meterflow statement --customer school --period 2017 --format html --brokers kafka:9092 > school.html";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Whose statement
    #[arg(long, value_name = "ID")]
    customer: String,
    /// A month such as 2017-01, or a year
    #[arg(long)]
    period: Period,
    /// How to print it
    #[arg(long, default_value = "table", value_parser = one_of!(Style))]
    format: Style,
    /// Exit with 3 if the period is open, or the statement lacks a held line or cannot tell
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: Args) -> Result<Ending> {
    let Args { customer, period, format, strict, source } = args;
    let mut customers = BTreeSet::new();
    let found = source.find_for_statement(period, |event| {
        customers.insert(event.customer.clone());
        event.customer == customer
    })?;
    let held = found.held_lines(&customer)?;
    ensure!(
        !found.events.is_empty() || held.as_ref().is_some_and(|held| !held.is_empty()),
        "nothing is billed to this {}",
        unknown("customer", &customer, customers.iter().map(String::as_str))
    );
    let mut statement = Statement::new(&customer, period, &found.events);
    if let Some(held) = held {
        statement = statement.with_held(held);
    }
    let is_closed = found.is_closed(period);
    let doubt = if is_closed == Some(true) { "" } else { "; is the period closed?" };
    ensure!(!statement.is_empty(), "nothing is billed to {customer} for {period}{doubt}");

    let out = &mut stdout();
    match format {
        Style::Table => write_tables(out, &statement)?,
        Style::Json => writeln!(out, "{}", serde_json::to_string(&statement)?)?,
        Style::Csv => csv::write(out, Dialect::Commas, &statement)?,
        Style::CsvSemicolon => csv::write(out, Dialect::Semicolons, &statement)?,
        Style::Html => html::write(out, &statement)?,
    }
    out.flush()?;
    let is_open = is_closed == Some(false);
    if is_open {
        note(format_args!("{period} is not closed, so its statement has only what is known so far"));
    }
    if strict && (is_open || statement.completeness != Completeness::Complete) {
        note("error: the statement is not known to be complete, and --strict is set");
        return Ok(Ending::Partly);
    }
    Ok(found.ending)
}

fn write_tables(out: &mut impl Write, statement: &Statement) -> std::io::Result<()> {
    write_paragraph(out, "", &title(statement))?;
    if let Some(caveat) = caveat(statement) {
        write_paragraph(out, "", caveat)?;
    }
    for mut section in sections(statement) {
        writeln!(out, "\n{}", section.heading)?;
        section.table.write(out, "  ")?;
    }
    Ok(())
}
