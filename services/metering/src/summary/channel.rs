//! Summarises one channel's registers, flags and counts.

use super::temperatures::Weigher;
use super::tracked::Tracked;
use crate::amounts::{unit_factor, units_per_one};
use crate::cause::{Suspect, join_into_flags};
use crate::proof::longest_evidence;
use crate::screen::{SENSORS, sensor};
use crate::spans::{Span, Spans};
use crate::{Cause, ChannelUsage, Curve, Flag, Limits, Mark, Register, Tally};
use meterflow_model::time::DAY;
use meterflow_model::{Exact, Field, Fixed, Interval, Time};

pub struct Summariser<'a> {
    pub tracked: &'a Tracked<'a>,
    /// The start of each day, and the end of the last.
    pub edges: &'a [Time],
    pub month: Interval,
}

impl Summariser<'_> {
    /// All but the peaks and the verdicts on days.
    pub fn summarise(&self) -> ChannelUsage {
        let mut usage = ChannelUsage {
            meters: self.tracked.screened.series.meters.to_vec(),
            flags: self.flags(),
            tallies: self.tallies(),
            ..ChannelUsage::default()
        };
        let any_contract =
            |wants: fn(&Limits) -> bool| self.tracked.setup.limits.iter().any(|(_, limits)| wants(limits));
        for (field, spans) in self.tracked.registers() {
            let weigher = Weigher { tracked: self.tracked, spans: spans.overlapping(self.month), edges: self.edges };
            match field {
                Field::Energy if any_contract(|limits| limits.return_temp_limit.is_some()) => {
                    usage.too_warm = Some(weigher.too_warm());
                }
                Field::ReturnVolume if any_contract(|limits| limits.steam) => {
                    usage.condensate_temp = Some(weigher.condensate_temp());
                }
                Field::Volume if any_contract(|limits| limits.flow_temps) => {
                    usage.flow_temps = Some(weigher.flow_temps())
                }
                _ => {}
            }
            let mass = self.sensor_of(field).map(|sensed| weigher.mass(sensed));
            usage.registers[field as usize] = Some(Register { mass, ..self.register(field, spans) });
            usage.landmarks.extend(&spans.landmarks);
        }
        usage.landmarks.sort_unstable();
        usage.landmarks.dedup();
        usage
    }

    /// The sensor that a volume passes, if it is read and anything is priced by that volume's tonnes.
    /// Make-up water is drawn from the return.
    fn sensor_of(&self, field: Field) -> Option<Field> {
        let screened = &self.tracked.screened;
        let sensed = match field {
            Field::Volume if screened.has(Field::ReturnVolume) => Field::SupplyTemp,
            Field::ReturnVolume | Field::MakeupVolume => Field::ReturnTemp,
            _ => return None,
        };
        screened.has(sensed).then_some(sensed)
    }

    fn flags(&self) -> Vec<Flag> {
        let Tracked { screened, setup, .. } = self.tracked;
        let rows = &screened.series.rows;
        let in_month = rows.partition_point(|row| row.time < self.month.from)
            ..rows.partition_point(|row| row.time < self.month.to);
        let mut flags = Vec::new();
        let mut flag_rows = |field, cause_of: &dyn Fn(usize) -> Option<Cause>| {
            let suspects = in_month.clone().filter_map(|row| Some(Suspect { row, cause: cause_of(row)? }));
            join_into_flags(screened.series, field, suspects, &mut flags);
        };
        flag_rows(None, &|row| screened.ignored[row]);
        flag_rows(None, &|row| rows[row].tamper.then_some(Cause::Tamper));
        for field in SENSORS.into_iter().filter(|field| screened.has(*field)) {
            flag_rows(Some(field), &|row| {
                let row = &rows[row];
                let is_sentinel = row.get(field).is_some() && sensor(row, field, setup.limits_at(row.time)).is_none();
                is_sentinel.then_some(Cause::Sentinel)
            });
        }
        for (field, spans) in self.tracked.registers() {
            let suspects = spans.suspects.iter().copied().filter(|suspect| in_month.contains(&suspect.row));
            join_into_flags(screened.series, Some(field), suspects, &mut flags);
        }
        flags.sort_by_key(|flag| (flag.first, flag.cause));
        flags
    }

    fn register(&self, field: Field, spans: &Spans) -> Register {
        let setup = self.tracked.setup;
        let measured = spans.overlapping(self.month);
        let unmeasured = spans.unmeasured_within(self.month);
        let mut interpolated = Vec::new();
        let mut coarse = Vec::new();
        for span in measured {
            if span.length() > setup.limits_at(span.interval.from).gap_after() {
                interpolated.push(span.interval);
            }
            if span.length() > longest_evidence(DAY) {
                coarse.push(span.interval);
            }
        }
        let ends_of_unmeasured = unmeasured.iter().flat_map(|time| [time.interval.from, time.interval.to]);
        Register {
            curve: Curve::new(measured, self.edges, units_per_one(field), |span| span.amount),
            marks: self.marks_around(self.edges.iter().copied().chain(ends_of_unmeasured), field, spans),
            step: self.last_digit(field, measured),
            interpolated,
            coarse,
            unmeasured,
            days: Vec::new(),
            mass: None,
        }
    }

    /// The readings of the spans that touch these times.
    fn marks_around(&self, times: impl Iterator<Item = Time>, field: Field, spans: &Spans) -> Vec<Mark> {
        let touching = times.flat_map(|time| spans.overlapping(Interval::new(time - 1, time + 1)));
        let mut rows: Vec<u32> = touching.flat_map(|span| [span.opening_row, span.closing_row]).collect();
        rows.sort_unstable();
        rows.dedup();
        rows.into_iter().map(|row| Mark::of(self.tracked.screened.row(row), field)).collect()
    }

    fn last_digit(&self, field: Field, measured: &[Span]) -> Exact {
        let rows = || measured.iter().map(|span| self.tracked.screened.row(span.closing_row));
        let mut zeros = Fixed::DECIMALS;
        for value in rows().filter_map(|row| row.get(field)) {
            if value.short_digits(zeros).is_none() {
                zeros = zeros.min(value.significant().1);
            }
        }
        let factor = rows().next_back().map_or(1, |row| unit_factor(row, field));
        Exact::ratio(10i128.pow(zeros) * i128::from(factor), units_per_one(field))
    }

    fn tallies(&self) -> Vec<Tally> {
        let rows = &self.tracked.screened.series.rows;
        let days = self.edges.windows(2).map(|day| {
            let [first, end] = [day[0], day[1]].map(|edge| rows.partition_point(|row| row.time < edge));
            let gap = self.tracked.setup.limits_at(day[0]).gap_after();
            Tally {
                readings: (end - first) as u32,
                ignored: self.tracked.distrusted[first..end].iter().filter(|is_distrusted| **is_distrusted).count()
                    as u32,
                gaps: (first.max(1)..end).filter(|&at| rows[at].time - rows[at - 1].time > gap).count() as u32,
            }
        });
        days.collect()
    }
}
