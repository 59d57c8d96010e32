//! Writes readings and outputs, field by field.

use super::{decimal, varint};
use meterflow_model::events::{
    BillingEvent, CitedReading, ExplainedInput, Explanation, Grain, LineKind, Measurement, Rejected, Signal, SignalKind,
};
use meterflow_model::reading::MAIN;
use meterflow_model::{Date, EnergyUnit, Field, Fixed, Money, Period, Reading, Time};

/// Ends an array or a map: a block of no items.
pub const END_OF_BLOCKS: u8 = 0;
/// The branches of an optional field's union.
const NULL_BRANCH: i64 = 0;
const VALUE_BRANCH: i64 = 1;
/// The symbols of a reading's `status`.
const STATUS_OK: i32 = 0;
const STATUS_ERROR: i32 = 1;

/// Writes a value as its schema in `schemas/` has it. A test holds the two together.
pub trait Put {
    fn put(&self, out: &mut Vec<u8>);
}

/// All items of an array or a map go in one block, and none need none.
#[inline]
pub fn start_block(item_count: usize, out: &mut Vec<u8>) {
    if item_count > 0 {
        varint::write(item_count as i64, out);
    }
}

#[inline]
fn put_bytes(bytes: &[u8], out: &mut Vec<u8>) {
    varint::write(bytes.len() as i64, out);
    out.extend_from_slice(bytes);
}

#[inline]
fn put_decimal(unscaled: i128, out: &mut Vec<u8>) {
    put_bytes(&unscaled.to_be_bytes()[decimal::redundant_bytes(unscaled)..], out);
}

/// Implements `Put` for each type, with the body that follows it.
macro_rules! put_values {
    ($($kind:ty: |$value:ident, $out:ident| $body:expr;)+) => {$(
        impl Put for $kind {
            #[inline]
            fn put(&self, $out: &mut Vec<u8>) {
                let $value = self;
                $body
            }
        }
    )+};
}

put_values! {
    i64: |number, out| varint::write(*number, out);
    i32: |number, out| i64::from(*number).put(out);
    bool: |truth, out| out.push((*truth).into());
    &str: |text, out| put_bytes(text.as_bytes(), out);
    String: |text, out| put_bytes(text.as_bytes(), out);
    Vec<u8>: |bytes, out| put_bytes(bytes, out);
    Fixed: |number, out| put_decimal(number.0, out);
    Money: |amount, out| put_decimal(amount.hundredths(), out);
    Time: |time, out| time.0.put(out);
    Date: |date, out| date.0.put(out);
    Period: |period, out| period.to_string().put(out);
    SignalKind: |kind, out| kind.name().put(out);
    // These are Avro enums, whose symbols are in the order of the variants.
    LineKind: |kind, out| (*kind as i64).put(out);
    Grain: |grain, out| (*grain as i64).put(out);
    EnergyUnit: |unit, out| (*unit as i64).put(out);
}

impl<T: Put> Put for Option<T> {
    #[inline]
    fn put(&self, out: &mut Vec<u8>) {
        match self {
            None => NULL_BRANCH.put(out),
            Some(value) => {
                VALUE_BRANCH.put(out);
                value.put(out);
            }
        }
    }
}

impl<T: Put> Put for Vec<T> {
    fn put(&self, out: &mut Vec<u8>) {
        start_block(self.len(), out);
        for item in self {
            item.put(out);
        }
        out.push(END_OF_BLOCKS);
    }
}

/// Implements `Put` for each struct, whose fields are listed in the schema's order. To leave one out does not compile.
macro_rules! put_records {
    ($($kind:ident: $($field:ident)+;)+) => {$(
        impl Put for $kind {
            fn put(&self, out: &mut Vec<u8>) {
                let $kind { $($field),+ } = self;
                $($field.put(out);)+
            }
        }
    )+};
}

put_records! {
    BillingEvent: id line revision point customer period from to kind code quantity unit unit_price currency amount
        delta vat_percent provisional issued_at due reason explanation;
    Explanation: terms clause formula inputs readings decisions notes;
    ExplainedInput: name value unit about formula exact;
    CitedReading: channel field time meter value unit;
    Measurement: point channel grain period from to energy_gj volume_m3 return_volume_m3 makeup_volume_m3 loss_m3
        loss_percent quarter_max_kw quarter_max_time coverage interpolated readings ignored_readings gaps;
    Signal: id kind point channel time to period code value limit unit message raised_at;
    Rejected: topic partition offset cause rejected_at key original;
}

impl Put for Reading<'_> {
    fn put(&self, out: &mut Vec<u8>) {
        let sample = &self.sample;
        (&*self.point).put(out);
        sample.time.put(out);
        put_unless_default(&*self.channel, MAIN, out);
        put_unless_default(&*self.meter, "", out);
        for &field in Field::ALL {
            sample.get(field).put(out);
            if field == Field::Energy {
                sample.energy_unit.put(out);
            }
        }
        sample.quarter_max_time.put(out);
        put_unless_default(if sample.error { STATUS_ERROR } else { STATUS_OK }, STATUS_OK, out);
        put_unless_default(sample.tamper, false, out);
        put_unless_default(sample.revision, 0, out);
        put_unless_default(sample.void, false, out);
        put_unless_default(self.partial, false, out);
    }
}

/// An optional field is null where its value is what null means.
#[inline]
fn put_unless_default<T: Put + PartialEq>(value: T, default: T, out: &mut Vec<u8>) {
    let optional = if value == default { None } else { Some(value) };
    optional.put(out);
}
