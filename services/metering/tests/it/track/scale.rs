//! Values that come in another scale or unit.

use crate::story::*;
use meterflow_metering::Cause::*;
use meterflow_metering::Scale;
use meterflow_model::{Field, Fixed, Interval, Time};

/// A `register_scale` that holds from one reading on.
fn scale_from(reading: usize, factor: Fixed) -> Scale {
    let interval = Interval::new(quarter(reading), Time::MAX);
    Scale { channel: "main".into(), register: Field::Energy, interval, factor }
}

#[test]
fn another_scale_is_unmeasured_until_it_ends_or_a_fact_gives_the_factor() {
    for (times, per) in [(10, 1), (1, 1000), (36, 10), (2, 1)] {
        let rescale = |reading: &mut Reading| reading.kj = reading.kj * times / per;
        let mut story = steady(100).changing(40.., rescale);
        assert_eq!(story.measured(), 300 * 39, "{times}/{per}");
        assert_eq!(story.unmeasured(), [(OtherScale, 39, 100)], "{times}/{per}");
        assert_eq!(steady(100).changing(40..80, rescale).measured(), 300 * 100, "{times}/{per}");

        let factor = Fixed(Fixed::ONE.0 * i128::from(per) / i128::from(times));
        story.setup.scales.push(scale_from(40, factor));
        assert_eq!(story.measured(), 300 * 100, "{times}/{per}");
        assert_eq!(story.flags(), [], "{times}/{per}");
    }
}

#[test]
fn a_level_that_changes_while_the_pace_does_not_is_no_other_scale() {
    let story = steady(100).changing(40.., |reading| reading.kj += 9 * START_KJ);
    assert_eq!(story.measured(), 300 * 99);
    assert_eq!(story.unmeasured(), [(Leapt, 39, 40)]);
}

#[test]
fn a_factor_of_one_accepts_the_new_scale() {
    let mut story = steady(100).changing(40.., |reading| reading.kj /= 10);
    story.setup.scales.push(scale_from(40, Fixed::ONE));
    assert_eq!(story.unmeasured(), [(Fell, 39, 40)]);
}

#[test]
fn a_reset_is_no_other_scale_though_the_load_falls_by_as_much() {
    let story = Story::of(&load(&[(300, 5), (60, 40)])).on_a_young_register();
    let story = story.reset_after(5, 30_000);
    assert_eq!(story.unmeasured(), [(Fell, 5, 6)]);
}
