//! A register that counts nothing, or too little, while a witness may show a draw.

use crate::story::*;
use meterflow_metering::Cause::*;

#[test]
fn a_register_that_stands_while_a_witness_shows_a_draw_is_dead() {
    let story = || Story::of(&load(&[(300, 8), (0, 92)]));
    assert_eq!(story().with_power(&wavering(100)).unmeasured(), [(Dead, 8, 100)]);
    assert_eq!(story().with_flow(&wavering(100)).unmeasured(), [(Dead, 8, 100)]);
    assert_eq!(story().with_power(&load(&[(300, 8), (0, 92)])).unmeasured(), []);
    assert_eq!(story().unmeasured(), []);
}

#[test]
fn a_register_that_catches_up_was_not_dead() {
    let story = Story::of(&load(&[(300, 8), (0, 20), (6300, 1), (300, 8)])).with_power(&wavering(37));
    assert_eq!(story.measured(), 300 * 37);
    assert_eq!(story.unmeasured(), []);
    assert_eq!(story.flags(), [(Stalled, 20)]);
}

#[test]
fn days_of_standstill_in_winter_are_billed_as_read_but_not_in_silence() {
    assert_eq!(Story::of(&load(&[(300, 8), (0, 287)])).flags(), []);
    assert_eq!(Story::of(&load(&[(300, 8), (0, 288)])).flags(), [(Standstill, 1)]);
}

#[test]
fn a_register_that_counts_under_a_third_of_its_witness_all_day_is_billed_but_not_in_silence() {
    let causes = |story: Story| story.flags().into_iter().map(|(cause, _)| cause).collect::<Vec<_>>();
    let counting = |kw: i64| Story::of(&[kw; 200]);
    assert_eq!(causes(counting(90).with_power(&wavering(200))), [BelowWitness]);
    assert_eq!(causes(counting(90).with_flow(&wavering(200))), [BelowWitness]);
    assert_eq!(causes(counting(110).with_power(&wavering(200))), []);
    assert_eq!(counting(90).with_power(&wavering(200)).measured(), 90 * 200);
}

#[test]
fn a_coarse_register_is_neither_dead_before_its_first_step_nor_below_its_witness() {
    let story = Story::of(&[&[0; 23][..], &[720]].concat().repeat(12));
    let powers: Vec<i64> = (0..288).map(|at| if at % 24 == 23 { 0 } else { 31 + at % 2 }).collect();
    let story = story.with_power(&powers).changing(..1, |reading| reading.power_kw = Some(30));
    assert_eq!(story.unmeasured(), []);
    assert_eq!(story.flags(), []);
}
