use crate::Ending;
use crate::output::{Table, csv_row, for_the_eye, stdout};
use crate::render::paragraph;
use crate::source::Source;
use anyhow::{Result, bail};
use meterflow_model::invalid::unknown;
use meterflow_model::{Money, Period, words};
use meterflow_statement::{Entry, Statement};
use std::collections::BTreeSet;
use std::io::Write;

words! { Style { Table = "table", Json = "json", Csv = "csv", Html = "html" } }

#[derive(clap::Args)]
pub struct Args {
    /// Whose statement
    #[arg(long, value_name = "ID")]
    customer: String,
    /// A month such as 2017-01, or a year
    #[arg(long)]
    period: Period,
    /// How to print it
    #[arg(long, default_value = "table", value_parser = crate::cli::one_of!(Style))]
    format: Style,
    #[command(flatten)]
    source: Source,
}

pub(crate) fn run(args: Args) -> Result<Ending> {
    let mut customers = BTreeSet::new();
    let (events, ending) = args.source.or_until(args.period.days().to).events(|event| {
        customers.insert(event.customer.clone());
        event.customer == args.customer
    })?;
    let (statement, out) = (Statement::new(&args.customer, args.period, &events), &mut stdout());
    if events.is_empty() {
        bail!(
            "nothing is billed to this {}",
            unknown("customer", &args.customer, customers.iter().map(String::as_str))
        );
    } else if statement.is_empty() {
        bail!("nothing is billed to {} for {}; is the period closed?", args.customer, args.period);
    }
    let title = format!("Statement for {}, {}", statement.customer, statement.period);
    match args.format {
        Style::Json => writeln!(out, "{}", serde_json::to_string(&statement)?)?,
        Style::Csv => write_csv(out, &statement)?,
        Style::Html => write_html(out, &title, sections(&statement))?,
        Style::Table => {
            paragraph(out, "", &title)?;
            for (heading, mut table) in sections(&statement) {
                writeln!(out, "\n{heading}")?;
                table.write(out, "  ")?;
            }
        }
    }
    out.flush()?;
    Ok(ending)
}

fn text(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// The rows that lead from the lines to the balance: what, currency and amount.
fn sums(statement: &Statement) -> Vec<(String, &str, Money)> {
    let mut rows = Vec::new();
    for total in &statement.totals {
        let mut row = |what: String, amount| rows.push((what, total.currency.as_str(), amount));
        row("without VAT".into(), total.net);
        total.vat.iter().for_each(|vat| row(format!("VAT {} % of {}", vat.percent, vat.base), vat.amount));
        if !total.without_rate.is_zero() {
            row(format!("VAT of {} is not included: its tariff states no rate", total.without_rate), Money::ZERO);
        }
        row("with VAT".into(), total.gross);
        row("advances set off".into(), -total.advances);
        row("balance".into(), total.balance);
    }
    rows
}

fn entries(entries: &[Entry], last: &str, detail: fn(&Entry) -> &str) -> Table {
    let mut table =
        Table::new(&["point", "period", "charge", "quantity", "unit", "price", "amount", "currency", "VAT %", last]);
    for entry in entries {
        table.row([
            &entry.point,
            &entry.period.to_string(),
            &format!("{}{}", entry.code, if entry.provisional { " (provisional)" } else { "" }),
            &for_the_eye("quantity", text(entry.quantity)),
            &text(entry.unit.as_ref()),
            &for_the_eye("unit_price", text(entry.unit_price)),
            &entry.amount.to_string(),
            &entry.currency,
            &text(entry.vat_percent),
            detail(entry),
        ]);
    }
    table
}

fn sections(statement: &Statement) -> impl Iterator<Item = (&'static str, Table)> {
    let mut totals = Table::new(&["", "amount", "currency"]);
    sums(statement).iter().for_each(|(what, currency, amount)| totals.row([what, &amount.to_string(), *currency]));
    let mut payments = Table::new(&["due", "what", "amount", "currency"]);
    for payment in &statement.payments {
        let due = payment.due.map_or("as agreed".into(), |due| due.to_string());
        payments.row([&due, &payment.what, &payment.amount.to_string(), &payment.currency]);
    }
    let mut readings = Table::new(&["point", "channel", "meter", "field", "time", "value", "unit"]);
    for (point, reading) in statement.readings.iter().map(|used| (&used.point, &used.reading)) {
        let (meter, time, value) = (text(reading.meter.as_ref()), reading.time.to_string(), reading.value.to_string());
        readings.row([point, &reading.channel, &meter, &reading.field, &time, &value, &reading.unit]);
    }
    let all = [
        ("Lines", entries(&statement.lines, "clause", |entry| &entry.clause)),
        ("Corrections to earlier periods", entries(&statement.corrections, "reason", |entry| &entry.reason)),
        ("Totals", totals),
        ("What is due when", payments),
        (
            "Corrected since, in later statements",
            entries(&statement.later_corrections, "reason", |entry| &entry.reason),
        ),
        ("Readings used", readings),
    ];
    all.into_iter().filter(|(_, table)| !table.is_empty())
}

fn write_csv(out: &mut impl Write, statement: &Statement) -> Result<()> {
    const COLUMNS: [&str; 13] = [
        "section",
        "point",
        "period",
        "code",
        "quantity",
        "unit",
        "unit_price",
        "amount",
        "currency",
        "vat_percent",
        "due",
        "line",
        "reason",
    ];
    csv_row(out, COLUMNS)?;
    let mut row = |section: &str, mut fields: serde_json::Value| {
        fields["section"] = section.into();
        csv_row(out, COLUMNS.map(|column| crate::output::cell(&fields[column])))
    };
    let Statement { lines, corrections, advances, later_corrections, .. } = statement;
    for (section, entries) in
        [("line", lines), ("correction", corrections), ("advance", advances), ("later_correction", later_corrections)]
    {
        entries.iter().try_for_each(|entry| row(section, serde_json::to_value(entry)?))?;
    }
    for (what, currency, amount) in sums(statement) {
        row("total", serde_json::json!({"code": what, "amount": amount, "currency": currency}))?;
    }
    for payment in &statement.payments {
        row(
            "payment",
            serde_json::json!({"code": payment.what, "amount": payment.amount, "currency": payment.currency, "due": payment.due}),
        )?;
    }
    for (point, reading) in statement.readings.iter().map(|used| (&used.point, &used.reading)) {
        let code = format!("{} {}", reading.channel, reading.field);
        row(
            "reading",
            serde_json::json!({"point": point, "period": reading.time, "code": code, "quantity": reading.value, "unit": reading.unit}),
        )?;
    }
    Ok(())
}

const STYLE: &str = "body{font:10pt/1.4 system-ui,sans-serif;margin:2em auto;max-width:62em;color:#111}h1{font-size:16pt}\
h2{font-size:11pt;margin:1.6em 0 .3em;break-after:avoid}table{border-collapse:collapse}tr{break-inside:avoid}\
th,td{padding:.25em 1.2em .25em 0;text-align:left;vertical-align:top;border-bottom:1px solid #ddd}th{border-color:#111}\
td:nth-child(2),.number{white-space:nowrap}.number{text-align:right;font-variant-numeric:tabular-nums}\
@page{size:A4;margin:14mm}@media print{body{margin:0;font-size:8.5pt}}";

fn write_html(out: &mut impl Write, title: &str, sections: impl Iterator<Item = (&'static str, Table)>) -> Result<()> {
    let title = crate::output::escaped(title);
    writeln!(
        out,
        "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><title>{title}</title><style>{STYLE}</style>\n<h1>{title}</h1>"
    )?;
    for (heading, table) in sections {
        writeln!(out, "<h2>{heading}</h2>")?;
        table.write_html(out)?;
    }
    Ok(writeln!(out, "</html>")?)
}
