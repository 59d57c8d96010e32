//! Workers of different versions ask each other during an upgrade, so this JSON must not change.

use crate::support::{Server, engine_with, now};
use meterflow_console::{Access, Backend, Query, Refusal};
use serde_json::Value;

const QUERIES_ABOUT_Z: [&str; 5] = [
    r#"{"point":{"point":"Z"}}"#,
    r#"{"measurements":{"point":"Z","month":"2017-01"}}"#,
    r#"{"gaps":{"point":"Z","month":"2017-01"}}"#,
    r#"{"curve":{"point":"Z","channel":"main","month":"2017-01"}}"#,
    r#"{"lines":{"point":"Z","period":null,"after":"","limit":101}}"#,
];
const POINTS_QUERY: &str = r#"{"points":{"search":"","attention":false,"after":"","limit":101}}"#;
const EVENTS_QUERY: &str = r#"{"events_of":{"customer":"nobody"}}"#;

fn answer(query: &str) -> String {
    let query: Query = serde_json::from_str(query).unwrap();
    query.answer(&engine_with(&["A"]), now()).unwrap().to_string()
}

#[test]
fn each_query_is_written_as_it_is_read() {
    for json in QUERIES_ABOUT_Z.into_iter().chain([POINTS_QUERY, EVENTS_QUERY]) {
        let query: Query = serde_json::from_str(json).unwrap();
        assert_eq!(serde_json::to_string(&query).unwrap(), json);
    }
}

#[test]
fn an_unknown_point_is_null() {
    for query in QUERIES_ABOUT_Z {
        assert_eq!(answer(query), "null", "{query}");
    }
}

#[test]
fn a_list_is_a_bare_array() {
    assert_eq!(answer(EVENTS_QUERY), "[]");
    let statuses = concat!(
        r#"[{"point":"A","last_reading":"2017-02-28T23:00:00Z","load_kw":null,"contracted_kw":null,"#,
        r#""near_capacity":false,"over_capacity":false,"open_gaps":0,"silent_since":null,"loss_percent":null,"#,
        r#""held_lines":0}]"#
    );
    assert_eq!(answer(POINTS_QUERY), statuses);
}

/// A peer that gives one answer to every query, or none.
struct Peer(Option<&'static str>);

impl Backend for Peer {
    fn partitions(&self) -> Result<i32, Refusal> {
        Ok(1)
    }

    fn ask(&self, _: i32, _: &Query) -> Result<Value, Refusal> {
        let answer = self.0.ok_or_else(|| Refusal::unavailable("it is restarting"))?;
        Ok(answer.parse().unwrap())
    }
}

#[test]
fn the_curve_of_another_version_is_passed_on_as_it_is() {
    let curve = r#"{"from":"1899-12-31T23:00:00Z","quarters":[],"of_a_later_version":0.00001}"#;
    let server = Server::of(Peer(Some(curve)), &Access::Loopback);
    assert_eq!(server.get("points/A/curve?month=1900-01").body, curve);
}

#[test]
fn a_peer_that_does_not_answer_is_worth_another_try() {
    let response = Server::of(Peer(None), &Access::Loopback).get("points");
    assert_eq!(response.status, 503);
    assert_eq!(response.body, r#"{"error":"it is restarting"}"#);
    assert!(response.head.contains("retry-after: 2"));
}
