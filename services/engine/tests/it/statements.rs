//! What is published when something changes, and which month's statement carries it.

use crate::driver::Driver;
use crate::inputs::*;
use meterflow_engine::Round;
use meterflow_model::Money;
use meterflow_statement::{Completeness, Statement};
use serde_json::{Value, json};

fn statement_of(driver: &Driver, customer: &str, period: &str) -> Statement {
    let held = driver.engine.held_lines("P", customer).unwrap();
    Statement::new(customer, period.parse().unwrap(), &driver.events).with_held(held)
}

fn statement(driver: &Driver, period: &str) -> Statement {
    statement_of(driver, "C", period)
}

fn balances<const N: usize>(driver: &Driver, periods: [&str; N]) -> [String; N] {
    periods.map(|period| statement(driver, period).totals.iter().map(|total| total.balance).sum::<Money>().to_string())
}

fn payments(driver: &Driver, period: &str) -> Vec<String> {
    let mut shown = Vec::new();
    for payment in statement(driver, period).payments {
        let due = payment.due.map_or("no day".into(), |due| due.to_string());
        shown.push(format!("{due}: {} {}", payment.amount, payment.what));
    }
    shown
}

/// 100 GJ in each month of 2017, at 300 with 15 % VAT: 34,500. There is no standing charge.
fn supplied(fields: Value) -> Driver {
    let readings = (0..12).map(|month| energy(format!("2017-{:02}-01", month + 1), 1000 + 100 * month));
    let readings = readings.chain([energy("2018-01-01", 2200)]);
    Driver::with_contract(with(json!({"standing": "none"}), fields), readings)
}

fn corrected(at: &str, gigajoules: i32) -> Value {
    with(energy(at, gigajoules), json!({"revision": 1}))
}

fn vat(percent: Value) -> Value {
    with(tariff(json!({})), json!({"vat_percent": percent}))
}

fn without_energy_price() -> Value {
    with(tariff(json!({})), json!({"prices": {"capacity_kw_year": 960}}))
}

/// 80 GJ are expected in each month.
fn with_advance(kind: &str) -> Value {
    json!({"advance": kind, "diagram": {"agreed_gj": vec![80; 12]}})
}

fn dispute(more: Value) -> Value {
    fact("dispute", with(json!({"period": "2017-02", "filed": "2017-03-05"}), more))
}

#[test]
fn a_corrected_vat_rate_is_a_revision_of_nothing_and_a_correction_of_the_vat() {
    let mut driver = supplied(json!({}));
    driver.close("2017-02-01").send([vat(json!(10))]).close("2017-02-01");
    assert_eq!((driver.last("energy").revision, driver.last("energy").delta), (2, Money::ZERO));
    driver.close("2017-03-01");
    // February is 30,000 × 1.10 - 30,000 × 5 %, and the year 60,000 × 1.10.
    assert_eq!(balances(&driver, ["2017-01", "2017-02", "2017"]), ["34500.00", "31500.00", "66000.00"]);
}

#[test]
fn a_rate_may_go_and_come_back_with_another_amount() {
    let mut driver = supplied(json!({"to": "2017-02-01"}));
    driver.close("2017-02-01").send([vat(Value::Null)]).close("2017-03-01");
    driver.send([vat(json!(21)), corrected("2017-01-01", 1010)]).close("2017-04-01");
    // February gives back 4,500. March is 27,000 × 1.21 - 30,000.
    let periods = ["2017-01", "2017-02", "2017-03", "2017"];
    assert_eq!(balances(&driver, periods), ["34500.00", "-4500.00", "2670.00", "32670.00"]);
    assert_eq!(payments(&driver, "2017-02"), ["2020-01-25: -4500.00 balance, to be refunded"]);
    assert_eq!(statement(&driver, "2017").totals[0].without_rate, Money::ZERO);
}

#[test]
fn another_currency_gives_the_first_back_with_its_vat() {
    let mut driver = supplied(json!({"to": "2017-02-01"}));
    let in_euros = with(tariff(json!({"energy_gj": 12})), json!({"currency": "EUR", "vat_percent": 20}));
    driver.close("2017-02-01").send([in_euros]).close("2017-03-01");
    let totals = statement(&driver, "2017-02").totals;
    // 100 × 12 × 1.20.
    assert_eq!([&totals[0], &totals[1]].map(|total| total.gross.to_string()), ["-34500.00", "1440.00"]);
}

#[test]
fn a_lifted_provisional_mark_is_a_correction_of_nothing() {
    let readings = [energy("2017-01-01", 0), energy("2017-01-21", 100)];
    let fields = json!({"terms": "pt-2008", "standing": "none"});
    let mut driver = Driver::with_contract(fields.clone(), readings);
    assert!(driver.close("2017-02-01").last("substitute").provisional);
    driver.send([contract(with(fields, json!({"overrides": {"silence": "allowed"}})))]).close("2017-02-01");
    let corrections = statement(&driver, "2017-02").corrections;
    assert_eq!((corrections[0].amount, corrections[0].provisional), (Money::ZERO, false));
}

#[test]
fn a_leavers_correction_is_on_the_month_that_closes_next() {
    let mut driver = supplied(json!({"to": "2017-02-01"}));
    driver.close("2017-07-01").send([corrected("2017-01-01", 1010)]).close("2017-10-01");
    // 10 GJ × 300 × 1.15.
    let periods = ["2017-01", "2017-02", "2017-07", "2017-09"];
    assert_eq!(balances(&driver, periods), ["34500.00", "0.00", "-3450.00", "0.00"]);
}

#[test]
fn a_late_correction_of_december_leaves_its_year_alone() {
    let mut driver = supplied(json!({"to": "2018-01-01"}));
    driver.close("2018-01-01").send([corrected("2018-01-01", 2210)]).close("2018-02-01");
    // 12 × 34,500, and 10 GJ × 300 × 1.15.
    assert_eq!(balances(&driver, ["2017", "2018-01", "2018"]), ["414000.00", "3450.00", "3450.00"]);
}

#[test]
fn a_close_that_a_restart_cuts_short_still_fills_its_own_month() {
    let mut driver = supplied(json!({}));
    driver.close("2017-02-01").send([json!({"type": "close", "until": "2017-03-01"})]);
    let close_until = driver.engine.close_requested();
    driver.engine.begin_round(Round { caught_up_at: driver.now, close_until, at_once: true });
    driver.restart();
    driver.close("2017-04-01");
    assert_eq!(balances(&driver, ["2017-02", "2017-03"]), ["34500.00", "34500.00"]);
}

#[test]
fn a_close_that_waits_out_a_burst_still_fills_its_own_month() {
    let mut driver = supplied(json!({}));
    driver.close("2017-02-01").send([json!({"type": "close", "until": "2017-03-01"})]);
    assert_eq!(driver.round_after(0), 0);
    driver.round_after(60_000);
    assert_eq!(balances(&driver, ["2017-02", "2017-03"]), ["34500.00", "0.00"]);
}

#[test]
fn a_month_from_the_15th_is_open_until_the_15th() {
    let readings = [energy("2017-01-15", 0), energy("2017-02-15", 100), energy("2017-03-15", 200)];
    let fields = json!({"from": "2017-01-15", "month_starts_on": 15, "standing": "none"});
    let mut driver = Driver::with_contract(fields, readings);
    driver.close("2017-02-01").close("2017-03-01").send([corrected("2017-01-15", 10)]).close("2017-03-01");
    driver.close("2017-03-15");
    // (100 - 10) GJ × 300 × 1.15.
    assert_eq!(balances(&driver, ["2017-01", "2017-02"]), ["34500.00", "31050.00"]);
}

#[test]
fn a_billed_month_stays_closed_though_its_contract_moves_it() {
    let mut driver = supplied(json!({}));
    driver.close("2017-03-01").send([contract(json!({"standing": "none", "month_starts_on": 15}))]);
    driver.close("2017-03-01").close("2017-03-15");
    assert_eq!(balances(&driver, ["2017-01", "2017-02"]), ["34500.00", "34500.00"]);
    assert!(!statement(&driver, "2017-03").corrections.is_empty());
}

#[test]
fn a_month_with_only_an_advance_sets_it_off() {
    let mut driver = supplied(with_advance("monthly"));
    driver.send([corrected("2017-02-01", 1000)]).close("2017-02-01").close("2017-03-01");
    // Each advance is 80 × 300 × 1.15 × 75 % = 20,700. February has 200 GJ.
    assert_eq!(balances(&driver, ["2017-01", "2017-02"]), ["-20700.00", "48300.00"]);
    assert_eq!(payments(&driver, "2017-01")[2], "no day: -20700.00 balance, to be refunded");
}

#[test]
fn a_back_dated_end_takes_back_lines_and_set_offs_on_the_next_statement() {
    let mut driver = supplied(with_advance("monthly"));
    let ended = contract(with(with_advance("monthly"), json!({"standing": "none", "to": "2017-02-01"})));
    driver.close("2017-03-01").send([ended]).close("2017-04-01");
    // 34,500 - 20,700.
    let periods = ["2017-01", "2017-02", "2017-03", "2017-04", "2017"];
    assert_eq!(balances(&driver, periods), ["13800.00", "13800.00", "-13800.00", "0.00", "13800.00"]);
}

#[test]
fn a_released_line_is_a_correction_and_its_month_no_longer_lists_it() {
    let mut driver = supplied(json!({}));
    driver.send([without_energy_price()]).close("2017-02-01");
    let january = statement(&driver, "2017-01");
    assert_eq!((january.completeness, january.is_empty()), (Completeness::Incomplete, false));
    assert_eq!(january.held[0].codes, ["energy"]);
    assert_eq!(driver.engine.points_of_customer("C").unwrap(), ["P"]);

    driver.send([tariff(json!({}))]).close("2017-03-01");
    assert_eq!(statement(&driver, "2017-01").completeness, Completeness::Complete);
    assert_eq!(balances(&driver, ["2017-01", "2017-02"]), ["0.00", "69000.00"]);
}

#[test]
fn a_hold_is_on_the_statement_of_each_payer_of_its_own_month() {
    let payers = json!([{"customer": "A", "capacity_kw": 100}, {"customer": "B", "capacity_kw": 300}]);
    let mut driver = supplied(json!({"customer": null, "payers": payers, "to": "2017-02-01"}));
    driver.send([contract(json!({"from": "2017-02-01"})), without_energy_price()]).close("2017-03-01");
    let held = |period| ["A", "B", "C"].map(|customer| !statement_of(&driver, customer, period).held.is_empty());
    assert_eq!(held("2017-01"), [true, true, false]);
    assert_eq!(held("2017-02"), [false, false, true]);
}

#[test]
fn a_held_advance_is_on_the_months_that_would_set_it_off() {
    for (kind, expected) in [("monthly", [true, true, false]), ("annual", [false, true, false])] {
        let mut driver = supplied(with(with_advance(kind), json!({"to": "2017-04-01"})));
        driver.send([vat(Value::Null)]).close("2017-05-01");
        let held = ["2017-01", "2017-03", "2017-04"].map(|period| !statement(&driver, period).held.is_empty());
        assert_eq!(held, expected, "{kind}");
    }
}

#[test]
fn a_late_dispute_changes_only_what_is_due_for_its_month() {
    let mut driver = supplied(json!({}));
    driver.send([corrected("2017-03-01", 1250)]).close("2017-03-01");
    driver.round_after(40 * meterflow_model::time::DAY);
    driver.send([dispute(json!({}))]).close("2017-04-01");
    // February has 150 GJ and March 50. January's 100 GJ give the provisional amount.
    assert_eq!(balances(&driver, ["2017-02", "2017-03"]), ["51750.00", "17250.00"]);
    let expected = ["2020-01-25: 34500.00 provisional amount for 2017-02, P", "no day: 17250.00 rest of 2017-02, P"];
    assert_eq!(payments(&driver, "2017-02"), expected);

    driver.send([dispute(json!({"resolved": true}))]).close("2017-05-01");
    assert_eq!(payments(&driver, "2017-02"), ["2020-01-25: 51750.00 balance"]);
    assert_eq!(balances(&driver, ["2017-04"]), ["34500.00"]);
}

#[test]
fn a_dispute_counts_the_months_advance_and_leaves_corrections_due() {
    let mut driver = supplied(with(with_advance("monthly"), json!({"to": "2017-03-01"})));
    driver.close("2017-02-01").send([corrected("2017-01-01", 1010), dispute(json!({}))]).close("2017-03-01");
    // January is now 90 GJ: 31,050, of which the advance has asked for 20,700. February is 34,500.
    let expected = [
        "2017-02-15: 20700.00 advance for 2017-02, P",
        "2020-01-25: 10350.00 provisional amount for 2017-02, P, less its advance",
        "2020-01-25: -3450.00 undisputed balance, to be refunded",
        "no day: 3450.00 rest of 2017-02, P",
    ];
    assert_eq!(payments(&driver, "2017-02"), expected);
}

#[test]
fn a_later_correction_to_a_disputed_month_is_deferred_too() {
    let mut driver = supplied(json!({}));
    driver.send([dispute(json!({}))]).close("2017-03-01");
    driver.send([corrected("2017-03-01", 1250)]).close("2017-04-01");
    // 50 GJ move from March to February.
    let expected =
        ["2020-01-25: 17250.00 undisputed balance", "no day: 17250.00 correction to the disputed 2017-02, P"];
    assert_eq!(payments(&driver, "2017-03"), expected);
}

#[test]
fn a_month_that_is_cut_anew_is_not_billed_twice_while_its_first_part_is_held() {
    let mut driver = supplied(json!({}));
    driver.close("2017-02-01");
    let first_part = contract(json!({"standing": "none", "tariff": "unknown"}));
    driver.send([first_part, contract(json!({"standing": "none", "from": "2017-01-10"}))]).close("2017-02-01");
    assert_eq!(balances(&driver, ["2017"]), ["34500.00"]);

    driver.send([with(tariff(json!({"energy_gj": 610})), json!({"id": "unknown"}))]).close("2017-02-01");
    // Nine of the 31 days cost 310 more for each GJ: (30,000 + 100 × 9 × 10) × 1.15
    assert_eq!(balances(&driver, ["2017"]), ["44850.00"]);
}

#[test]
fn a_corrected_contract_is_the_only_reason_for_its_corrections() {
    let mut driver = supplied(json!({}));
    driver.close("2017-02-01").send([contract(json!({"standing": "none", "to": "2017-01-20"}))]).close("2017-02-01");
    assert_eq!(driver.last("energy").reason, "a new, corrected or withdrawn contract");
}
