//! Redoes a line's sum from what is printed for people, and from nothing else.

use crate::calculator::{Row, assert_rows_give};
use meterflow_model::events::BillingEvent;
use meterflow_text::{Factors, multiplies_out, write_explanation};

/// What comes before the rest of a wrapped paragraph.
const WRAPPED: &str = "\n            ";

pub fn recompute(event: &BillingEvent) {
    let mut printed = Vec::new();
    write_explanation(&mut printed, event, &[event]).unwrap();
    let printed = String::from_utf8(printed).unwrap();
    let mut blocks = printed.split("\n\n");

    let head = blocks.next().unwrap().replace(WRAPPED, " ");
    let before_currency = head.split_once(&format!(" {} (revision", event.currency)).unwrap().0;
    let amount = before_currency.split_whitespace().last().unwrap().parse().unwrap();
    let formula = head.lines().find_map(|line| line.strip_prefix("  Amount:")).unwrap();
    let rows = match blocks.find(|block| block.starts_with("  input ")) {
        Some(table) => rows_of(table),
        None => Vec::new(),
    };
    assert_rows_give(amount, formula, &rows, &printed);
    check_table_cells(event);
}

fn rows_of(table: &str) -> Vec<Row<'_>> {
    let (header, body) = table.split_once('\n').unwrap();
    let last_column = header.find("what it is").unwrap();
    let mut rows = Vec::new();
    for line in body.lines() {
        let mut words = line.split_whitespace();
        let name = words.next().unwrap();
        let value = words.next().unwrap().parse().unwrap();
        let what_it_is = line.char_indices().nth(last_column).map_or("", |(start, _)| &line[start..]);
        let formula = what_it_is.strip_prefix("= ").map(|rest| rest.split_once(':').unwrap().0);
        rows.push(Row { name, value, formula });
    }
    rows
}

/// Where the amount is the quantity times the price, it is so in a table too.
fn check_table_cells(event: &BillingEvent) {
    let (Some(quantity), Some(unit_price)) = (event.quantity, event.unit_price) else { return };
    let cells = Factors::of(event.quantity, event.unit_price);
    assert_eq!(
        multiplies_out(cells.quantity.parse().unwrap(), cells.unit_price.parse().unwrap(), event.amount),
        multiplies_out(quantity, unit_price, event.amount),
        "{}: {cells:?}",
        event.id
    );
}
