//! Short stories of one customer's events, and the statements that they give.
#![allow(clippy::unwrap_used)]

use meterflow_model::events::{BillingEvent, Explanation, LineKind, Placement};
use meterflow_model::{Fixed, Period};
use meterflow_statement::{Entry, Statement};

/// The first revision of a line, with VAT at 15 %. It names no statement, like those of an earlier release.
fn line(code: &str, period: &str, amount: &str, issued_on: &str) -> BillingEvent {
    let period: Period = period.parse().unwrap();
    BillingEvent {
        id: format!("P/{period}/{code}#1"),
        line: format!("P/{period}/{code}"),
        revision: 1,
        point: "P".into(),
        customer: "C".into(),
        period,
        from: period.days().from,
        to: period.days().to,
        kind: LineKind::Charge,
        code: code.into(),
        quantity: Some(Fixed::ONE),
        unit: Some("GJ".into()),
        unit_price: amount.parse().ok(),
        currency: "CZK".into(),
        amount: amount.parse().unwrap(),
        delta: amount.parse().unwrap(),
        vat_percent: Some(Fixed::whole(15)),
        provisional: false,
        issued_at: format!("{issued_on}T00:00:00Z").parse().unwrap(),
        due: None,
        reason: String::new(),
        explanation: Explanation::default(),
    }
}

fn revised(earlier: &BillingEvent, amount: &str, issued_on: &str) -> BillingEvent {
    let newer = line(&earlier.code, &earlier.period.to_string(), amount, issued_on);
    BillingEvent { revision: earlier.revision + 1, delta: newer.amount - earlier.amount, ..newer }
}

fn advance(period: &str, amount: &str, due: &str) -> BillingEvent {
    let due = due.parse().ok();
    BillingEvent { kind: LineKind::Advance, due, ..line("advance", period, amount, "2017-01-01") }
}

fn on_statement(month: &str, event: BillingEvent) -> BillingEvent {
    event.placed(Placement { month: month.parse().unwrap(), corrects: None, moved_from: None })
}

fn gross(period: &str, events: &[BillingEvent]) -> String {
    statement(period, events).totals[0].gross.to_string()
}

fn statement(period: &str, events: &[BillingEvent]) -> Statement {
    Statement::new("C", period.parse().unwrap(), events)
}

fn amounts(entries: &[Entry]) -> Vec<String> {
    entries.iter().map(|entry| entry.amount.to_string()).collect()
}

/// January is billed at 100 and revised to 130 before February is billed at 200.
fn revised_january() -> [BillingEvent; 3] {
    let january = line("energy", "2017-01", "100", "2017-02-01");
    let revision = revised(&january, "130", "2017-02-10");
    [january, revision, line("energy", "2017-02", "200", "2017-03-01")]
}

#[test]
fn a_statement_that_has_gone_out_does_not_change() {
    let january = statement("2017-01", &revised_january());
    assert_eq!(amounts(&january.lines), ["100.00"]);
    assert_eq!(amounts(&january.later_corrections), ["30.00"]);
    assert_eq!(january.totals[0].net.to_string(), "100.00");
}

#[test]
fn a_late_revision_is_a_correction_in_the_next_month_and_has_no_quantity() {
    let february = statement("2017-02", &revised_january());
    assert_eq!(amounts(&february.lines), ["200.00"]);
    assert_eq!(amounts(&february.corrections), ["30.00"]);
    assert_eq!(february.corrections[0].quantity, None);
    assert_eq!(february.totals[0].net.to_string(), "230.00");
}

#[test]
fn a_year_has_each_line_at_its_newest_amount() {
    let year = statement("2017", &revised_january());
    assert_eq!(amounts(&year.lines), ["130.00", "200.00"]);
    assert_eq!(year.corrections, []);
}

#[test]
fn a_years_line_goes_with_december() {
    let events = [line("overrun", "2017", "500", "2018-01-01")];
    assert!(statement("2017-11", &events).is_empty());
    assert_eq!(amounts(&statement("2017-12", &events).lines), ["500.00"]);
}

#[test]
fn another_customers_lines_are_passed_over() {
    let events = [BillingEvent { customer: "D".into(), ..line("energy", "2017-01", "100", "2017-02-01") }];
    assert!(statement("2017-01", &events).is_empty());
}

#[test]
fn vat_is_rounded_once_for_each_rate() {
    // On each line it would be 0.015, which rounds to 0.02.
    let events = [line("energy", "2017-01", "0.10", "2017-02-01"), line("medium", "2017-01", "0.10", "2017-02-01")];
    assert_eq!(statement("2017-01", &events).totals[0].vat[0].amount.to_string(), "0.03");
}

#[test]
fn a_penalty_does_not_lack_a_rate() {
    let with_no_rate =
        |code, kind, amount| BillingEvent { kind, vat_percent: None, ..line(code, "2017-01", amount, "2017-02-01") };
    let events = [with_no_rate("energy", LineKind::Charge, "100"), with_no_rate("fine", LineKind::Penalty, "7")];
    let total = &statement("2017-01", &events).totals[0];
    assert_eq!(total.without_rate.to_string(), "100.00");
    assert_eq!(total.gross.to_string(), "107.00");
}

#[test]
fn an_advance_is_set_off_and_the_next_one_announced() {
    let events = [
        advance("2017-02", "160", "2017-02-15"),
        advance("2017-01", "150", "2017-01-15"),
        line("energy", "2017-01", "100", "2017-02-01"),
    ];
    let payments = statement("2017-01", &events).payments;
    let payments: Vec<_> = payments.iter().map(|payment| format!("{}: {}", payment.what, payment.amount)).collect();
    assert_eq!(
        payments,
        ["advance for 2017-01, P: 150.00", "advance for 2017-02, P: 160.00", "balance, to be refunded: -35.00"]
    );
}

#[test]
fn a_revision_that_names_its_statement_moves_none_that_does_not() {
    let [january, revision, _] = revised_january();
    let events = [january, revision, on_statement("2017-05", line("energy", "2017-05", "200", "2017-06-01"))];
    assert_eq!(amounts(&statement("2017-02", &events).corrections), ["30.00"]);
    assert_eq!(statement("2017-05", &events).corrections, []);
}

#[test]
fn the_next_revision_makes_up_for_vat_that_an_earlier_release_left_out() {
    let at_10 = |event| BillingEvent { vat_percent: Some(Fixed::whole(10)), ..event };
    let first = line("energy", "2017-01", "100", "2017-02-01");
    let second = at_10(revised(&first, "130", "2017-02-10"));
    let third = on_statement("2017-03", at_10(revised(&second, "140", "2017-03-10")));
    let events = [first, second, third];
    // 100 × 1.15 and 30 × 1.10 were sent. The line comes to 140 × 1.10.
    let totals = ["2017-01", "2017-02", "2017-03", "2017"].map(|period| gross(period, &events));
    assert_eq!(totals, ["115.00", "33.00", "6.00", "154.00"]);
}

#[test]
fn a_line_that_the_terms_free_of_vat_does_not_lack_a_rate() {
    let damages = BillingEvent { vat_percent: None, ..line("damages", "2017-01", "100", "2017-02-01") };
    let total = &statement("2017-01", &[on_statement("2017-01", damages.freed_of_vat())]).totals[0];
    assert_eq!([total.without_rate.to_string(), total.gross.to_string()], ["0.00", "100.00"]);
}

#[test]
fn a_years_line_that_comes_early_is_a_line_of_that_month_and_one_that_comes_late_a_correction() {
    let first = on_statement("2017-03", line("overrun", "2017", "500", "2017-04-01"));
    let late = Placement { month: "2017-07".parse().unwrap(), corrects: "2017-03".parse().ok(), moved_from: None };
    let second = revised(&first, "450", "2017-07-10").placed(late);
    let events = [first, second];
    assert_eq!(amounts(&statement("2017-03", &events).lines), ["500.00"]);
    assert_eq!(amounts(&statement("2017-03", &events).later_corrections), ["-50.00"]);
    assert_eq!(amounts(&statement("2017-07", &events).corrections), ["-50.00"]);
    assert!(statement("2017-12", &events).is_empty());
}

#[test]
fn an_advance_that_moves_takes_along_what_was_waiting() {
    let first = advance("2017", "900", "2017-01-25");
    let second = BillingEvent { kind: LineKind::Advance, ..revised(&first, "900", "2017-04-01") };
    let moved = Placement { month: "2017-03".parse().unwrap(), corrects: None, moved_from: "2017-12".parse().ok() };
    let events = [first, second.placed(moved)];
    assert_eq!(amounts(&statement("2017-03", &events).advances), ["900.00"]);
    assert!(statement("2017-12", &events).is_empty());
}
