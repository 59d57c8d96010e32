//! `publish` on a pipe that stays open while the broker is away.

use crate::support::*;
use meterflow_model::Time;
use meterflow_model::time::MINUTE;
use meterflow_worker::topics::Topic;
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

/// Longer than a file's `publish` waits.
const OUTAGE: Duration = Duration::from_secs(33);

struct Gateway {
    publish: Child,
    log: PathBuf,
    point: &'static str,
    sent: i64,
}

impl Gateway {
    fn start(installation: &Installation, point: &'static str) -> Self {
        let log = installation.folder.path().join(point);
        let mut command = installation.command(&["publish", "-", "--encoding", "json"]);
        command.stdin(Stdio::piped()).stderr(std::fs::File::create(&log).unwrap());
        Self { publish: command.spawn().unwrap(), log, point, sent: 0 }
    }

    fn send(&mut self, count: i64) {
        let lines: String =
            (self.sent..self.sent + count).map(|step| reading(self.point, Time(step * MINUTE), step) + "\n").collect();
        self.publish.stdin.as_mut().unwrap().write_all(lines.as_bytes()).unwrap();
        self.sent += count;
    }

    fn await_words(&self, words: &str) {
        eventually(words, || std::fs::read_to_string(&self.log).unwrap().contains(words).then_some(()));
    }

    fn end(&mut self) -> ExitStatus {
        drop(self.publish.stdin.take());
        eventually("publish to end", || self.publish.try_wait().unwrap())
    }
}

impl Drop for Gateway {
    fn drop(&mut self) {
        self.publish.kill().and_then(|()| self.publish.wait()).unwrap();
    }
}

#[test]
fn a_pipe_is_held_through_an_outage_and_nothing_of_it_is_lost_in_silence() {
    let cluster = tempfile::tempdir().unwrap();
    let installation = Installation::without_topics(run(kafka_script().arg("start").arg(cluster.path())).trim());
    run(&mut installation.command(&["topics", "create", "--partitions", "2"]));
    let mut steady = Gateway::start(&installation, "steady");
    let mut stopped = Gateway::start(&installation, "stopped");
    steady.send(5);
    stopped.send(1);
    eventually("the first readings", || (installation.records(Topic::Readings).len() == 6).then_some(()));

    run(kafka_script().arg("stop").arg(cluster.path()));
    let mut late = Gateway::start(&installation, "late");
    // Each is far more than a pipe holds, so its writer would wait here if nobody read it.
    steady.send(20_000);
    late.send(20_000);
    stopped.send(3);
    let mut never_reached = installation.command(&["publish", "-"]);
    let copied_file = std::thread::spawn(move || feed(&mut never_reached, january("P")));
    std::thread::sleep(OUTAGE);
    steady.await_words("20000 records are held in memory");
    late.await_words("waiting, with the input held in memory");
    assert!(text(&copied_file.join().unwrap().stderr).contains("nothing was published: no answer from Kafka"));
    run(Command::new("sh").args(["-c", &format!("kill -TERM {}", stopped.publish.id())]));
    stopped.await_words("3 records that were read have not reached it");
    stopped.await_words("the pipe gave 4 lines, and Kafka has confirmed 1 records");
    assert_eq!(stopped.end().signal(), Some(15));

    run(kafka_script().arg("node").arg(cluster.path()).arg("0"));
    steady.await_words("Kafka takes records again");
    steady.send(5);
    assert!(steady.end().success() && late.end().success());
    let mut records = installation.records(Topic::Readings);
    assert_eq!(records.len() as i64, steady.sent + late.sent + 1);
    records.sort();
    records.dedup();
    assert_eq!(records.len() as i64, steady.sent + late.sent + 1);
    run(kafka_script().arg("stop").arg(cluster.path()));
}
