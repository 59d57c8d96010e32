//! Reads the files of a command, and reports the rows that cannot be used with their place and cause.

use super::faults::Faults;
use super::location::{Location, Origin};
use crate::ending::Ending;
use crate::output::{note, progress};
use anyhow::{Context, Result, anyhow};
use indicatif::ProgressBar;
use meterflow_codec::files::{self, FileError, Listener, Options, Source};
use meterflow_model::{Body, Input, Invalid};
use meterflow_settlement::Terms;
use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Default)]
pub struct RowCounts {
    pub taken: u64,
    pub rejected: u64,
}

impl RowCounts {
    /// Also tells the user, if any row was rejected.
    pub fn ending(&self) -> Ending {
        if self.rejected == 0 {
            return Ending::Done;
        }
        note(format_args!("{} of {} rows were rejected", self.rejected, self.rejected + self.taken));
        Ending::Partly
    }
}

/// `take` may refuse a row, which is reported, or fail, which ends the reading.
pub fn read_all(
    paths: &[PathBuf],
    options: &Options,
    take: impl FnMut(&Input<'_>, Location<'_>) -> Result<Result<(), Invalid>>,
) -> Result<RowCounts> {
    read_all_from(paths, options, open, take)
}

/// The same, with another way to open a path.
pub fn read_all_from(
    paths: &[PathBuf],
    options: &Options,
    open: impl FnMut(&Path) -> Result<Source>,
    take: impl FnMut(&Input<'_>, Location<'_>) -> Result<Result<(), Invalid>>,
) -> Result<RowCounts> {
    let faults = Faults::default();
    let counts = read_reporting_to(&faults, paths, options, open, take);
    faults.sum_up();
    counts
}

/// The same, for a caller that has more to report before it sums up the `faults`.
pub fn read_reporting_to(
    faults: &Faults,
    paths: &[PathBuf],
    options: &Options,
    mut open: impl FnMut(&Path) -> Result<Source>,
    mut take: impl FnMut(&Input<'_>, Location<'_>) -> Result<Result<(), Invalid>>,
) -> Result<RowCounts> {
    // A mistyped name is told before anything is sent or settled.
    for path in paths.iter().filter(|path| !is_standard_input(path)) {
        path.metadata().with_context(|| format!("cannot read {}", path.display()))?;
    }
    let origins_read = Cell::new(0);
    let mut counts = RowCounts::default();
    for path in paths {
        let source = open(path)?;
        let of_file = read_one(source, options, &Reporter::new(path, faults, &origins_read), &mut take)?;
        // A failed export would otherwise be billed as a silent meter.
        if of_file.taken + of_file.rejected == 0 {
            note(format_args!("{}: warning: it is empty, or has no reading or fact", path.display()));
        }
        counts.taken += of_file.taken;
        counts.rejected += of_file.rejected;
    }
    Ok(counts)
}

fn read_one(
    source: Source,
    options: &Options,
    reporter: &Reporter<'_>,
    take: &mut impl FnMut(&Input<'_>, Location<'_>) -> Result<Result<(), Invalid>>,
) -> Result<RowCounts> {
    let mut counts = RowCounts::default();
    let mut failure = None;
    let read = files::read(source, options, reporter, &mut |line, row| {
        let origin = &*reporter.origin.borrow();
        let location = Location { origin, line };
        if let Ok(input) = row
            && let Some(rejections) = rejections_of_terms(input, line)
        {
            counts.rejected += 1;
            // Each fault of the terms needs a repair of its own.
            for Rejection { line, cause } in rejections {
                reporter.bar.suspend(|| note(format_args!("{}: {cause}", Location { origin, line })));
            }
            return ControlFlow::Continue(());
        }
        match row.map_or_else(|cause| Ok(Err(cause)), |input| take(input, location)) {
            Ok(Ok(())) => counts.taken += 1,
            Ok(Err(cause)) => {
                counts.rejected += 1;
                reporter.bar.suspend(|| reporter.faults.report(location, cause));
            }
            Err(error) => {
                failure = Some(error);
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    });
    match (failure, read) {
        (Some(error), _) => Err(error),
        (None, Err(error)) => Err(reporter.refusal(error)),
        (None, Ok(())) => Ok(counts),
    }
}

struct Rejection {
    line: usize,
    cause: Invalid,
}

/// Faulty terms are refused here, where the line is known, and not only by the workers.
#[inline(always)]
fn rejections_of_terms(input: &Input<'_>, line: usize) -> Option<Vec<Rejection>> {
    let Input::Fact(fact) = input else { return None };
    let Some(Body::Terms(text)) = &fact.body else { return None };
    let is_whole_file = line == 1;
    let mut rejections = Vec::new();
    for (line_in_terms, cause) in Terms::faults_in(&text.toml) {
        rejections.push(if is_whole_file {
            Rejection { line: line_in_terms, cause }
        } else {
            Rejection { line, cause: Invalid::field("toml", format!("line {line_in_terms}: {cause}")) }
        });
    }
    if rejections.is_empty() { None } else { Some(rejections) }
}

/// Tells the user how a file is being read.
struct Reporter<'a> {
    path: &'a Path,
    faults: &'a Faults,
    bar: ProgressBar,
    /// The part that is being read.
    origin: RefCell<Arc<Origin>>,
    /// In all of the command's files.
    origins_read: &'a Cell<usize>,
}

impl<'a> Reporter<'a> {
    fn new(path: &'a Path, faults: &'a Faults, origins_read: &'a Cell<usize>) -> Self {
        // Standard input has no size, so its bar only counts.
        let size = path.metadata().map_or(0, |metadata| metadata.len());
        let bar = progress(format!("reading {}", path.display()), size);
        Self { path, faults, bar, origin: RefCell::new(next_origin(origins_read, path, "")), origins_read }
    }

    fn refusal(&self, error: FileError) -> anyhow::Error {
        let origin = &*self.origin.borrow();
        match error {
            FileError::Refused(line, cause) if origin.is_part() => anyhow!("{}: {cause}", Location { origin, line }),
            other => anyhow::Error::new(other).context(origin.to_string()),
        }
    }
}

fn next_origin(origins_read: &Cell<usize>, path: &Path, part: &str) -> Arc<Origin> {
    let position = origins_read.get();
    origins_read.set(position + 1);
    Origin::new(position, path, part)
}

impl Listener for Reporter<'_> {
    fn note(&self, message: &str) {
        self.bar.suspend(|| note(format_args!("{}: {message}", self.origin.borrow())));
    }

    fn enter(&self, part: &str) {
        self.origin.replace(next_origin(self.origins_read, self.path, part));
    }

    fn progress(&self, position: u64) {
        self.bar.set_position(position);
    }
}

fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// `-` is standard input.
pub fn open(path: &Path) -> Result<Source> {
    if is_standard_input(path) {
        return Ok(Source::Stream(Box::new(std::io::stdin())));
    }
    std::fs::File::open(path).map(Source::File).with_context(|| format!("cannot read {}", path.display()))
}

pub fn read_text(path: &Path) -> Result<String> {
    files::read_text(open(path)?).with_context(|| format!("cannot read {}", path.display()))
}
