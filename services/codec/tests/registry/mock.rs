//! A schema registry on loopback that answers as it is told.

use meterflow_codec::{Decoder, Registry};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

#[derive(Default)]
struct State {
    /// By path. `*` stands for any other.
    answers: BTreeMap<String, Answer>,
    /// The path of each request so far.
    asked: Vec<String>,
}

#[derive(Clone)]
struct Answer {
    status: u16,
    body: String,
}

pub struct Mock {
    url: String,
    state: Arc<Mutex<State>>,
}

/// Returns the address. `talk` gets each connection.
pub fn listen(talk: impl Fn(TcpStream) + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            talk(stream);
        }
    });
    address
}

/// Reads a whole request, and returns its path.
pub fn read_request(stream: &TcpStream) -> String {
    let mut reader = BufReader::new(stream);
    let head: Vec<String> = reader.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    let length = head.iter().find_map(|line| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok());
    reader.read_exact(&mut vec![0; length.unwrap_or(0)]).unwrap();
    head[0].split(' ').nth(1).unwrap().to_owned()
}

impl Mock {
    pub fn start() -> Self {
        let state = Arc::new(Mutex::new(State::default()));
        let shared = state.clone();
        let address = listen(move |mut stream| {
            let path = read_request(&stream);
            let mut state = shared.lock().unwrap();
            let Answer { status, body } = state.answers.get(&path).unwrap_or(&state.answers["*"]).clone();
            state.asked.push(path);
            let length = body.len();
            _ = write!(stream, "HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n{body}");
        });
        let mock = Self { url: format!("http://{address}"), state };
        mock.answer("*", 404, json!({"error_code": 40403}));
        mock
    }

    pub fn answer(&self, path: &str, status: u16, body: impl ToString) {
        self.state.lock().unwrap().answers.insert(path.into(), Answer { status, body: body.to_string() });
    }

    /// `references` are subjects, at version 1.
    pub fn schema_at(&self, path: &str, schema: Value, references: &[&str]) {
        let reference = |subject: &&str| json!({"name": "any", "subject": subject, "version": 1});
        let references: Vec<Value> = references.iter().map(reference).collect();
        self.answer(path, 200, json!({"schema": schema.to_string(), "references": references}));
    }

    /// The schema with the id 7.
    pub fn schema(&self, schema: Value, references: &[&str]) {
        self.schema_at("/schemas/ids/7", schema, references);
    }

    /// Found only as a soft-deleted version is.
    pub fn subject(&self, subject: &str, schema: Value, references: &[&str]) {
        self.schema_at(&format!("/subjects/{subject}/versions/1?deleted=true"), schema, references);
    }

    pub fn asked(&self) -> Vec<String> {
        self.state.lock().unwrap().asked.clone()
    }

    pub fn registry(&self) -> Option<Arc<Registry>> {
        Some(Arc::new(Registry::new(&self.url, None).unwrap()))
    }

    pub fn decoder(&self) -> Decoder {
        Decoder::new(Default::default(), self.registry())
    }

    pub fn decoder_in_prague(&self) -> Decoder {
        Decoder::new(serde_json::from_value(json!({"zone": "Europe/Prague"})).unwrap(), self.registry())
    }
}
