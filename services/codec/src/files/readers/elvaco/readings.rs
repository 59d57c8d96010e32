//! Makes a reading of each row of the meters that are read.

use super::choice::{Choice, Verdict, Wanted};
use super::flags::Flags;
use super::header::Source;
use super::rows::{self, Found, Telegram};
use super::stale::StaleRows;
use crate::files::error::{FileError, RowError};
use crate::files::grid::Grid;
use crate::files::readers::local_times::LocalTimes;
use crate::files::sink::{Listener, NextStage, Sink, hand_over};
use crate::files::values::date_order::DateOrders;
use crate::files::values::number::{Number, WrittenNumber};
use crate::files::values::written_time::{Moment, WrittenTime};
use meterflow_model::invalid::quoted;
use meterflow_model::{Field, Fixed, Input, Invalid, Reading};

/// The bits of M-Bus's status byte (EN 13757-3) for an error of the application, a permanent one and a temporary one.
/// The others say that the meter is busy or its battery low, or are the manufacturer's.
const STATUS_ERRORS: u8 = 0b0001_1010;

/// The rows that get a note.
#[derive(Default)]
struct Counts {
    left_out: u64,
    without_values: u64,
    stale: u64,
    with_errors: u64,
}

pub fn read(
    grid: &Grid<'_>,
    flags: &Flags<'_>,
    choice: &Choice,
    listener: &dyn Listener,
    sink: &mut Sink<'_>,
) -> Result<(), FileError> {
    let next: &mut NextStage<'_> = &mut |line, row| hand_over(sink, line, row);
    let mut local_times = LocalTimes::new(flags.options.zone, None, listener);
    let mut counts = Counts::default();
    let mut stale_rows = StaleRows::default();
    let is_text = grid.delimiter().is_some();
    rows::visit(grid, flags, listener, |line, found| {
        let telegram = match found {
            Found::Telegram(telegram) => telegram,
            Found::Header(_) => return Ok(()),
            Found::LeftOut => {
                counts.left_out += 1;
                return Ok(());
            }
            Found::Fault(cause) => return next(line, Err(cause)),
        };
        let wanted = match choice.get(telegram.meter()) {
            Some(Verdict::Read(wanted)) => wanted,
            Some(Verdict::Unclear { line: first, cause }) if *first == line => {
                return next(line, Err(Invalid::new(cause)));
            }
            Some(Verdict::Unclear { .. } | Verdict::PassOver) => return Ok(()),
            None => return next(line, Err(Invalid::new("the file has changed while it was read"))),
        };
        if stale_rows.is_stale(telegram) {
            counts.stale += 1;
            return Ok(());
        }
        match timed_reading(line, telegram, wanted, flags, is_text) {
            Ok(Some((moment, reading))) => {
                counts.with_errors += u64::from(reading.sample.error);
                local_times.push(line, moment, &mut Input::Reading(reading), next)
            }
            Ok(None) => {
                counts.without_values += 1;
                Ok(())
            }
            Err(RowError::Rejected(cause)) => next(line, Err(cause)),
            Err(RowError::File(error)) => Err(error),
        }
    })?;
    counts.note(listener);
    local_times.finish(next)
}

impl Counts {
    fn note(&self, listener: &dyn Listener) {
        for (count, what) in [
            (self.left_out, "are left out by --where"),
            (self.stale, "are passed over, as they repeat an earlier telegram: the meter's own clock has not moved"),
            (self.without_values, "are passed over, as they have no present value"),
            (
                self.with_errors,
                "get `status: error`, as their meter reports one; `import --column status=` ignores that",
            ),
        ] {
            if count > 0 {
                listener.note(&format!("{count} rows {what}"));
            }
        }
    }
}

/// `None` for a row with nothing to give.
fn timed_reading<'a>(
    line: usize,
    telegram: Telegram<'a>,
    wanted: &Wanted,
    flags: &Flags<'a>,
    is_text: bool,
) -> Result<Option<(Moment, Reading<'a>)>, RowError> {
    let Telegram { header, row } = telegram;
    if !header.values.iter().any(|value| telegram.has_value(value.column)) {
        return Ok(None);
    }
    let gives = |field: Field| wanted.telegrams[field as usize] == Some(telegram.number());
    let mut reading = Reading::blank();
    for source in header.sources.iter().filter(|source| gives(source.field)) {
        fill_field(&mut reading, source, telegram, flags)?;
    }
    let owes_register = wanted.telegrams[wanted.register as usize].unwrap_or(0) == telegram.number();
    if owes_register && reading.sample.get(wanted.register).is_none() {
        return Err(missing_register(wanted.register, telegram).into());
    }
    if reading.is_empty() {
        return Ok(None);
    }
    // A sheet has no cells after its last value. In a text, the row was cut short or is of another header.
    if is_text && row.width() < header.names.len() {
        return Err(Invalid::new("the row has fewer cells than its header, so its values cannot be told apart").into());
    }

    let options = flags.options;
    reading.point = options.point.as_deref().unwrap_or(telegram.cell(header.point)).into();
    reading.channel = options.channel.as_deref().unwrap_or("").into();
    reading.meter = telegram.meter().into();
    reading.sample.revision = options.revision.unwrap_or(0);
    // The telegrams of one time must add to each other, and not replace each other.
    reading.partial = wanted.telegrams.iter().flatten().any(|number| *number != telegram.number());
    reading.sample.error = !flags.ignores_status && reports_an_error(telegram)?;
    Ok(Some((moment(line, telegram.cell(header.time), flags)?, reading)))
}

fn fill_field(
    reading: &mut Reading<'_>,
    source: &Source,
    telegram: Telegram<'_>,
    flags: &Flags<'_>,
) -> Result<(), Invalid> {
    let field = source.field;
    let Some(&column) = source.columns.first().filter(|column| telegram.has_value(**column)) else { return Ok(()) };
    let Some(unit) = source.unit else {
        let cause = format!(
            "the column {} has no unit that fits; `meterflow import --column {field}=` leaves it out",
            telegram.header.listed([column])
        );
        return Err(Invalid::field(field, cause));
    };
    let text = telegram.row.cell(column);
    let number = number(text, flags).ok_or_else(|| Invalid::field(field, Fixed::not_a_number(text)))?;
    if let Some(energy_unit) = unit.energy_unit() {
        reading.sample.energy_unit = Some(energy_unit);
    }
    let value = unit.convert(number);
    reading.sample.accept(field, if field == Field::Volume { flags.volume_factor.apply(value) } else { value })
}

/// A gateway never groups thousands, so its one mark is the decimal one, unless `--decimal` says otherwise.
fn number(text: &str, flags: &Flags<'_>) -> Option<Fixed> {
    match WrittenNumber::parse(text)? {
        WrittenNumber { unit: Some(_), .. } => None,
        WrittenNumber { number: doubtful @ Number::Doubtful { mark, .. }, .. } => {
            doubtful.value(flags.options.decimal.or(Some(mark)))
        }
        WrittenNumber { number, .. } => number.value(None),
    }
}

fn missing_register(field: Field, telegram: Telegram<'_>) -> Invalid {
    let header = telegram.header;
    if header.sources.iter().any(|source| source.field == field) {
        return Invalid::field(field, "is missing");
    }
    let mut cause = format!("the header has no plain `{field}` with `inst-value,0,0,0`");
    let akin = header.listed(header.akin_to(field));
    if !akin.is_empty() {
        cause += &format!(", only {akin}; name the register with `meterflow import --column {field}=NUMBER`");
    }
    Invalid::field(field, cause)
}

fn reports_an_error(telegram: Telegram<'_>) -> Result<bool, Invalid> {
    let header = telegram.header;
    let status = match telegram.cell(header.status) {
        "" => 0,
        text => {
            text.parse::<u8>().map_err(|_| Invalid::field("status", format!("{} is no M-Bus status", quoted(text))))?
        }
    };
    // Each make gives these flags its own meaning, so any of them counts.
    let is_raised = |column: &usize| {
        telegram.has_value(*column) && telegram.row.cell(*column).contains(|c: char| c.is_ascii_hexdigit() && c != '0')
    };
    Ok(status & STATUS_ERRORS != 0 || header.error_flags.iter().any(is_raised))
}

fn moment(line: usize, text: &str, flags: &Flags<'_>) -> Result<Moment, RowError> {
    let order = flags.options.date_order;
    let orders = order.map_or(DateOrders::ANY, DateOrders::only);
    let meanings =
        WrittenTime::parse(text).map_or(Vec::new(), |written| written.with_given_order(order).meanings(orders));
    match meanings[..] {
        [moment] => Ok(moment),
        [] => Err(Invalid::field("time", format!("{} is not a time such as 2017-01-31 23:45:00", quoted(text))).into()),
        _ => {
            let cause =
                format!("{} can be read in more than one order; give --date-order dmy, mdy or ymd", quoted(text));
            Err(FileError::Refused(line, Invalid::field("time", cause)).into())
        }
    }
}
