//! What each route answers, for a fleet in three partitions.

use crate::support::Server;
use meterflow_console::Access;
use serde_json::{Value, json};
use std::sync::LazyLock;

static SERVER: LazyLock<Server> = LazyLock::new(|| Server::of_the_fleet(&Access::Loopback));

/// One field of each item of a list.
fn each(list: &Value, field: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}

#[test]
fn points_come_in_pages_by_name_across_partitions() {
    let first = SERVER.answer("points?limit=3");
    assert_eq!(each(&first["items"], "point"), json!(["A", "B", "C"]));
    assert_eq!(first["next"], "C");

    let last = SERVER.answer("points?limit=2&after=C");
    assert_eq!(each(&last["items"], "point"), json!(["D", "block 7/a"]));
    assert_eq!(last["next"], Value::Null);
}

#[test]
fn points_are_found_by_part_of_their_name_or_the_start_of_their_customers() {
    let found = |search: &str| each(&SERVER.answer(&format!("points?search={search}"))["items"], "point");
    assert_eq!(found("K%207"), json!(["block 7/a"]));
    assert_eq!(found("libr"), json!(["D"]));
    assert_eq!(found("ibrary"), json!([]));
}

#[test]
fn a_point_has_its_status_beside_its_months_and_facts() {
    let point = SERVER.answer("points/block%207%2Fa");
    assert_eq!(point["point"], "block 7/a");
    assert_eq!(point["last_reading"], "2017-02-28T23:00:00Z");
    assert_eq!(point["months"], json!(["2017-01", "2017-02"]));
    assert_eq!(each(&point["facts"], "type"), json!(["contract"]));
    assert_eq!(point["closed_until"], "2017-02-01");
}

#[test]
fn a_page_of_measurements_is_a_month() {
    let january = SERVER.answer("points/A/measurements");
    assert_eq!(january["items"][31]["energy_gj"], "110");
    assert_eq!(january["next"], "2017-01");

    let february = SERVER.answer("points/A/measurements?after=2017-01");
    assert_eq!(february["items"][28]["energy_gj"], "40");
    assert_eq!(february["next"], Value::Null);

    assert_eq!(SERVER.answer("points/A/measurements?month=2017-02"), february);
    assert_eq!(SERVER.answer("points/A/measurements?after=2017-02"), json!({"items": [], "next": null}));
}

#[test]
fn a_month_between_two_readings_is_one_span_and_an_interpolated_gap() {
    let curve = SERVER.answer("points/A/curve?month=2017-01");
    assert_eq!(curve["spans"], json!([["2016-12-31T23:00:00Z", "2017-01-31T23:00:00Z", "41.069"]]));
    assert_eq!(each(&curve["gaps"], "cause"), json!(["interpolated"]));
    assert_eq!(SERVER.answer("points/A/gaps?month=2017-01")["items"], curve["gaps"]);
}

#[test]
fn a_line_has_its_newest_amount_and_all_its_revisions() {
    let lines = SERVER.answer("points/A/lines")["items"].take();
    assert_eq!(each(&lines, "amount"), json!(["33000.00"]));
    assert_eq!(each(&lines[0]["revisions"], "delta"), json!(["30000.00", "3000.00"]));
    assert_eq!(SERVER.answer("points/A/lines?period=2017")["items"], lines);
    assert_eq!(SERVER.answer("points/A/lines?period=2017-02")["items"], json!([]));
}

#[test]
fn a_statement_gathers_the_customers_points_from_all_partitions() {
    let statement = SERVER.answer("customers/estate/statements/2017");
    assert_eq!(each(&statement["lines"], "point"), json!(["A", "B", "C", "block 7/a"]));
    assert_eq!(statement["totals"][0]["net"], "132000.00");
}

fn assert_refused(route: &str, status: u16, cause: &str) {
    let response = SERVER.get(route);
    assert_eq!(response.status, status, "{route}");
    assert_eq!(response.body, json!({"error": cause}).to_string());
}

#[test]
fn a_bad_parameter_is_named() {
    assert_refused("points?limit=0", 400, "`limit` is from 1 to 1000");
    assert_refused("points?limit=1001", 400, "`limit` is from 1 to 1000");
    assert_refused("points/A/curve", 400, "`month` is missing");
    assert_refused("points/A/gaps?after=soon", 400, "`after`: `soon` is not a month such as 2017-01");
    assert_refused("customers/estate/statements/winter", 400, "`winter` is not a period such as 2017-01 or 2017");
}

#[test]
fn what_is_not_there_is_not_found() {
    for route in ["", "/measurements", "/gaps", "/curve?month=2017-01", "/lines"] {
        assert_refused(&format!("points/Z{route}"), 404, "the point `Z` is unknown");
    }
    assert_refused("customers/estate/statements/2016", 404, "nothing is billed to `estate` for 2016");
    assert_refused("meters", 404, "there is no such route; /api/v1/openapi.json lists them");
}
