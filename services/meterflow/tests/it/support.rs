//! Runs the binary, one shared broker, and workers.

pub use crate::case::net;
use meterflow_model::events::BillingEvent;
use serde_json::Value;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};
use tempfile::TempDir;

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// `TESTED_BINARY` names another, to see that a test fails on a release that had its fault.
fn binary() -> String {
    std::env::var("TESTED_BINARY").unwrap_or(env!("CARGO_BIN_EXE_meterflow").into())
}

pub fn meterflow() -> Command {
    clean(&binary())
}

/// With none of the settings of whoever runs the tests.
pub fn clean(program: &str) -> Command {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("METERFLOW_") && name != "METERFLOW_CACHE") {
        command.env_remove(name);
    }
    command
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

pub fn feed(command: &mut Command, input: impl AsRef<[u8]>) -> Output {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let input = input.as_ref();
    std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    })
}

#[track_caller]
pub fn succeeded(output: Output) -> String {
    assert!(output.status.success(), "{}: {}", output.status, text(&output.stderr));
    text(&output.stdout)
}

#[track_caller]
pub fn run(command: &mut Command) -> String {
    succeeded(command.output().unwrap())
}

pub fn parse<T: serde::de::DeserializeOwned>(lines: &str) -> Vec<T> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub fn settle(input: impl AsRef<[u8]>, until: &str) -> Vec<BillingEvent> {
    parse(&succeeded(feed(meterflow().args(["settle", "-", "--format", "json", "--until", until]), input)))
}

#[track_caller]
pub fn eventually<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(started.elapsed() < Duration::from_secs(120), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(150));
    }
}

pub fn kafka_script() -> Command {
    let mut command = Command::new(root().join("deploy/scripts/kafka.sh"));
    command.env("KAFKA_OWNER", std::process::id().to_string());
    command
}

/// It starts at first use, and stops when the tests end. If it cannot start, the tests fail.
pub static BROKER: LazyLock<String> =
    LazyLock::new(|| run(kafka_script().arg("start").arg(tempfile::tempdir().unwrap().keep())).trim().to_owned());

/// The exit status, and all that it printed.
pub fn outcome(command: &mut Command) -> (Option<i32>, String) {
    let output = command.output().unwrap();
    (output.status.code(), text(&output.stdout) + &text(&output.stderr))
}

#[track_caller]
pub fn assert_ends(command: &mut Command, status: i32, words: &str) {
    let (found, printed) = outcome(command);
    assert!(found == Some(status) && printed.contains(words), "{found:?}: {printed}");
}

/// A set of topics under a prefix of its own.
pub struct Installation {
    pub brokers: String,
    pub prefix: String,
    pub folder: TempDir,
}

impl Installation {
    pub fn without_topics(brokers: &str) -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        Self {
            brokers: brokers.into(),
            prefix: format!("test-{}", COUNT.fetch_add(1, Ordering::Relaxed)),
            folder: tempfile::tempdir().unwrap(),
        }
    }

    pub fn new(partitions: u32) -> Self {
        let installation = Self::without_topics(&BROKER);
        run(&mut installation.command(&["topics", "create", "--partitions", &partitions.to_string()]));
        installation
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = meterflow();
        command.args(arguments).args(["--brokers", &self.brokers, "--prefix", &self.prefix]);
        command
    }

    pub fn publish(&self, input: impl AsRef<[u8]>) {
        succeeded(feed(&mut self.command(&["publish", "-"]), input));
    }

    /// Sends lines with no key through Kafka's own console producer.
    pub fn produce(&self, topic: &str, lines: &str, arguments: &[&str]) {
        let mut producer = kafka_script();
        producer.args(["tool", "org.apache.kafka.tools.ConsoleProducer", "--bootstrap-server", &self.brokers]);
        succeeded(feed(producer.args(["--topic", &format!("{}.{topic}", self.prefix)]).args(arguments), lines));
    }

    pub fn close(&self, until: &str) {
        run(&mut self.command(&["close", "--wait", "--timeout", "90", "--until", until]));
    }

    pub fn events(&self, topic: &str) -> Vec<Value> {
        parse(&run(&mut self.command(&["events", topic, "--format", "json"])))
    }

    pub fn billing(&self) -> Vec<BillingEvent> {
        parse(&run(&mut self.command(&["events", "billing", "--format", "json"])))
    }

    pub fn await_event(&self, topic: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        eventually(topic, || self.events(topic).into_iter().find(&wanted))
    }

    /// Its state folder is named `name`. It closes manually unless the arguments say otherwise.
    pub fn worker(&self, name: &str, arguments: &[&str]) -> Worker {
        self.worker_under("true", name, arguments)
    }

    /// `limits` is run first, in the shell that becomes the worker.
    pub fn worker_under(&self, limits: &str, name: &str, arguments: &[&str]) -> Worker {
        let state = self.folder.path().join(name);
        let log = self.folder.path().join(format!("{name}.log"));
        let mut command = clean("sh");
        command.args(["-c", &format!("{limits}; exec \"$@\""), "sh", &binary()]);
        command.args(self.command(&["worker", "--listen", "127.0.0.1:0"]).get_args());
        command.env("METERFLOW_CLOSE", "manual").arg("--state").arg(&state).args(arguments);
        Worker { child: command.stderr(std::fs::File::create(&log).unwrap()).spawn().unwrap(), log, state }
    }
}

/// Dropping it is a SIGKILL.
pub struct Worker {
    child: Child,
    log: PathBuf,
    pub state: PathBuf,
}

pub fn http_get(url: &str) -> (u16, String) {
    let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().new_agent();
    agent.get(url).call().map_or((0, String::new()), |mut response| {
        (response.status().as_u16(), response.body_mut().read_to_string().unwrap())
    })
}

impl Worker {
    pub fn log(&self) -> String {
        std::fs::read_to_string(&self.log).unwrap()
    }

    pub fn url(&self) -> String {
        eventually("the worker's address", || {
            Some(self.log().split_once("listening on ")?.1.split_once('\n')?.0.to_owned())
        })
    }

    pub fn get(&self, path: &str) -> (u16, String) {
        http_get(&format!("{}{path}", self.url()))
    }

    pub fn ready(self) -> Self {
        eventually("the worker to be ready", || (self.get("/readyz").0 == 200).then_some(()));
        self
    }

    /// The sum of the series that start with `series`.
    pub fn metric(&self, series: &str) -> i64 {
        let page = self.get("/metrics").1;
        page.lines()
            .filter(|line| line.starts_with(series))
            .map(|line| line.rsplit(' ').next().unwrap().parse::<i64>().unwrap())
            .sum()
    }

    pub fn signal(&self, name: &str) {
        run(Command::new("sh").args(["-c", &format!("kill -{name} {}", self.child.id())]));
    }

    pub fn stop(mut self) -> PathBuf {
        self.signal("TERM");
        assert_eq!(self.exit(), Some(0));
        self.state.clone()
    }

    /// It ends with status 1 and these words, and is never ready.
    #[track_caller]
    pub fn refuses(mut self, words: &str) {
        let status = eventually("the worker to end", || {
            assert!(!self.log().contains("partition 0 is running"), "it started");
            self.child.try_wait().unwrap()
        });
        assert!(status.code() == Some(1) && self.log().contains(words), "{status}");
    }

    /// Waits for it to end by itself.
    pub fn exit(&mut self) -> Option<i32> {
        eventually("the worker to end", || self.child.try_wait().unwrap()).code()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
        if std::thread::panicking() {
            eprintln!("{}", self.log());
        }
    }
}

pub const TARIFF: &str = r#"{"type":"tariff","id":"T","from":"2000-01-01","currency":"CZK","vat_percent":15,"prices":{"energy_gj":300,"capacity_kw_year":960,"medium_t":60}}"#;

/// A point of 400 kW from 2017 on. `more` has further fields, each after a comma.
pub fn contract(point: &str, more: &str) -> String {
    format!(
        r#"{{"type":"contract","point":{point:?},"customer":"C","from":"2017-01-01","terms":"veolia-2016","tariff":"T","use":"hot_water","standing":"capacity","capacity_kw":400,"hot_water_kw":100{more}}}"#
    )
}

pub fn reading(point: &str, time: impl std::fmt::Display, gigajoules: impl std::fmt::Display) -> String {
    format!(r#"{{"point":{point:?},"time":"{time}","energy":{gigajoules},"energy_unit":"GJ"}}"#)
}

/// January 2017 of one point: 100 GJ.
pub fn january(point: &str) -> String {
    [
        TARIFF.into(),
        contract(point, ""),
        reading(point, "2017-01-01T00:00:00+01:00", 10),
        reading(point, "2017-02-01T00:00:00+01:00", 110),
    ]
    .join("\n")
}
