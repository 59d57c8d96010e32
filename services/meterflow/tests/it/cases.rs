//! The golden cases through the binary. The engine's own tests check each in more detail, with no disk or broker.

use crate::case::all_cases;
use crate::support::*;
use meterflow_model::events::BillingEvent;

#[test]
fn every_case_holds_on_files_with_a_state_folder() {
    for case in all_cases() {
        let state = tempfile::tempdir().unwrap();
        let mut events = Vec::<BillingEvent>::new();
        for step in &case.steps {
            let mut settle = meterflow();
            settle.args(["settle", "--format", "json", "--until", &step.until]);
            settle.arg("--state").arg(state.path()).args(&step.files);
            events.extend(parse(&run(&mut settle)));
            assert_eq!(net(&events), step.expected_amounts(), "{} until {}", case.name, step.until);
            assert_eq!(run(&mut settle), "", "{}: the same input again", case.name);
        }
    }
}

#[test]
fn every_case_holds_through_kafka_with_a_kill_after_each_step() {
    for case in all_cases() {
        let installation = Installation::new(1);
        for step in &case.steps {
            let _worker = installation.worker("state", &[]);
            run(installation.command(&["publish"]).args(&step.files));
            installation.close(&step.until);
            assert_eq!(net(&installation.billing()), step.expected_amounts(), "{} until {}", case.name, step.until);
        }
    }
}
