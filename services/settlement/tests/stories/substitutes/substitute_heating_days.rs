//! Veolia 6.2, PT B §5(2): unmeasured time is billed from a month with like weather, or else from the declared loads.

use crate::builder::*;

/// There is no earlier month.
fn silent_for_the_last_ten_days_of_january(story: Story) -> Bills {
    story.heat("2017-01-01..2017-01-22", 210).close("2017-02-01")
}

/// January used 100 GJ, on heating days at 0 °C. February is at −4 °C, and its last ten days are unmeasured.
fn after_a_january_with_heating(story: Story, span: &str) -> Bills {
    story
        .weather("2017-01", 15)
        .weather(span, 0)
        .weather("2017-02", -4)
        .heat("2017-01", 100)
        .heat("2017-02-01..2017-02-19", 200)
        .close("2017-03-01")
}

/// January used 10 GJ a day at 0 °C, and February 6 at 10 °C. The last ten days of March are unmeasured.
fn march_at(celsius: i32) -> Story {
    Story::veolia()
        .weather("2017-01", 0)
        .weather("2017-02", 10)
        .weather("2017-03", celsius)
        .heat("2017-01", 310)
        .heat("2017-02", 168)
        .heat("2017-03-01..2017-03-22", 170)
}

/// The declared load gives 0.1 MW × 16 × 3.6 = 5.76 GJ a day.
fn hot_water(story: Story) -> Story {
    story.contract(json!({"use": "hot_water"}))
}

/// Nothing is measured after 10 September, and the station does not say which days are heating days.
fn september_cooling_on_the_27th_to(celsius: i32) -> Bills {
    Story::veolia()
        .contract(json!({"from": "2017-09-01"}))
        .temperatures("2017-08-30..2017-09-27", 15)
        .temperatures("2017-09-27..2017-10-01", celsius)
        .heat("2017-09-01..2017-09-11", 10)
        .close("2017-10-01")
}

/// The same station, in a month that is heated from its start. Nothing is measured after 20 September.
fn september_warming_on_the_20th_to(celsius: i32) -> Story {
    Story::veolia()
        .contract(json!({"from": "2017-09-01"}))
        .temperatures("2017-08-30..2017-09-20", 4)
        .temperatures("2017-09-20..2017-10-01", celsius)
        .heat("2017-09-01..2017-09-21", 140)
}

#[test]
fn a_month_that_is_wholly_measured_has_no_substitute() {
    Story::veolia().heat("2017-01", 310).close("2017-02-01").assert_nothing("substitute", "2017-01");
}

#[test]
fn with_no_earlier_month_heating_goes_by_its_declared_load() {
    let bills = silent_for_the_last_ten_days_of_january(Story::veolia().weather("2017-01", 4));
    // 0.3 MW × (20 − 4) / (20 + 12) × 3.6 × 16 h × 10 × 0.8 = 69.12 GJ, × 300
    assert_eq!(bills.amount("substitute", "2017-01"), "20,736.00");
}

#[test]
fn a_building_that_is_no_warmer_than_its_design_temperature_is_held() {
    let temperatures = json!({"indoor_temp_c": 5, "overrides": {"design_temp_c": 5}});
    let bills = silent_for_the_last_ten_days_of_january(Story::veolia().contract(temperatures).weather("2017-01", 4));
    bills.assert_held("substitute", "2017-01", "design_temp_c");
}

#[test]
fn mixed_use_adds_the_declared_hot_water() {
    for terms in [Story::veolia, Story::pt] {
        let bills =
            silent_for_the_last_ten_days_of_january(terms().contract(json!({"use": "mixed"})).weather("2017-01", 4));
        // (69.12 + 0.1 MW × 16 h × 3.6 × 10) × 300
        assert_eq!(bills.amount("substitute", "2017-01"), "38,016.00");
    }
}

#[test]
fn the_contract_may_give_its_own_indoor_temperature_and_hours() {
    let story = Story::veolia().contract(json!({"indoor_temp_c": 18, "heating_hours": 24})).weather("2017-01", 3);
    // 0.3 MW × (18 − 3) / (18 + 12) × 3.6 × 24 h × 10 × 0.8 = 103.68 GJ, × 300
    assert_eq!(silent_for_the_last_ten_days_of_january(story).amount("substitute", "2017-01"), "31,104.00");
}

#[test]
fn days_at_13_degrees_do_not_start_the_heating() {
    september_cooling_on_the_27th_to(13).assert_nothing("substitute", "2017-09");
}

#[test]
fn two_days_at_12_degrees_start_the_heating_on_the_third() {
    // The 29th and the 30th: 0.3 MW × (20 − 12) / 32 × 3.6 × 16 h × 2 × 0.8 = 6.912 GJ, × 300
    assert_eq!(september_cooling_on_the_27th_to(12).amount("substitute", "2017-09"), "2,073.60");
}

#[test]
fn days_at_13_degrees_do_not_stop_the_heating() {
    // All ten days: 0.3 MW × (20 − 13) / 32 × 3.6 × 16 h × 10 × 0.8 = 30.24 GJ, × 300
    assert_eq!(september_warming_on_the_20th_to(13).close("2017-10-01").amount("substitute", "2017-09"), "9,072.00");
}

#[test]
fn two_days_at_14_degrees_stop_the_heating_on_the_third() {
    // Only the 21st: 0.3 MW × (20 − 14) / 32 × 3.6 × 16 h × 0.8 = 2.592 GJ, × 300
    assert_eq!(september_warming_on_the_20th_to(14).close("2017-10-01").amount("substitute", "2017-09"), "777.60");
}

#[test]
fn one_day_at_12_degrees_resumes_the_heating_on_the_next() {
    let bills = september_warming_on_the_20th_to(14).temperatures("2017-09-29", 12).close("2017-10-01");
    // The 21st and the 30th: 2 × 2.592 × 300
    assert_eq!(bills.amount("substitute", "2017-09"), "1,555.20");
}

#[test]
fn without_the_weather_the_line_is_held() {
    silent_for_the_last_ten_days_of_january(Story::veolia()).assert_held("substitute", "2017-01", "weather");
}

#[test]
fn a_month_with_ten_heating_days_is_comparable() {
    for terms in [Story::veolia, Story::pt] {
        // 100 / 10 × (20 + 4) / (20 − 0) × 10 = 120 GJ, × 300
        assert_eq!(
            after_a_january_with_heating(terms(), "2017-01-22..2017-02-01").amount("substitute", "2017-02"),
            "36,000.00"
        );
    }
}

#[test]
fn a_month_with_nine_heating_days_is_not_comparable() {
    for terms in [Story::veolia, Story::pt] {
        // 0.3 MW × (20 + 4) / 32 × 3.6 × 16 h × 10 × 0.8 = 103.68 GJ, × 300
        assert_eq!(
            after_a_january_with_heating(terms(), "2017-01-23..2017-02-01").amount("substitute", "2017-02"),
            "31,104.00"
        );
    }
}

#[test]
fn the_month_nearest_in_temperature_is_compared() {
    // January: 10 × (20 − 4) / (20 − 0) × 10 = 80 GJ, × 300
    assert_eq!(march_at(4).close("2017-04-01").amount("substitute", "2017-03"), "24,000.00");
}

#[test]
fn of_two_months_as_near_the_later_is_compared() {
    // February: 6 × (20 − 5) / (20 − 10) × 10 = 90 GJ, × 300
    assert_eq!(march_at(5).close("2017-04-01").amount("substitute", "2017-03"), "27,000.00");
}

#[test]
fn an_operator_may_pin_the_month() {
    let bills = march_at(4)
        .fact("substitute_basis", json!({"period": "2017-03", "comparable_month": "2017-02"}))
        .close("2017-04-01");
    // 6 × (20 − 4) / (20 − 10) × 10 = 96 GJ, × 300
    assert_eq!(bills.amount("substitute", "2017-03"), "28,800.00");
}

#[test]
fn an_agreed_quantity_overrides_the_formula() {
    let bills = march_at(4).fact("substitute_basis", json!({"period": "2017-03", "quantity": 50})).close("2017-04-01");
    // 50 × 300
    assert_eq!(bills.amount("substitute", "2017-03"), "15,000.00");
}

#[test]
fn mixed_use_takes_its_hot_water_from_a_month_with_no_heating() {
    let bills = Story::veolia()
        .contract(json!({"from": "2017-08-01", "use": "mixed"}))
        .weather("2017-08", 20)
        .weather("2017-09", 10)
        .weather("2017-10", 5)
        .heat("2017-08", 62)
        .heat("2017-09", 360)
        .heat("2017-10-01..2017-10-22", 350)
        .close("2017-11-01");
    // August gives 2 GJ a day: (360 − 60) / 30 × (20 − 5) / (20 − 10) × 10 + 2 × 10 = 170 GJ, × 300
    assert_eq!(bills.amount("substitute", "2017-10"), "51,000.00");
}

#[test]
fn a_comparable_month_that_used_less_than_its_hot_water_had_no_heating() {
    let bills = Story::veolia()
        .contract(json!({"from": "2017-08-01", "use": "mixed"}))
        .weather("2017-08", 20)
        .weather("2017-09-01..2017-11-01", 10)
        .heat("2017-08", 310)
        .heat("2017-09", 299)
        .heat("2017-10-01..2017-10-22", 350)
        .close("2017-11-01");
    // August gives 10 GJ a day, which is more than September used: 0 + 10 × 10 = 100 GJ, × 300
    assert_eq!(bills.amount("substitute", "2017-10"), "30,000.00");
}

#[test]
fn hot_water_follows_its_latest_month_for_24_months_and_then_the_declared_load() {
    let bills =
        hot_water(Story::veolia()).contract(json!({"from": "2015-01-01"})).heat("2015-01", 62).close("2017-03-01");
    // 2 × 31 × 300, and then 5.76 × 28 × 300
    assert_eq!(bills.amount("substitute", "2017-01"), "18,600.00");
    assert_eq!(bills.amount("substitute", "2017-02"), "48,384.00");
}

#[test]
fn two_later_months_leave_hot_water_at_the_declared_load() {
    for terms in [Story::veolia, Story::pt] {
        let bills = hot_water(terms()).heat_each_day("2017-01-11..2017-05-01", 2).close("2017-04-01");
        // 5.76 × 10 × 300
        assert_eq!(bills.amount("substitute", "2017-01"), "17,280.00");
    }
}

#[test]
fn three_later_months_give_their_daily_mean() {
    for terms in [Story::veolia, Story::pt] {
        let bills = hot_water(terms()).heat_each_day("2017-01-11..2017-05-01", 2).close("2017-05-01");
        // 2 × 10 × 300
        assert_eq!(bills.amount("substitute", "2017-01"), "6,000.00");
    }
}

#[test]
fn days_with_no_supply_are_left_out() {
    let story = hot_water(Story::veolia())
        .fact("supply_fault", json!({"from": at("2017-01-22"), "to": at("2017-01-23")}))
        .fact("supply_break", json!({"from": at("2017-01-25"), "to": at("2017-01-28")}));
    // 5.76 × (10 − 1 − 3) × 300
    assert_eq!(silent_for_the_last_ten_days_of_january(story).amount("substitute", "2017-01"), "10,368.00");
}

#[test]
fn mere_silence_is_provisional_under_pt_but_not_under_veolia() {
    let is_provisional =
        |story| silent_for_the_last_ten_days_of_january(hot_water(story)).line("substitute", "2017-01").provisional;
    assert!(is_provisional(Story::pt()));
    assert!(!is_provisional(Story::veolia()));
}
