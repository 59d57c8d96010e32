//! Which of a file's columns are read, under what name, and what their bytes mean.

use super::cell_text::{Clock, Meaning, Tick};
use meterflow_model::invalid::quoted;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::ColumnDescriptor;
use serde_json::Value;

/// How pandas starts the name of an index that has none.
const UNNAMED_INDEX: &str = "__index_level_";
/// A decimal of 76 digits, the longest that Arrow writes, has no more of them after its point.
const MAX_SCALE: usize = 76;
const MAX_LISTED_COLUMNS: usize = 10;

pub struct Schema {
    pub columns: Vec<Column>,
    unread_names: Vec<String>,
}

pub struct Column {
    /// Among the file's columns.
    pub index: usize,
    pub name: String,
    pub width: Width,
    pub meaning: Meaning,
    pub may_be_null: bool,
}

/// What a value takes in the plain encoding.
#[derive(Clone, Copy, PartialEq)]
pub enum Width {
    Bit,
    /// Never 0.
    Bytes(usize),
    /// Its length comes first.
    Varying,
}

impl Schema {
    pub fn of(file: &FileMetaData) -> Self {
        let pandas_columns = columns_of_pandas(file);
        let mut columns = Vec::new();
        let mut unread_names = Vec::new();
        for (index, descriptor) in file.schema_descr().columns().iter().enumerate() {
            match Column::of(index, descriptor, &pandas_columns) {
                Some(column) => columns.push(column),
                None => unread_names.extend(descriptor.path().parts().first().cloned()),
            }
        }
        unread_names.dedup();
        name_the_index(&mut columns);
        Self { columns, unread_names }
    }

    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if !self.unread_names.is_empty() {
            let names: Vec<_> = self.unread_names.iter().take(MAX_LISTED_COLUMNS).map(|name| quoted(name)).collect();
            let more = if self.unread_names.len() > names.len() { " and more" } else { "" };
            notes.push(format!("not used, as they are nested or hold no plain values: {}{more}", names.join(", ")));
        }
        if let Some(column) = self.columns.iter().find(|column| column.meaning == Meaning::JulianTime(Clock::Utc)) {
            notes.push(format!("the INT96 times of {} are taken as UTC, as Spark writes them", quoted(&column.name)));
        }
        notes
    }
}

impl Column {
    fn of(index: usize, descriptor: &ColumnDescriptor, pandas_columns: &[Value]) -> Option<Self> {
        if descriptor.path().parts().len() > 1 || descriptor.max_rep_level() > 0 {
            return None;
        }
        let name = descriptor.name().to_owned();
        let width = width_of(descriptor)?;
        let in_pandas = pandas_columns.iter().find(|column| column["field_name"] == name).unwrap_or(&Value::Null);
        let meaning = match meaning_of(descriptor)? {
            Meaning::JulianTime(_) if in_pandas["pandas_type"] == "datetime" => Meaning::JulianTime(Clock::Local),
            Meaning::Signed => tick_of_duration(in_pandas).map_or(Meaning::Signed, Meaning::TimeOfDay),
            meaning => meaning,
        };
        Some(Self { index, name, width, meaning, may_be_null: descriptor.max_def_level() > 0 })
    }

    fn is_dated(&self) -> bool {
        matches!(self.meaning, Meaning::Date | Meaning::Timestamp(..) | Meaning::JulianTime(_))
    }
}

/// An index with no name is the time if no other column is. An index of whole numbers only counts the rows.
fn name_the_index(columns: &mut Vec<Column>) {
    columns.retain(|column| !(column.name.starts_with(UNNAMED_INDEX) && column.meaning == Meaning::Signed));
    let mut dated = columns.iter_mut().filter(|column| column.is_dated());
    if let (Some(only), None) = (dated.next(), dated.next())
        && (only.name.starts_with(UNNAMED_INDEX) || only.name == "index")
    {
        only.name = "time".into();
    }
}

/// What pandas records of each column. Parquet does not say that INT96 had no zone, or that a number is a duration.
fn columns_of_pandas(file: &FileMetaData) -> Vec<Value> {
    const MAX_RECORD_BYTES: usize = 1 << 20;
    let entry = file.key_value_metadata().into_iter().flatten().find(|entry| entry.key == "pandas");
    let text = entry.and_then(|entry| entry.value.as_deref()).filter(|text| text.len() <= MAX_RECORD_BYTES);
    let Some(Ok(record)) = text.map(serde_json::from_str::<Value>) else { return Vec::new() };
    record["columns"].as_array().cloned().unwrap_or_default()
}

fn tick_of_duration(in_pandas: &Value) -> Option<Tick> {
    let numpy_type = in_pandas["numpy_type"].as_str()?;
    let unit = numpy_type.strip_prefix("timedelta64[").or(numpy_type.strip_prefix("duration["))?;
    match unit.split(']').next()? {
        "s" => Some(Tick::Second),
        "ms" => Some(Tick::Milli),
        "us" => Some(Tick::Micro),
        "ns" => Some(Tick::Nano),
        _ => None,
    }
}

fn width_of(descriptor: &ColumnDescriptor) -> Option<Width> {
    Some(match descriptor.physical_type() {
        Type::BOOLEAN => Width::Bit,
        Type::INT32 | Type::FLOAT => Width::Bytes(4),
        Type::INT64 | Type::DOUBLE => Width::Bytes(8),
        Type::INT96 => Width::Bytes(12),
        Type::BYTE_ARRAY => Width::Varying,
        Type::FIXED_LEN_BYTE_ARRAY => {
            Width::Bytes(usize::try_from(descriptor.type_length()).ok().filter(|bytes| *bytes > 0)?)
        }
    })
}

/// The logical type counts first: the older converted type cannot say that a time is local.
fn meaning_of(descriptor: &ColumnDescriptor) -> Option<Meaning> {
    let tick = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => Tick::Milli,
        TimeUnit::MICROS => Tick::Micro,
        TimeUnit::NANOS => Tick::Nano,
    };
    match descriptor.logical_type_ref() {
        Some(LogicalType::Timestamp(time)) => {
            let clock = if time.is_adjusted_to_u_t_c { Clock::Utc } else { Clock::Local };
            Some(Meaning::Timestamp(tick(&time.unit), clock))
        }
        Some(LogicalType::Time(time)) => Some(Meaning::TimeOfDay(tick(&time.unit))),
        Some(LogicalType::Uuid) => Some(Meaning::Uuid),
        Some(LogicalType::Float16) => None,
        _ => converted_meaning_of(descriptor),
    }
}

fn converted_meaning_of(descriptor: &ColumnDescriptor) -> Option<Meaning> {
    use ConvertedType as Converted;
    Some(match (descriptor.converted_type(), descriptor.physical_type()) {
        (Converted::DECIMAL, physical) => {
            let scale = usize::try_from(descriptor.type_scale()).ok().filter(|scale| *scale <= MAX_SCALE)?;
            Meaning::Decimal { scale, is_big_endian: !matches!(physical, Type::INT32 | Type::INT64) }
        }
        (Converted::DATE, _) => Meaning::Date,
        (Converted::TIME_MILLIS, _) => Meaning::TimeOfDay(Tick::Milli),
        (Converted::TIME_MICROS, _) => Meaning::TimeOfDay(Tick::Micro),
        (Converted::TIMESTAMP_MILLIS, _) => Meaning::Timestamp(Tick::Milli, Clock::Utc),
        (Converted::TIMESTAMP_MICROS, _) => Meaning::Timestamp(Tick::Micro, Clock::Utc),
        (Converted::UINT_8 | Converted::UINT_16 | Converted::UINT_32 | Converted::UINT_64, _) => Meaning::Unsigned,
        (Converted::INTERVAL | Converted::BSON, _) => return None,
        (_, Type::BOOLEAN) => Meaning::Boolean,
        (_, Type::INT32 | Type::INT64) => Meaning::Signed,
        (_, Type::INT96) => Meaning::JulianTime(Clock::Utc),
        (_, Type::FLOAT) => Meaning::Float,
        (_, Type::DOUBLE) => Meaning::Double,
        (_, Type::BYTE_ARRAY | Type::FIXED_LEN_BYTE_ARRAY) => Meaning::Text,
    })
}
