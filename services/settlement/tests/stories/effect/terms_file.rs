//! The keys that every rule of a terms file may have, and the faults of a file.

use crate::builder::*;
use meterflow_settlement::Terms;

const HEAD: &str = "id = 'own'\ntitle = 'Made up'\ncurrency = 'CZK'\ntime_zone = 'Europe/Prague'\n";

fn penalty_with(keys: &str) -> String {
    let constants = "fines = { door = 100, theft = { water = 900 } }\nfined_at_cost = []\npassed_on = ['visit']";
    format!("[[rule]]\nuse = 'penalty'\nclause = '7'\n{constants}\n{keys}")
}

/// A fine and a cost that is passed on, on a tariff with VAT at 15 %.
fn billed_with(keys: &str) -> Bills {
    let time = at("2017-01-10 08:00");
    Story::veolia()
        .own_terms(&penalty_with(keys))
        .fact("incident", json!({"kind": "door", "time": time}))
        .fact("incident", json!({"kind": "visit", "time": time, "amount": 50}))
        .close("2017-02-01")
}

fn rates_with(keys: &str) -> [String; 2] {
    let bills = billed_with(keys);
    let rate = |code| bills.line(code, "2017-01").vat_percent;
    ["penalty", "passed_on_cost"].map(|code| rate(code).map_or("none".into(), |rate| rate.to_string()))
}

fn faults(text: &str) -> Vec<String> {
    Terms::faults_in(&format!("{HEAD}{text}")).iter().map(|(line, fault)| format!("{line}: {fault}")).collect()
}

#[test]
fn a_line_cites_the_clause_of_its_case_or_else_the_usual_one() {
    let bills = billed_with("clauses = { visit = '7.2' }");
    assert_eq!(bills.line("passed_on_cost", "2017-01").explanation.clause, "7.2");
    assert_eq!(bills.line("penalty", "2017-01").explanation.clause, "7");
}

#[test]
fn vat_is_the_tariffs_or_none_or_a_rate_for_all_codes_or_for_one() {
    assert_eq!(rates_with(""), ["none", "15"]);
    assert_eq!(rates_with("vat = 'none'"), ["none", "none"]);
    assert_eq!(rates_with("vat = 'tariff'"), ["15", "15"]);
    assert_eq!(rates_with("vat = 21"), ["21", "21"]);
    assert_eq!(rates_with("vat = { passed_on_cost = 21 }"), ["none", "21"]);
}

#[test]
fn a_bad_clause_or_vat_is_refused_at_its_line() {
    for (keys, fault) in [
        ("clauses = '7.2'", "clauses`: must be a table of texts"),
        ("clauses = { visit = 7 }", "clauses`: must be a table of texts"),
        ("clauses = { vist = '7.2' }", "clauses.vist`: unknown case `vist`; did you mean `visit`?"),
        ("vat = 101", "vat`: must be"),
        ("vat = -1", "vat`: must be"),
        ("vat = 'exempt'", "vat`: must be"),
        ("vat = { penalti = 21 }", "vat`: unknown code `penalti`; did you mean `penalty`?"),
    ] {
        let found = faults(&format!("plausible_multiple = 20\n{}", penalty_with(keys)));
        assert_says(found, &[&format!("12: field `rule[0].{fault}")]);
    }
    let without_lines = "plausible_multiple = 20\n[[rule]]\nuse = 'price_indexing'\nclause = '1'\nvat = 21";
    assert_says(faults(without_lines), &["9: field `rule[0].vat`: has no effect"]);
}

#[test]
fn every_value_out_of_range_is_reported() {
    let text = "plausible_multiple = 0\npayment_days = 9999\n[[rule]]\nuse = 'overrun_annual'\nclause = '1'\n\
                watched_months = [1, 1]\nfactor_cap = -3\nexcused_hours = 5\n[[rule]]\nuse = 'enrgy'";
    let expected = [
        "5: field `plausible_multiple`",
        "6: field `payment_days`",
        "10: field `rule[0].watched_months`",
        "11: field `rule[0].factor_cap`",
        "14: field `rule[1].use`",
    ];
    assert_says(faults(text), &expected);
}

#[test]
fn a_fine_for_another_medium_is_a_fault_and_a_notice() {
    let story = || {
        Story::veolia()
            .contract(json!({"medium": "steam", "standing": null}))
            .own_terms(&format!("[[rule]]\nuse = 'energy'\nclause = '1'\n{}", penalty_with("")))
            .fact("incident", json!({"id": "f", "kind": "theft", "time": at("2017-01-10 08:00")}))
            .heat("2017-01", 100)
    };
    assert_eq!(story().faulty_fields(), ["kind"]);
    story().close("2017-02-01").assert_only_notice("no_fine:f", "where the medium is steam");
}
