//! Reads the files of a command, and reports each row that cannot be used with its file, line and cause.

use crate::ending::Ending;
use crate::output::{note, progress};
use anyhow::{Context, Result};
use indicatif::ProgressBar;
use meterflow_codec::files::{self, Listener, Options, Source};
use meterflow_model::{Body, Input, Invalid};
use meterflow_settlement::Terms;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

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

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location<'a> {
    pub path: &'a Path,
    pub line: usize,
}

impl std::fmt::Display for Location<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}:{}", self.path.display(), self.line)
    }
}

/// `take` may refuse a row, which is reported, or fail, which ends the reading.
pub fn read_all<'a>(
    paths: &'a [PathBuf],
    options: &Options,
    take: impl FnMut(&Input<'_>, Location<'a>) -> Result<Result<(), Invalid>>,
) -> Result<RowCounts> {
    read_all_from(paths, options, open, take)
}

/// The same, with another way to open a path.
pub fn read_all_from<'a>(
    paths: &'a [PathBuf],
    options: &Options,
    mut open: impl FnMut(&Path) -> Result<Source>,
    mut take: impl FnMut(&Input<'_>, Location<'a>) -> Result<Result<(), Invalid>>,
) -> Result<RowCounts> {
    // A mistyped name is told before anything is sent or settled.
    for path in paths.iter().filter(|path| !is_standard_input(path)) {
        path.metadata().with_context(|| format!("cannot read {}", path.display()))?;
    }
    let mut counts = RowCounts::default();
    for path in paths {
        read_one(path, open(path)?, options, &mut counts, &mut take)?;
    }
    Ok(counts)
}

fn read_one<'a>(
    path: &'a Path,
    source: Source,
    options: &Options,
    counts: &mut RowCounts,
    take: &mut impl FnMut(&Input<'_>, Location<'a>) -> Result<Result<(), Invalid>>,
) -> Result<()> {
    let reporter = Reporter::new(path);
    let mut failure = None;
    let read = files::read(source, options, &reporter, &mut |line, row| {
        let rejections = match row {
            Err(cause) => Some(vec![Rejection { line, cause }]),
            Ok(input) => match rejections_of_terms(input, line) {
                Some(rejections) => Some(rejections),
                None => match take(input, Location { path, line }) {
                    Ok(taken) => taken.err().map(|cause| vec![Rejection { line, cause }]),
                    Err(error) => {
                        failure = Some(error);
                        return ControlFlow::Break(());
                    }
                },
            },
        };
        if let Some(rejections) = rejections {
            counts.rejected += 1;
            for rejection in &rejections {
                reporter.report(rejection);
            }
        } else {
            counts.taken += 1;
        }
        ControlFlow::Continue(())
    });
    match failure {
        Some(error) => Err(error),
        None => read.with_context(|| path.display().to_string()),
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
    bar: ProgressBar,
}

impl<'a> Reporter<'a> {
    fn new(path: &'a Path) -> Self {
        // Standard input has no size, so its bar only counts.
        let size = path.metadata().map_or(0, |metadata| metadata.len());
        Self { path, bar: progress(format!("reading {}", path.display()), size) }
    }

    fn report(&self, rejection: &Rejection) {
        let location = Location { path: self.path, line: rejection.line };
        self.bar.suspend(|| note(format_args!("{location}: {}", rejection.cause)));
    }
}

impl Listener for Reporter<'_> {
    fn note(&self, message: &str) {
        self.bar.suspend(|| note(format_args!("{}: {message}", self.path.display())));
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
