//! What can go wrong with a backup or its restore. `load-tests/acceptance/test_backup.py` runs the manual's steps.

use crate::raw::WAIT;
use crate::support::*;
use meterflow_worker::topics::Topic;
use rdkafka::producer::{BaseProducer, Producer};
use std::path::{Path, PathBuf};

fn corrected() -> String {
    reading("P", "2017-02-01T00:00:00+01:00", r#"120,"revision":2"#)
}

fn take(installation: &Installation, name: &str) -> PathBuf {
    let folder = installation.folder.path().join(name);
    run(installation.command(&["backup"]).arg(&folder));
    folder
}

fn billed_january(partitions: u32) -> (Installation, Worker) {
    let installation = Installation::new(partitions);
    let worker = installation.worker("state", &[]);
    installation.publish(january("P"));
    installation.close("2017-02-01");
    (installation, worker)
}

fn restored(backup: &Path) -> Installation {
    let installation = Installation::without_topics(&BROKER);
    run(installation.command(&["restore"]).arg(backup));
    installation
}

#[test]
fn what_was_sent_and_not_yet_read_is_in_the_backup() {
    let (first, worker) = billed_january(2);
    worker.stop();
    // An aborted record and its marker move the offsets, which the restore must not take over.
    let producer: BaseProducer = first.client(&[("transactional.id", &first.prefix)]);
    producer.init_transactions(WAIT).and_then(|()| producer.begin_transaction()).unwrap();
    first.send_raw(&producer, "reference", [(None, Some(TARIFF.replace("300", "1").as_bytes()))]);
    producer.abort_transaction(WAIT).unwrap();
    let unread = [corrected(), january("Q"), TARIFF.replace("300", "310")].join("\n");
    first.publish(&unread);
    run(&mut first.command(&["close", "--until", "2017-03-01"]));

    let second = restored(&take(&first, "backup"));
    assert_eq!(second.billing(), first.billing());
    let _worker = second.worker("state", &[]);
    second.close("2017-01-01");
    assert_eq!(net(&second.billing()), net(&settle([january("P"), unread].join("\n"), "2017-03-01")));
}

#[test]
fn a_backup_of_a_restored_installation_restores_and_vouches_for_its_audit() {
    let (first, _worker) = billed_january(1);
    let earlier = take(&first, "backup");
    let second = restored(&earlier);
    let _worker = second.worker("state", &[]);
    second.publish(corrected());
    second.close("2017-02-01");
    let later = take(&second, "backup");
    let third = restored(&later);
    let _worker = third.worker("state", &[]);
    third.assert_bills_as_files_do(&[january("P"), corrected()].join("\n"));

    assert_ends(&mut third.command(&["audit"]), 0, "give --backup DIR to check every amount");
    assert_ends(third.command(&["audit"]).arg("--backup").arg(&earlier), 1, "was neither taken of");
    assert_ends(third.command(&["audit"]).arg("--backup").arg(&later), 0, "different: 0");

    let mut raised = third.billing().into_iter().rfind(|event| event.line.ends_with("01/energy")).unwrap();
    raised.revision += 1;
    raised.amount = raised.amount + raised.delta;
    let forged = serde_json::to_vec(&raised).unwrap();
    third.send_raw(&third.client(&[]), "billing", [(None, Some(&forged[..]))]);
    assert_ends(third.command(&["audit"]).arg("--backup").arg(&later), 3, "the amounts differ");
    third.send_raw(&third.client(&[]), "billing", [(None, Some(&forged[..]))]);
    assert_ends(&mut third.command(&["audit"]), 3, "missing or repeated");
}

#[test]
fn a_backup_stands_in_for_readings_that_have_expired() {
    let (installation, _worker) = billed_january(1);
    let older = take(&installation, "older");
    installation.publish(corrected());
    installation.close("2017-02-01");
    let newer = take(&installation, "newer");
    installation.expire("readings", 1);
    assert_ends(&mut installation.command(&["audit"]), 1, "cannot be settled afresh");
    assert_ends(installation.command(&["audit"]).arg("--backup").arg(older), 1, "take a new one");
    assert_ends(installation.command(&["audit"]).arg("--backup").arg(newer), 0, "lines: 2, different: 0");
}

#[test]
fn a_restore_that_was_cut_short_keeps_workers_out_and_is_finished_by_the_next() {
    let (first, _worker) = billed_january(2);
    let backup = take(&first, "backup");
    let second = Installation::without_topics(&BROKER);
    let restore = |limit: &str| {
        let mut command = second.command(&["restore", "--topic-config", &format!("billing:max.message.bytes={limit}")]);
        command.arg(&backup);
        command
    };
    assert_ends(&mut restore("100"), 1, "cannot write to");
    second.worker("state", &[]).refuses("`meterflow restore` has not finished");
    run(&mut restore("8388608"));
    assert_eq!(second.records(Topic::Facts), first.records(Topic::Facts));
    assert_eq!(second.records(Topic::Reference), first.records(Topic::Reference));
    let _worker = second.worker("state", &[]);
    second.publish(corrected());
    second.assert_bills_as_files_do(&[january("P"), corrected()].join("\n"));
    assert_ends(&mut restore("8388608"), 1, "is restored here already");
}

#[test]
fn a_damaged_backup_and_topics_in_use_are_refused_before_anything_is_written() {
    let (first, _worker) = billed_january(1);
    let backup = take(&first, "backup");
    assert_ends(first.command(&["backup"]).arg(&backup), 1, "is not empty");
    assert_ends(first.command(&["restore"]).arg(&backup), 1, "is not empty, so nothing was changed");

    let second = Installation::without_topics(&BROKER);
    let read = |name: &str| std::fs::read(backup.join(name)).unwrap();
    let manifest = text(&read("backup.json"));
    let state = read("state-0.gz");
    for (name, damaged, words) in [
        ("state-0.gz", state[..state.len() - 9].to_vec(), "state-0.gz is damaged or cut short"),
        ("state-0.gz", read("facts-0.gz"), "is of another backup"),
        ("backup.json", manifest.replace(r#""facts": 1"#, r#""facts": 0"#).into(), "its checksum does not fit"),
        ("backup.json", manifest.replacen(r#""format": "#, r#""format": 9"#, 1).into(), "the backup has format 9"),
    ] {
        let sound = read(name);
        std::fs::write(backup.join(name), damaged).unwrap();
        assert_ends(second.command(&["restore"]).arg(&backup), 1, words);
        std::fs::write(backup.join(name), sound).unwrap();
    }
    assert_ends(&mut second.command(&["topics", "check"]), 3, "errors: 8");
    assert_ends(Installation::new(2).command(&["restore"]).arg(&backup), 1, "has 2 partitions, and the backup needs 1");
}
