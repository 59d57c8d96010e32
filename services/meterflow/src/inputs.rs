//! Reads the files of a command, and reports each row that cannot be used with its file, line and cause.

use crate::cli::one_of;
use crate::output::progress;
use crate::{Ending, note};
use anyhow::{Context, Result};
use indicatif::ProgressBar;
use meterflow_codec::files::{self, DateOrder, Listener, Mark, Options, Source};
use meterflow_model::{Body, EnergyUnit, Input, Invalid};
use meterflow_settlement::Terms;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

/// What a file may leave open.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Reading files")]
pub struct FileArgs {
    /// The zone of times with no offset [default: Europe/Prague, which has Warsaw's clock]
    #[arg(long, value_name = "TZ")]
    zone: Option<chrono_tz::Tz>,
    /// The unit of energy, where the file gives none
    #[arg(long, value_name = "UNIT", ignore_case = true, value_parser = one_of!(EnergyUnit))]
    energy_unit: Option<EnergyUnit>,
    /// The decimal mark, where the numbers do not tell
    #[arg(long, value_name = "MARK", value_parser = one_of!(Mark))]
    decimal: Option<Mark>,
    /// The order of day, month and year, where the dates do not tell
    #[arg(long, value_name = "ORDER", value_parser = one_of!(DateOrder))]
    date_order: Option<DateOrder>,
    /// The character set, such as windows-1250 [default: detected]
    #[arg(long, value_name = "NAME")]
    charset: Option<String>,
    /// The sheet of a workbook [default: all that have a header]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

impl FileArgs {
    pub fn options(&self) -> Result<Options> {
        let Self { zone, energy_unit, decimal, date_order, charset, sheet } = self.clone();
        let charset =
            charset.as_deref().map(files::charset).transpose().map_err(anyhow::Error::msg).context("--charset")?;
        Ok(Options {
            zone,
            energy_unit,
            decimal,
            date_order,
            charset,
            sheet,
            gateway: crate::config::gateway()?,
            ..Options::default()
        })
    }
}

#[derive(Default)]
pub struct Tally {
    pub taken: u64,
    pub rejected: u64,
}

impl Tally {
    pub fn ending(&self) -> Ending {
        if self.rejected == 0 {
            return Ending::Done;
        }
        note(format_args!("{} of {} rows were rejected", self.rejected, self.rejected + self.taken));
        Ending::Partly
    }
}

/// A file and a line of it.
pub type Place<'a> = (&'a Path, usize);

struct Reporter<'a> {
    path: &'a Path,
    bar: ProgressBar,
}

impl Listener for Reporter<'_> {
    fn note(&self, message: &str) {
        self.bar.suspend(|| note(format_args!("{}: {message}", self.path.display())));
    }

    fn progress(&self, position: u64) {
        self.bar.set_position(position);
    }
}

/// Faulty terms are refused here, where the line is known, and not only by the workers.
#[inline(always)]
fn fault_of_terms(input: &Input<'_>) -> Option<(usize, Invalid)> {
    let Input::Fact(fact) = input else { return None };
    let Some(Body::Terms(text)) = &fact.body else { return None };
    Terms::parse(&text.toml).err()
}

/// `take` may refuse a row, which is reported, or fail, which ends the reading.
pub fn read_all<'a>(
    paths: &'a [PathBuf],
    options: &Options,
    take: impl FnMut(&Input<'_>, Place<'a>) -> Result<Result<(), Invalid>>,
) -> Result<Tally> {
    read_all_from(paths, options, open, take)
}

/// The same, with another way to open a path.
pub fn read_all_from<'a>(
    paths: &'a [PathBuf],
    options: &Options,
    mut open: impl FnMut(&Path) -> Result<Source>,
    mut take: impl FnMut(&Input<'_>, Place<'a>) -> Result<Result<(), Invalid>>,
) -> Result<Tally> {
    let mut tally = Tally::default();
    // A mistyped name is told before anything is sent or settled.
    for path in paths.iter().filter(|path| *path != Path::new("-")) {
        path.metadata().with_context(|| format!("cannot read {}", path.display()))?;
    }
    for path in paths {
        let size = path.metadata().map_or(0, |metadata| metadata.len());
        let (reporter, mut failure) =
            (Reporter { path, bar: progress(format!("reading {}", path.display()), size) }, None);
        let read = files::read(open(path)?, options, &reporter, &mut |line, row| {
            let (line, taken) = match row {
                Ok(input) => match fault_of_terms(input) {
                    None => (line, take(input, (path, line))),
                    Some((within, invalid)) if line == 1 => (within, Ok(Err(invalid))),
                    Some((within, invalid)) => {
                        (line, Ok(Err(Invalid::field("toml", format!("line {within}: {invalid}")))))
                    }
                },
                Err(invalid) => (line, Ok(Err(invalid))),
            };
            match taken {
                Ok(Ok(())) => tally.taken += 1,
                Ok(Err(invalid)) => {
                    tally.rejected += 1;
                    reporter.bar.suspend(|| note(format_args!("{}:{line}: {invalid}", path.display())));
                }
                Err(error) => failure = Some(error),
            }
            if failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        failure.map_or(Ok(()), Err)?;
        read.with_context(|| path.display().to_string())?;
    }
    Ok(tally)
}

/// `-` is standard input.
pub fn open(path: &Path) -> Result<Source> {
    if path == Path::new("-") {
        return Ok(Source::Stream(Box::new(std::io::stdin())));
    }
    std::fs::File::open(path).map(Source::File).with_context(|| format!("cannot read {}", path.display()))
}

pub fn read_text(path: &Path) -> Result<String> {
    files::read_text(open(path)?).with_context(|| format!("cannot read {}", path.display()))
}
