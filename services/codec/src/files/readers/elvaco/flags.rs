//! What the user's flags mean for a report. One that can mean nothing is refused.

use crate::files::options::Options;
use crate::files::values::folding::folded;
use crate::files::values::multiple::Factor;
use meterflow_model::Field;
use meterflow_model::invalid::quoted;

/// The column of the meter's number. `serial-number` is the gateway's.
pub const METER: &str = "device-identification";

pub struct Flags<'a> {
    pub options: &'a Options,
    /// The header or the number of each field's column. An empty one leaves the field out.
    pub fields: Vec<(Field, &'a str)>,
    pub point_column: Option<&'a str>,
    pub time_column: Option<&'a str>,
    /// `--column status=`.
    pub ignores_status: bool,
    pub volume_factor: Factor,
}

impl<'a> Flags<'a> {
    pub fn new(options: &'a Options) -> Result<Self, String> {
        let misfits = [
            (options.sums_intervals(), "--intervals, as it holds registers"),
            (options.station.is_some(), "--station, as it holds no weather"),
        ];
        if let Some((_, flag)) = misfits.iter().find(|(is_given, _)| *is_given) {
            return Err(format!("an Elvaco report takes no {flag}"));
        }
        let skips = (!options.skipped_columns.is_empty()).then_some("--skip-column");
        let misfit = options.flags_for_readings().find(|flag| !["--volume-factor", "--revision"].contains(flag));
        if let Some(flag) = misfit.or(skips) {
            return Err(format!("an Elvaco report takes no {flag}"));
        }
        let volume_factor = options.volume_factor()?;
        let mut flags = Self {
            options,
            fields: Vec::new(),
            point_column: None,
            time_column: None,
            ignores_status: false,
            volume_factor,
        };
        for (name, column) in &options.columns {
            let field = Field::ALL.iter().find(|field| field.name() == name);
            match (name.as_str(), column.trim(), field) {
                (_, column, Some(field)) => flags.fields.push((*field, column)),
                ("status", "", _) => flags.ignores_status = true,
                ("meter", METER, _) => {}
                ("point", column, _) if !column.is_empty() => flags.point_column = Some(column),
                ("time", column, _) if !column.is_empty() => flags.time_column = Some(column),
                _ => {
                    return Err(format!(
                        "an Elvaco report takes no --column {}; it takes `point`, `time`, a field such as `energy`, \
                         and `status=` to ignore the meters' errors",
                        quoted(&format!("{name}={column}"))
                    ));
                }
            }
        }
        Ok(flags)
    }

    pub fn column_of(&self, field: Field) -> Option<&'a str> {
        self.fields.iter().rfind(|(named, _)| *named == field).map(|(_, column)| *column)
    }

    /// Every column that a flag names. Some header must have each.
    pub fn named_columns(&self) -> Vec<&'a str> {
        let of_fields = self.fields.iter().map(|(_, column)| *column).filter(|column| !column.is_empty());
        let of_filters = self.options.filters.iter().map(|(column, _)| column.as_str());
        of_fields.chain(of_filters).chain(self.point_column).chain(self.time_column).collect()
    }

    /// Whether the user has asked for this meter by its number.
    pub fn picks(&self, meter: &str) -> bool {
        let by_filter = |(column, value): &(String, String)| folded(column) == folded(METER) && is_same(value, meter);
        self.options.point.as_deref().is_some_and(|point| is_same(point, meter))
            || self.options.filters.iter().any(by_filter)
    }
}

/// Numbers in a report are padded with zeros, which a spreadsheet or a person leaves out.
pub fn is_same(given: &str, cell: &str) -> bool {
    let (given, cell) = (folded(given), folded(cell));
    given.is_empty() == cell.is_empty() && given.trim_start_matches('0') == cell.trim_start_matches('0')
}
