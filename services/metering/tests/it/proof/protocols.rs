//! The parties' word on a window.

use crate::story::*;
use meterflow_metering::Protocol;
use meterflow_model::point_facts::ProtocolVerdict;
use meterflow_model::time::MINUTE;

#[test]
fn a_protocol_settles_the_window_that_its_time_ends_or_falls_in() {
    let settled = |mut story: Story, time, verdict| {
        story.setup.protocols.push(Protocol { time, verdict });
        story.peak_kw()
    };
    for time in [quarter(10), quarter(9) + MINUTE] {
        assert_eq!(settled(amid_steady(&[0, 600]), time, ProtocolVerdict::Confirmed), 600);
        assert_eq!(settled(amid_steady(&[300, 600]), time, ProtocolVerdict::Struck), 300);
    }
    assert_eq!(settled(amid_steady(&[300, 600]), quarter(9), ProtocolVerdict::Struck), 600);
}
