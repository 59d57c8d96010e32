//! A small fleet, a server for it and a client.

use meterflow_console::{Access, Backend, Query, Refusal, serve};
use meterflow_engine::{Engine, MemoryStore, Options, Round};
use meterflow_model::{Input, Time, home};
use serde_json::{Value, json};
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::{Arc, Mutex};

const POINTS: [&str; 5] = ["A", "B", "C", "D", "block 7/a"];
const PARTITIONS: i32 = 3;

pub fn now() -> Time {
    "2017-03-02T00:00:00Z".parse().unwrap()
}

/// Each point takes 100 GJ in January, at 300 a GJ, and 50 in February. Only January is closed. A correction then makes
/// January 110 GJ. The library has point D, and the estate has the others.
pub fn engine_with(points: &[&str]) -> Engine {
    let mut engine = Engine::open(Arc::new(MemoryStore::default()), Options::default(), now()).unwrap();
    let mut records = vec![
        json!({"type": "tariff", "id": "T", "from": "2017-01-01", "currency": "CZK", "prices": {"energy_gj": 300}}),
        json!({"type": "close", "until": "2017-02-01"}),
    ];
    for point in points {
        let customer = if *point == "D" { "library" } else { "estate" };
        records.push(json!({
            "type": "contract", "point": point, "customer": customer, "from": "2017-01-01",
            "terms": "veolia-2016", "tariff": "T", "use": "heating", "standing": "none",
        }));
        records.push(reading(point, "2017-01-01", 1000));
        records.push(reading(point, "2017-02-01", 1100));
        records.push(reading(point, "2017-03-01", 1150));
    }
    settle(&mut engine, records);
    settle(&mut engine, points.iter().map(|point| reading(point, "2017-02-01", 1110)).collect());
    engine
}

fn reading(point: &str, date: &str, energy_gj: i32) -> Value {
    json!({"point": point, "time": format!("{date}T00:00:00+01:00"), "energy": energy_gj, "energy_unit": "GJ"})
}

fn settle(engine: &mut Engine, records: Vec<Value>) {
    for record in records {
        engine.apply(&Input::from_json(record).unwrap(), now()).unwrap();
    }
    engine.begin_round(Round { caught_up_at: now(), close_until: engine.close_requested(), at_once: true });
    while engine.points_waiting() > 0 {
        engine.visit_next(now()).unwrap();
    }
}

/// One engine for each partition, each with the points whose home it is.
struct Fleet(Vec<Mutex<Engine>>);

impl Backend for Fleet {
    fn partitions(&self) -> Result<i32, Refusal> {
        Ok(PARTITIONS)
    }

    fn ask(&self, partition: i32, query: &Query) -> Result<Value, Refusal> {
        self.0[partition as usize].ask(partition, query)
    }
}

pub struct Server(SocketAddr);

pub struct Response {
    pub status: u16,
    /// The status line and the headers.
    pub head: String,
    pub body: String,
}

impl Server {
    pub fn of_the_fleet(access: &Access) -> Self {
        let engine_of = |partition| {
            let points: Vec<_> = POINTS.into_iter().filter(|point| home(point, PARTITIONS) == partition).collect();
            Mutex::new(engine_with(&points))
        };
        Self::of(Fleet((0..PARTITIONS).map(engine_of).collect()), access)
    }

    pub fn of(backend: impl Backend, access: &Access) -> Self {
        let listener = access.bind("127.0.0.1:0".parse().unwrap()).unwrap();
        let address = listener.local_addr().unwrap();
        serve(listener, Arc::new(backend), access, Default::default(), Default::default()).unwrap();
        Self(address)
    }

    pub fn get_with(&self, header: &str, path: &str) -> Response {
        let mut stream = TcpStream::connect(self.0).unwrap();
        write!(stream, "GET {path} HTTP/1.0\r\n{header}\r\n\r\n").unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        let status = head.split(' ').nth(1).unwrap().parse().unwrap();
        Response { status, head: head.to_owned(), body: body.to_owned() }
    }

    /// `route` is what follows `/api/v1/`.
    pub fn get(&self, route: &str) -> Response {
        self.get_with("Host: localhost", &format!("/api/v1/{route}"))
    }

    pub fn answer(&self, route: &str) -> Value {
        let response = self.get(route);
        assert_eq!(response.status, 200, "{route}: {}", response.body);
        response.body.parse().unwrap()
    }
}
