//! A peak in the hours after a supply fault does not count, by the terms that are in force then.

use crate::builder::*;

fn excusing(hours: u32) -> String {
    format!(
        "[[rule]]\nuse = 'energy'\nclause = '1'\n[[rule]]\nuse = 'overrun_annual'\nclause = '2'\n\
             watched_months = [1, 2, 12]\nfactor_cap = 3\nexcused_hours = {hours}"
    )
}

/// The terms excuse five hours at first, and from February so many. A peak comes seven hours after a fault in February.
fn with_later_terms_excusing(hours: u32) -> Bills {
    let head = "id = 'own'\ntitle = 'Made up'\ncurrency = 'CZK'\ntime_zone = 'Europe/Prague'\nplausible_multiple = 20";
    let toml = format!("{head}\n{}", excusing(hours));
    Story::veolia()
        .own_terms(&excusing(5))
        .record(json!({"type": "terms", "id": "own", "from": "2017-02-01", "toml": toml}))
        .heat("2017", 3000)
        .fact("supply_fault", json!({"from": at("2017-02-10 00:00"), "to": at("2017-02-10 01:00")}))
        .peak("2017-02-10 08:15", 500)
        .close("2018-01-01")
}

#[test]
fn the_hours_are_those_of_the_terms_at_the_fault() {
    with_later_terms_excusing(8).assert_nothing("capacity_overrun", "2017");
    // 100 × 960 × 1.25
    assert_eq!(with_later_terms_excusing(6).amount("capacity_overrun", "2017"), "120,000.00");
}
