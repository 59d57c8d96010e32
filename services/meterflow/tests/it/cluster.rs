//! Several workers, other people's producers, outages and the clock.

use crate::raw::WAIT;
use crate::support::*;
use meterflow_model::Fixed;
use meterflow_model::events::BillingEvent;
use meterflow_worker::topics::Topic;
use rdkafka::producer::{BaseProducer, Producer};

/// Two months of eight points, in four parts.
pub fn feed_in_parts() -> (String, Vec<String>) {
    let feed = run(meterflow().args([
        "simulate",
        "--points",
        "8",
        "--days",
        "60",
        "--interval-min",
        "60",
        "--late",
        "3",
        "--repeated",
        "3",
        "--troubles",
    ]));
    let lines: Vec<&str> = feed.lines().collect();
    let parts = lines.chunks(lines.len() / 4 + 1).map(|part| part.join("\n")).collect();
    (feed, parts)
}

impl Installation {
    #[track_caller]
    pub fn assert_bills_as_files_do(&self, feed: &str) {
        self.close("2017-03-01");
        let mut billed = self.billing();
        billed.sort_by_key(|event| event.revision);
        assert_eq!(net(&billed), net(&settle(feed, "2017-03-01")));
    }
}

fn partitions_of(worker: &Worker) -> usize {
    worker.get("/metrics").1.lines().filter(|line| line.starts_with("meterflow_points{")).count()
}

#[test]
fn workers_join_restart_pause_and_leave_under_load() {
    let ((feed, parts), installation) = (feed_in_parts(), Installation::new(4));
    let first = installation.worker("first", &[]).ready();
    installation.publish(&parts[0]);
    let mut second = installation.worker("second", &[]);
    installation.publish(&parts[1]);
    eventually("the partitions to be shared", || {
        (partitions_of(&first) == 2 && partitions_of(&second) == 2).then_some(())
    });
    installation.close("2017-02-01");

    // A static member comes back to its own partitions and its own disk, and the other never hears of it.
    let rebalances = first.metric("meterflow_rebalances_total");
    second.signal("TERM");
    assert_eq!(second.exit(), Some(0));
    let second = installation.worker("second", &[]).ready();
    assert_eq!(first.metric("meterflow_rebalances_total"), rebalances);
    let restored = second
        .log()
        .lines()
        .filter_map(|line| line.split_once("after ")?.1.split(' ').next()?.parse().ok())
        .collect::<Vec<u32>>();
    assert!(restored.len() == 2 && restored.iter().all(|offsets| *offsets <= 4), "{}", second.log());

    second.signal("STOP");
    installation.publish(&parts[2]);
    eventually("the first to take over", || (partitions_of(&first) == 4).then_some(()));
    installation.close("2017-02-01");
    second.signal("CONT");
    installation.publish(&parts[3]);
    installation.assert_bills_as_files_do(&feed);
    assert!(text(&installation.command(&["audit"]).output().unwrap().stderr).contains("different: 0"));
}

#[test]
fn a_lost_or_damaged_disk_is_rebuilt_from_a_compacted_changelog_when_the_readings_have_expired() {
    let ((feed, parts), installation) = (feed_in_parts(), Installation::new(2));
    installation.configure(
        "changelog",
        &[
            ("cleanup.policy", "compact"),
            ("segment.ms", "100"),
            ("min.cleanable.dirty.ratio", "0"),
            ("delete.retention.ms", "0"),
        ],
    );
    let mut worker = installation.worker("state", &["--instance-id", "only"]);
    installation.publish(parts[..3].join("\n"));
    eventually("compaction", || {
        installation.close("2017-02-01");
        let positions = installation.records(Topic::Changelog).into_iter().filter(|(key, _)| key == b"~");
        positions
            .map(|(_, position)| text(&position))
            .all(|position| !position.contains(r#""close_settled":0"#))
            .then_some(())
    });
    worker.signal("TERM");
    worker.exit();
    installation.expire("readings", 2);
    std::fs::remove_dir_all(worker.state.join("partition-0")).unwrap();
    for file in std::fs::read_dir(worker.state.join("partition-1")).unwrap().map(|entry| entry.unwrap().path()) {
        if file.extension().is_some_and(|extension| extension == "sst") {
            std::fs::write(&file, vec![7; file.metadata().unwrap().len() as usize]).unwrap();
        }
    }
    let worker = installation.worker("state", &["--instance-id", "only"]);
    installation.publish(&parts[3]);
    installation.assert_bills_as_files_do(&feed);
    assert!(worker.log().contains("partition 1 will be rebuilt"), "{}", worker.log());
}

#[test]
fn any_key_partitioner_and_codec_give_the_same_bill_and_aborted_records_are_never_read() {
    let ((feed, _), installation) = (feed_in_parts(), Installation::new(3));
    let (facts, readings): (Vec<&str>, Vec<&str>) = feed.lines().partition(|line| line.contains(r#""type""#));
    let _worker = installation.worker("state", &[]);
    installation.publish(facts.join("\n"));
    for (part, (codec, is_keyed)) in readings.chunks(readings.len() / 5 + 1).zip([
        ("none", true),
        ("gzip", false),
        ("snappy", true),
        ("lz4", false),
        ("zstd", true),
    ]) {
        let producer = installation.client(&[("compression.codec", codec), ("partitioner", "consistent_random")]);
        let records = part.iter().map(|line| {
            let point = if is_keyed { line.split('"').nth(3) } else { None };
            (point.map(str::as_bytes), Some(line.as_bytes()))
        });
        installation.send_raw(&producer, "readings", records);
    }
    let producer: BaseProducer = installation.client(&[("transactional.id", &installation.prefix)]);
    producer.init_transactions(WAIT).and_then(|()| producer.begin_transaction()).unwrap();
    let fine = r#"{"type":"incident","id":"1","point":"P1","time":"2017-01-09T10:00:00Z","kind":"access_denied"}"#;
    installation.send_raw(&producer, "facts", [(None, Some(fine.as_bytes()))]);
    producer.abort_transaction(WAIT).unwrap();
    installation.assert_bills_as_files_do(&feed);
    run(&mut installation.command(&["audit"]));
}

#[test]
fn the_audit_finds_a_line_that_was_published_twice_or_wrongly() {
    let installation = Installation::new(1);
    let _worker = installation.worker("state", &[]);
    installation.publish([january("P"), reading("P", "2199-01-01T00:00:00Z", 5)].join("\n"));
    installation.close("2017-02-01");
    assert_eq!(run(&mut installation.command(&["audit"])), "");
    let [again, mut raised] = <[_; 2]>::try_from(installation.billing()).unwrap();
    raised.revision = 2;
    raised.amount = raised.amount + raised.delta;
    let forged = [again, raised].map(|event| serde_json::to_vec(&event).unwrap());
    installation.send_raw(&installation.client(&[]), "billing", forged.iter().map(|event| (None, Some(&event[..]))));
    let output = installation.command(&["audit"]).output().unwrap();
    let found = text(&output.stdout);
    assert!(
        output.status.code() == Some(3) && found.contains("missing or repeated") && found.contains("amounts differ"),
        "{found}"
    );
}

#[test]
fn the_audit_takes_a_delta_of_zero_and_finds_a_wrong_rate_or_mark() {
    let installation = Installation::new(1);
    let _worker = installation.worker("state", &[]);
    installation.publish(january("P"));
    installation.close("2017-02-01");
    installation.publish(TARIFF.replace(r#""vat_percent":15"#, r#""vat_percent":21,"revision":1"#));
    installation.close("2017-02-01");
    let [_, _, mut energy, mut standing] = <[_; 4]>::try_from(installation.billing()).unwrap();
    assert!(energy.delta.is_zero() && standing.delta.is_zero());
    assert_ends(&mut installation.command(&["audit"]), 0, "lines: 2, different: 0");

    let forge = |event: &mut BillingEvent| {
        event.revision += 1;
        let record = serde_json::to_vec(event).unwrap();
        installation.send_raw(&installation.client(&[]), "billing", [(None, Some(&record[..]))]);
    };
    energy.vat_percent = Some(Fixed::whole(15));
    forge(&mut energy);
    assert_ends(&mut installation.command(&["audit"]), 3, "the VAT rates differ: 15 % published, 21 % afresh");
    standing.provisional = true;
    forge(&mut standing);
    assert_ends(&mut installation.command(&["audit"]), 3, "`provisional` differs: true published, false afresh");
}

#[test]
fn a_worker_waits_out_a_full_disk_and_the_loss_of_its_brokers() {
    let ((feed, parts), cluster) = (feed_in_parts(), tempfile::tempdir().unwrap());
    let installation = Installation::without_topics(run(kafka_script().arg("start").arg(cluster.path())).trim());
    run(&mut installation.command(&["topics", "create", "--partitions", "2"]));
    installation.publish(parts[..2].join("\n"));
    // Under this limit, every write past a file's first kilobytes fails as it does on a full disk.
    let cramped = installation.worker_under("trap '' XFSZ; ulimit -f 8", "state", &[]);
    eventually("the disk to be full", || cramped.get("/readyz").1.contains("cannot be read or written").then_some(()));
    drop(cramped);

    let worker = installation.worker("state", &[]).ready();
    run(&mut installation.command(&["close", "--until", "2017-02-01"]));
    run(kafka_script().arg("stop").arg(cluster.path()));
    eventually("the worker to notice", || worker.get("/readyz").1.contains("waiting for the brokers").then_some(()));
    run(kafka_script().arg("node").arg(cluster.path()).arg("0"));
    let _worker = worker.ready();
    installation.publish(parts[2..].join("\n"));
    installation.assert_bills_as_files_do(&feed);
    run(kafka_script().arg("stop").arg(cluster.path()));
}

#[test]
fn the_clock_closes_each_month_once_and_a_backlog_gets_no_substitute() {
    let installation = Installation::new(2);
    let today = meterflow_model::Calendar::default().date(meterflow_worker::now());
    let last_closed = (today - 3).month() - 1;
    let from = (last_closed - 1).first_day().to_string();
    installation.publish(run(meterflow().args([
        "simulate",
        "--points",
        "4",
        "--from",
        &from,
        "--days",
        "64",
        "--outages",
        "0",
    ])));
    for _ in 0..2 {
        let _worker = installation.worker("state", &["--close", "auto"]).ready();
        let closed = format!("closed until {}", (last_closed + 1).first_day());
        eventually("the close", || {
            text(&installation.command(&["audit"]).output().unwrap().stderr).contains(&closed).then_some(())
        });
    }
    let billed = installation.billing();
    assert!(billed.iter().all(|event| event.revision == 1 && event.code != "substitute"));
    assert_eq!(billed.iter().filter(|event| event.code == "energy").count(), 4 * 2);
}
