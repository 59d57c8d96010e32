//! Who gets an answer.

use crate::support::Server;
use meterflow_console::Access;

const POINTS: &str = "/api/v1/points";

#[test]
fn a_token_guards_the_data_but_not_the_page_or_the_description() {
    let server = Server::of_the_fleet(&Access::Token("s3cret".into()));
    assert_eq!(server.get_with("Authorization: bearer s3cret", POINTS).status, 200);
    for header in ["Authorization: Bearer s3cre", "Authorization: Bearer s3creT", "Authorization: Basic s3cret"] {
        let response = server.get_with(header, POINTS);
        assert_eq!(response.status, 401, "{header}");
        assert!(response.head.contains("www-authenticate: Bearer"));
    }
    for path in ["/", "/app.js", "/api/v1/openapi.json"] {
        assert_eq!(server.get_with("Host: localhost", path).status, 200, "{path}");
    }
}

#[test]
fn with_no_token_the_host_must_be_localhost_or_an_address() {
    let server = Server::of_the_fleet(&Access::Loopback);
    let status = |host: &str| server.get_with(&format!("Host: {host}"), POINTS).status;
    for host in ["localhost", "localhost:9464", "127.0.0.1:9464", "[::1]", "[::1]:9464"] {
        assert_eq!(status(host), 200, "{host}");
    }
    for host in ["billing.example", "localhost.example:9464"] {
        assert_eq!(status(host), 403, "{host}");
    }
}

#[test]
fn neither_an_answer_nor_a_refusal_may_be_cached() {
    let server = Server::of_the_fleet(&Access::Anyone);
    for route in ["points", "nowhere"] {
        assert!(server.get(route).head.contains("cache-control: no-store"), "{route}");
    }
}
