//! A waiver takes away the lines that it names, and is noticed if there are none.

use crate::builder::*;

fn waived(story: Story, fields: Value) -> Story {
    story.fact("waiver", merged(json!({"id": "w", "reason": "goodwill"}), fields))
}

fn january() -> Story {
    Story::veolia().heat("2017-01", 100)
}

fn incident(story: Story, id: &str, kind: &str) -> Story {
    story.fact("incident", json!({"id": id, "kind": kind, "time": at("2017-01-10 08:00")}))
}

#[track_caller]
fn assert_noticed(story: Story, waiver: Value, until: &str, words: &str) {
    waived(story, waiver).close(until).assert_only_notice("unmatched_waiver:w", words);
}

/// Of 7,000 and 5,000, the second stays.
#[test]
fn a_waiver_of_one_line_leaves_the_others_of_its_code() {
    let story = incident(incident(january(), "door", "access_denied"), "meter", "meter_damaged");
    let bills = waived(story, json!({"line": "P/C/2017-01/penalty/door"})).close("2017-02-01");
    assert_eq!(bills.amount("penalty", "2017-01"), "5,000.00");
    bills.assert_no_notice();
}

/// B's own meter shows 50 GJ at 30.
#[test]
fn a_waiver_of_one_payers_line_moves_nothing_to_the_others() {
    let story = Story::polish_group().heat("2017-01", 200);
    let bills = waived(story, json!({"line": "P/A/2017-01/energy/heat_a"})).close("2017-02-01");
    assert_eq!(bills.amount("energy", "2017-01"), "1,500.00");
    bills.assert_no_notice();
}

/// 30 % of 100 × 300 stay.
#[test]
fn one_part_of_a_building_can_be_waived() {
    let story = january().contract(json!({"residential_percent": 70}));
    let bills = waived(story, json!({"line": "P/C/2017-01/energy/residential"})).close("2017-02-01");
    assert_eq!(bills.amount("energy", "2017-01"), "9,000.00");
}

#[test]
fn a_waiver_of_one_line_lifts_no_hold_and_is_not_noticed_while_it_lasts() {
    let story = || incident(january(), "test", "meter_test_unfounded");
    let bills = waived(story(), json!({"line": "P/C/2017-01/penalty/test"})).close("2017-02-01");
    bills.assert_held("penalty", "2017-01", "`amount`");
    bills.assert_no_notice();

    let bills = waived(story(), json!({"period": "2017-01", "code": "penalty"})).close("2017-02-01");
    bills.assert_nothing("penalty", "2017-01");
    bills.assert_no_notice();
}

#[test]
fn heat_that_flowed_before_the_contract_can_be_waived() {
    let story = Story::veolia().heat("2016-12", 100).heat("2017-01", 100);
    waived(story, json!({"period": "2016-12", "code": "energy"})).close("2017-02-01").assert_no_notice();
}

#[test]
fn a_waiver_that_matches_nothing_is_noticed_with_the_nearest_thing() {
    for (waiver, words) in [
        (json!({"period": "2017-01", "code": "standng"}), "did you mean `standing`?"),
        (json!({"period": "2017-01", "code": "penalty"}), "2017-01 has no `penalty` line"),
        (json!({"period": "2017-01", "code": "capacity_overrun"}), "its period is 2017, not 2017-01"),
        (json!({"period": "2017-01", "code": "energy", "customer": "D"}), "did you mean `C`?"),
        (json!({"line": "P/C/2017-01/energy/main"}), "did you mean `P/C/2017-01/energy`?"),
        (json!({"period": "2016-01", "code": "energy"}), "the nearest is in force from 2017-01-01 on"),
        (json!({"period": "2016", "code": "capacity_overrun"}), "no contract covers the point in 2016"),
        (json!({"period": "2017-01", "code": "energy", "point": "Q"}), "the point `Q` has no contract"),
    ] {
        assert_noticed(january(), waiver, "2017-02-01", words);
    }
}

#[test]
fn a_waiver_for_a_year_is_judged_when_the_year_closes() {
    let year = || Story::veolia().heat("2017", 1200);
    let overrun = || json!({"period": "2017", "code": "capacity_overrun"});
    waived(year(), overrun()).close("2017-12-01").assert_no_notice();
    assert_noticed(year(), overrun(), "2018-01-01", "2017 has no `capacity_overrun` line");
    waived(year().peak("2017-01-10 08:15", 500), overrun()).close("2018-01-01").assert_no_notice();
    assert_noticed(year(), json!({"period": "2017", "code": "energy"}), "2018-01-01", "is a line of a month");
}

#[test]
fn a_waiver_waits_for_a_month_that_starts_on_the_15th() {
    let story = || Story::veolia().contract(json!({"month_starts_on": 15})).heat("2017-01-01..2017-03-01", 100);
    let energy = || json!({"period": "2017-01", "code": "energy"});
    waived(story(), energy()).close("2017-02-01").assert_no_notice();
    waived(story(), energy()).close("2017-02-15").assert_no_notice();
    assert_noticed(story(), json!({"period": "2017-01", "code": "penalty"}), "2017-02-15", "has no `penalty`");
}

#[test]
fn a_monthly_advance_is_found_among_the_lines_of_its_year() {
    let advance = || json!({"period": "2017-01", "code": "advance"});
    let bills = waived(january().contract(json!({"advance": "monthly"})), advance()).close("2017-02-01");
    bills.assert_nothing("advance", "2017-01");
    bills.assert_no_notice();
    assert_noticed(january().contract(json!({"advance": "annual"})), advance(), "2017-02-01", "has no `advance`");
}

#[test]
fn a_correction_that_still_matches_nothing_has_a_notice_of_its_own() {
    let bills = waived(january(), json!({"period": "2017-01", "code": "x", "revision": 2})).close("2017-02-01");
    assert_eq!(bills.notices(), ["unmatched_waiver:w:2"]);
}
