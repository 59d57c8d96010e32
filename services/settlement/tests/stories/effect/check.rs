//! What `meterflow check` says of tariffs, contracts and other facts.

use crate::builder::*;

#[test]
fn the_usual_contracts_are_sound() {
    for story in [Story::veolia(), Story::pt().on_quantity_rate(), Story::polish(), Story::polish_group(), Story::gas()]
    {
        assert_says(story.remarks(), &[]);
    }
}

#[test]
fn a_misspelt_price_is_one_fault_for_all_its_contracts() {
    let other_point = json!({"point": "Q"});
    let story = Story::veolia().prices(json!({"energy_gj": null, "energy_GJ": 300})).next_contract(other_point);
    let fault = "fault: field `prices`: the tariff lacks `energy_gj`, which is needed for P under `veolia-2016`, \
                 and 1 more; is `energy_GJ` meant to be it?";
    assert_says(story.remarks(), &[fault]);
}

#[test]
fn only_the_versions_in_force_during_a_contract_must_suit_it() {
    let story = |to: &str| {
        Story::veolia().contract(json!({"to": to})).prices_from("2017-07-01", json!({"capacity_kw_year": null}))
    };
    assert_says(story("2017-07-01").remarks(), &[]);
    assert_says(story("2017-07-02").remarks(), &["fault: field `prices`: the tariff lacks `capacity_kw_year`"]);
}

#[test]
fn a_later_version_of_the_terms_may_need_more() {
    let later = "id = 'own'\ntitle = 'Later'\ncurrency = 'CZK'\ntime_zone = 'Europe/Prague'\nplausible_multiple = 20\n\
                 [[rule]]\nuse = 'capacity_instalment'\nclause = '2'";
    let story = Story::polish()
        .own_terms("[[rule]]\nuse = 'energy'\nclause = '1'")
        .record(json!({"type": "terms", "id": "own", "from": "2018-01-01", "toml": later}))
        .prices(json!({"capacity_mw_year": null}));
    assert_eq!(story.faulty_fields(), ["prices"]);
}

#[test]
fn either_of_two_prices_will_do() {
    let story = || Story::polish().prices(json!({"capacity_mw_year": null}));
    assert_says(story().prices(json!({"capacity_mw_month": 5000})).remarks(), &[]);
    assert_says(story().remarks(), &["fault: field `prices`: the tariff has neither `capacity_mw_year` nor"]);
}

#[test]
fn bands_are_a_fault_where_one_number_is_needed() {
    let bands = json!([{"up_to": 360, "price": 300}, {"price": 280}]);
    for price in ["energy_gj", "medium_t"] {
        let fault = format!("fault: field `prices`: the tariff has `{price}` in bands");
        assert_says(Story::veolia().prices(json!({price: bands})).remarks(), &[&fault]);
    }
}

/// The capacity is 400 kW, and the diagram's total 1,200 GJ.
#[test]
fn bands_must_reach_the_contracts_size() {
    let up_to = |price: &str, limit: u32| json!({price: [{"up_to": limit, "price": 100}]});
    let fault = "fault: field `prices`: the tariff has no band of";
    assert_says(Story::veolia().prices(up_to("capacity_kw_year", 400)).remarks(), &[]);
    assert_says(Story::veolia().prices(up_to("capacity_kw_year", 399)).remarks(), &[fault]);
    assert_says(Story::veolia().on_quantity_rate().prices(up_to("quantity_gj", 1200)).remarks(), &[]);
    assert_says(Story::veolia().on_quantity_rate().prices(up_to("quantity_gj", 1199)).remarks(), &[fault]);
}

#[test]
fn a_gas_customer_needs_the_fee_of_its_band_or_else_a_price_of_capacity() {
    let story = |annual_mwh: u32| {
        let prices = json!({"band_mwh": 200, "market_operator_mwh": 1});
        Story::gas()
            .tariff(json!({"currency": "CZK", "prices": prices}))
            .contract(json!({"tariff": "T", "pricing": "band", "annual_mwh": annual_mwh, "annual_m3": 6000}))
    };
    assert_says(story(63).remarks(), &["fault: field `prices`: the tariff lacks `band_month`"]);
    assert_says(story(64).remarks(), &["fault: field `prices`: the tariff lacks `band_capacity_price`"]);
    let fees = json!({"band_month": [{"up_to": 63, "price": 300}], "band_capacity_price": 100_000});
    assert_says(story(64).prices(fees).remarks(), &[]);
}

#[test]
fn a_built_in_list_that_does_not_suit_is_the_contracts_fault() {
    let story = || Story::pt().contract(json!({"from": "2009-01-01", "tariff": "pt-2009-N33"}));
    assert_says(story().remarks(), &["fault: field `tariff`: `pt-2009-N33` lacks `capacity_kw_year`"]);
    let with_advance = story().contract(json!({"standing": "none", "advance": "monthly"}));
    assert_says(with_advance.remarks(), &["fault: field `tariff`: `pt-2009-N33` has no `vat_percent`"]);
}

#[test]
fn advances_need_the_tariffs_vat_only_if_a_charge_in_them_bears_it() {
    let remarks_with_own_vat_on = |rules: &[&str]| {
        let veolia = include_str!("../../../terms/veolia-2016.toml");
        let mut terms = veolia[veolia.find("[[rule]]").unwrap()..].to_owned();
        for rule in rules {
            terms = terms.replace(&format!("use = \"{rule}\""), &format!("use = \"{rule}\"\nvat = 21"));
        }
        let prices = json!({"energy_gj": 300, "capacity_kw_year": 960});
        let without_vat = json!({"id": "net", "currency": "CZK", "prices": prices});
        let story = Story::veolia().own_terms(&terms).tariff(without_vat);
        story.contract(json!({"tariff": "net", "advance": "monthly"})).remarks()
    };
    let fault = "fault: field `vat_percent`: the tariff has no `vat_percent`";
    assert_says(remarks_with_own_vat_on(&["energy"]), &[fault]);
    assert_says(remarks_with_own_vat_on(&["standing_seasonal"]), &[fault]);
    assert_says(remarks_with_own_vat_on(&["energy", "standing_seasonal"]), &[]);
    assert_says(remarks_with_own_vat_on(&["advance"]), &[]);
}

#[test]
fn a_price_that_the_contracts_terms_never_read_is_a_warning() {
    let remarks = Story::veolia().prices(json!({"makup_t": 45, "transmission_gj": 10})).remarks();
    let misspelt = "warning: field `prices`: no rule reads the price `makup_t`; did you mean `makeup_t`?";
    assert_says(remarks, &[misspelt, "warning: field `prices`: no rule reads the price `transmission_gj`"]);
}

#[test]
fn a_tariff_with_no_contract_is_held_against_the_whole_catalogue() {
    let story = Story::veolia().prices(json!({"makup_t": 45, "transmission_gj": 10})).without_contract();
    assert_says(story.remarks(), &["warning: field `prices`: no rule reads the price `makup_t`"]);
}

#[test]
fn a_field_that_the_terms_never_read_is_a_warning() {
    for (story, field, value) in [
        (Story::veolia(), "left_without_notice", json!(true)),
        (Story::veolia(), "cold_correction", json!("physical")),
        (Story::pt(), "return_temp_limit_c", json!(60)),
        (Story::polish(), "standing", json!("capacity")),
        (Story::polish(), "advance", json!("monthly")),
        (Story::gas(), "energy_price_factor", json!(2)),
    ] {
        assert_says(story.contract(json!({field: value})).remarks(), &[&format!("warning: field `{field}`")]);
    }
}

#[test]
fn a_price_index_needs_its_tariff_and_terms_that_index() {
    let index = |id: &str| {
        let inputs = json!([{"name": "gas", "weight": 1, "old": 100, "new": 110}]);
        json!({"type": "price_index", "id": id, "date": "2017-03-01", "inputs": inputs})
    };
    assert_says(Story::veolia().record(index("T")).remarks(), &[]);
    assert_says(Story::veolia().record(index("T2")).remarks(), &["warning: field `id`: unknown tariff `T2`"]);
    assert_says(Story::polish().record(index("T")).remarks(), &["warning: field `id`: has no effect"]);
}

#[test]
fn a_fact_that_can_match_nothing_is_told_before_the_close() {
    let waiver = |code: &str| json!({"period": "2017-01", "code": code, "reason": "goodwill"});
    assert_says(Story::veolia().fact("waiver", waiver("energy")).remarks(), &[]);
    assert_says(Story::veolia().fact("waiver", waiver("enrgy")).remarks(), &["fault: field `code`"]);
    assert_says(Story::veolia().fact("waiver", waiver("diagram_excess")).remarks(), &["warning: field `period`"]);
    let dispute = || json!({"period": "2017-01", "filed": "2017-02-10"});
    assert_says(Story::polish().fact("dispute", dispute()).remarks(), &["warning: field `type`"]);
    // The contracts may have been published already.
    assert_says(Story::polish().without_contract().fact("dispute", dispute()).remarks(), &[]);
}

#[test]
fn the_released_findings_leave_out_the_warnings_that_they_cannot_mark() {
    let story = Story::polish().contract(json!({"advance": "monthly"})).prices(json!({"cooling_year": 1}));
    assert!(story.faulty_fields().is_empty());
}

#[test]
fn what_is_certain_to_hold_a_line_is_a_fault() {
    let lowered = json!({"agreed_gj": HEATING_DIAGRAM, "proposed_gj": vec![300; 12]});
    let story = Story::veolia().on_quantity_rate().contract(json!({"diagram": lowered}));
    assert_says(story.remarks(), &["fault: field `diagram.reference_year`: is missing"]);

    let story = Story::veolia().contract(json!({"return_pipe": false, "agreed_condensate_t": 10}));
    assert_says(
        story.prices(json!({"medium_t": null})).remarks(),
        &["fault: field `prices`: the tariff has neither `medium_t`"],
    );

    let story = Story::gas().contract(json!({"customer": null, "payers": [{"customer": "A"}, {"customer": "B"}]}));
    assert_says(story.remarks(), &["fault: field `payers.capacity_kw`: is missing"]);

    let story = Story::veolia().fact("incident", json!({"time": at("2017-01-10"), "kind": "call_out"}));
    assert_says(story.remarks(), &["fault: field `amount`: is missing"]);

    let offtake =
        json!({"customer": "X", "terms": "veolia-2016", "tariff": "T", "discovered": "2017-01-10", "input_kw": 50});
    assert_says(
        Story::veolia().fact("unauthorised_offtake", offtake).remarks(),
        &["fault: field `terms`: `veolia-2016` has no rule"],
    );
}

#[test]
fn an_advance_for_a_time_with_no_contract_is_a_warning() {
    let story = Story::primary().contract(json!({"advances": [{"period": "2016-02", "amount": 1000}]}));
    assert_says(story.remarks(), &["warning: field `advances`: the one for 2016-02 has no effect"]);
}
