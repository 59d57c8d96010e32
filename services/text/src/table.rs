//! A table with aligned columns, as text or HTML.

use crate::cell::is_number;
use meterflow_model::invalid::printable;
use std::io::{Result, Write};
use unicode_width::UnicodeWidthStr;

pub struct Table {
    columns: Vec<Column>,
    /// Those not written yet. The header is the first.
    rows: Vec<Vec<String>>,
}

struct Column {
    width: usize,
    /// Such a column is aligned to the right.
    has_only_numbers: bool,
}

impl Column {
    fn padded(&self, cell: &str) -> String {
        let padding = " ".repeat(self.width - cell.width());
        if self.has_only_numbers { format!("{padding}{cell}") } else { format!("{cell}{padding}") }
    }
}

impl Table {
    pub fn new(header: &[&str]) -> Self {
        Self {
            columns: header.iter().map(|name| Column { width: name.width(), has_only_numbers: true }).collect(),
            rows: vec![header.iter().map(ToString::to_string).collect()],
        }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) {
        let cells: Vec<String> = cells.into_iter().map(|cell| printable(cell.as_ref())).collect();
        debug_assert_eq!(cells.len(), self.columns.len());
        for (cell, column) in cells.iter().zip(&mut self.columns) {
            column.width = column.width.max(cell.width());
            column.has_only_numbers &= cell.is_empty() || is_number(cell);
        }
        self.rows.push(cells);
    }

    /// Whether it has nothing but its header.
    pub fn is_empty(&self) -> bool {
        self.rows.len() <= 1
    }

    /// Writes the rows so far. Later ones keep to the same columns, or wider.
    pub fn write(&mut self, out: &mut impl Write, indent: &str) -> Result<()> {
        for row in self.rows.drain(..) {
            let cells: Vec<String> = row.iter().zip(&self.columns).map(|(cell, column)| column.padded(cell)).collect();
            writeln!(out, "{indent}{}", cells.join("  ").trim_end())?;
        }
        Ok(())
    }

    pub fn write_html(&self, out: &mut impl Write) -> Result<()> {
        writeln!(out, "<table>")?;
        if let Some((header, body)) = self.rows.split_first() {
            writeln!(out, "<thead>{}</thead>", self.html_row("th", header))?;
            for row in body {
                writeln!(out, "{}", self.html_row("td", row))?;
            }
        }
        writeln!(out, "</table>")
    }

    fn html_row(&self, tag: &str, row: &[String]) -> String {
        let cells = row.iter().zip(&self.columns).map(|(cell, column)| {
            let class = if column.has_only_numbers { " class=\"number\"" } else { "" };
            format!("<{tag}{class}>{}</{tag}>", html_escaped(cell))
        });
        format!("<tr>{}</tr>", cells.collect::<String>())
    }
}

pub fn html_escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

#[test]
fn numbers_are_aligned_to_the_right_and_text_to_the_left() {
    let mut table = Table::new(&["point", "amount"]);
    table.row(["Výměník", "-1.50"]);
    table.row(["P", "1200.00"]);
    let mut out = Vec::new();
    table.write(&mut out, "").unwrap();
    assert_eq!(String::from_utf8(out).unwrap(), "point     amount\nVýměník    -1.50\nP        1200.00\n");
}
