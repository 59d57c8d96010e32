//! A statement as a page that prints on A4.

use super::sections::{caveat, sections, title};
use meterflow_statement::Statement;
use meterflow_text::html_escaped;
use std::io::{Result, Write};

const STYLE: &str = "body{font:10pt/1.4 system-ui,sans-serif;margin:2em auto;max-width:62em;color:#111}h1{font-size:16pt}\
h2{font-size:11pt;margin:1.6em 0 .3em;break-after:avoid}table{border-collapse:collapse}tr{break-inside:avoid}\
th,td{padding:.25em 1.2em .25em 0;text-align:left;vertical-align:top;border-bottom:1px solid #ddd}th{border-color:#111}\
td:nth-child(2),.number{white-space:nowrap}.number{text-align:right;font-variant-numeric:tabular-nums}\
.caveat{border:2px solid #111;padding:.5em .8em;font-weight:600}\
@page{size:A4;margin:14mm}@media print{body{margin:0;font-size:8.5pt}}";

pub fn write(out: &mut impl Write, statement: &Statement) -> Result<()> {
    let title = html_escaped(&title(statement));
    writeln!(out, "<!doctype html>")?;
    writeln!(out, "<html lang=\"en\"><meta charset=\"utf-8\"><title>{title}</title><style>{STYLE}</style>")?;
    writeln!(out, "<h1>{title}</h1>")?;
    if let Some(caveat) = caveat(statement) {
        writeln!(out, "<p class=\"caveat\">{caveat}</p>")?;
    }
    for section in sections(statement) {
        writeln!(out, "<h2>{}</h2>", section.heading)?;
        section.table.write_html(out)?;
    }
    writeln!(out, "</html>")
}
