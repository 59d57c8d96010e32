//! Tells a file's form by its content, and has the reader of that form read it.

use super::bytes::archive::{self, Archive, Member};
use super::bytes::charset::as_utf8;
use super::bytes::growth::Growth;
use super::bytes::source::{Opened, Source};
use super::bytes::stored::Stored;
use super::bytes::whole;
use super::error::FileError;
use super::grid::parquet::{self, Parquet};
use super::grid::{Grid, workbook};
use super::options::Options;
use super::readers::{elvaco, facts, json, tables, toml};
use super::sink::{Listener, SILENT, Sink};
use super::table::delimiter;
use super::unread::{self, UnreadForm};
use super::zipped::{self, Package};
use std::cell::Cell;
use std::io::{self, Read};

/// So much of a text tells its form and its delimiter.
const SAMPLE_BYTES: u64 = 64 << 10;
/// So much tells a binary form.
const HEAD_BYTES: u64 = 1024;
/// A zip in a zip in a zip.
const MAX_ZIP_DEPTH: usize = 3;
const MAX_ZIPPED_FILES: usize = 100_000;

/// Hands each reading or fact of a file to `sink`, until the file ends or the sink wants no more.
pub fn read(source: Source, options: &Options, listener: &dyn Listener, sink: &mut Sink<'_>) -> Result<(), FileError> {
    let outcome = match source.open()? {
        Opened::LiveJson(stream) => json::read(as_utf8(stream, options.charset, listener)?, options, listener, sink),
        Opened::Stored(stored) => {
            let spent = Spent { growth: Growth::of(stored.size_bytes()?), zipped_files: Cell::new(0) };
            File { stored: &stored, options, listener, spent: &spent, zip_depth: 0 }.read(sink)
        }
    };
    match outcome {
        Err(FileError::Stopped) => Ok(()),
        other => other,
    }
}

/// A small text file, such as a configuration, in any character set.
pub fn read_text(source: Source) -> io::Result<String> {
    match source.open()? {
        Opened::LiveJson(stream) => whole::toml_text(as_utf8(stream, None, SILENT)?),
        Opened::Stored(stored) => whole::toml_text(stored.text(None, SILENT)?),
    }
}

/// The limits hold for the given file and all the files inside it together.
struct Spent {
    growth: Growth,
    zipped_files: Cell<usize>,
}

/// The given file, or one inside it.
#[derive(Clone, Copy)]
struct File<'a> {
    stored: &'a Stored,
    options: &'a Options,
    listener: &'a dyn Listener,
    spent: &'a Spent,
    /// How many zips lie around it.
    zip_depth: usize,
}

impl File<'_> {
    fn read(self, sink: &mut Sink<'_>) -> Result<(), FileError> {
        let head = head_of(self.stored)?;
        let is_read_in_any_order = archive::looks_like(&head) || parquet::looks_like(&head);
        // In a zip, gzip is unpacked here so that it counts towards the zip's growth.
        let copy =
            if is_read_in_any_order || self.zip_depth > 0 { self.stored.gunzipped(&self.spent.growth)? } else { None };
        let file = File { stored: copy.as_ref().unwrap_or(self.stored), ..self };

        if archive::looks_like(&head) {
            file.read_zip(sink)
        } else if parquet::looks_like(&head) {
            file.read_parquet(sink)
        } else if workbook::looks_like(&head) {
            file.read_workbook(sink)
        } else if let Some(form) = unread::by_signature(&head) {
            Err(form.refusal())
        } else {
            file.read_text(sink)
        }
    }

    fn read_zip(self, sink: &mut Sink<'_>) -> Result<(), FileError> {
        let mut archive = Archive::open(self.stored)?;
        let members = archive.members();
        self.spent.zipped_files.update(|count| count + members.len());
        if self.spent.zipped_files.get() > MAX_ZIPPED_FILES {
            return Err(io::Error::other(format!("the zip is over the limit of {MAX_ZIPPED_FILES} files")).into());
        }
        match zipped::package_of(&mut archive, &members)? {
            Package::Workbook => {
                self.count_parts(&mut archive, &members)?;
                self.read_workbook(sink)
            }
            Package::Unread(form) => Err(form.refusal()),
            Package::Files if self.zip_depth >= MAX_ZIP_DEPTH => {
                Err(io::Error::other(format!("zips nest over the limit of {MAX_ZIP_DEPTH} levels; unpack it first"))
                    .into())
            }
            Package::Files => {
                let Self { options, listener, spent, zip_depth, .. } = self;
                zipped::read(members, options, listener, &spent.growth, sink, &mut |member, options, listener, sink| {
                    let stored = archive.unpack(member, &spent.growth)?;
                    File { stored: &stored, options, listener, spent, zip_depth: zip_depth + 1 }.read(sink)
                })
            }
        }
    }

    /// A workbook checks its own growth, but a zip could hold thousands that each stay just within it.
    fn count_parts(self, workbook: &mut Archive<'_>, parts: &[Member]) -> io::Result<()> {
        if self.zip_depth > 0 {
            for part in parts {
                workbook.unpack(part, &self.spent.growth)?;
            }
        }
        Ok(())
    }

    fn read_parquet(self, sink: &mut Sink<'_>) -> Result<(), FileError> {
        let parquet = Parquet::open(self.stored, self.listener)?;
        let outcome = self.read_grids(&[Grid::Parquet(&parquet)], sink);
        if self.zip_depth > 0 {
            self.spent.growth.add(parquet.unpacked_bytes())?;
        }
        outcome
    }

    fn read_workbook(self, sink: &mut Sink<'_>) -> Result<(), FileError> {
        let bytes = || whole::bytes(self.stored.unpacked(SILENT)?);
        let sheets = match workbook::sheets(bytes()?, self.options.sheet.as_deref()) {
            Ok(sheets) => sheets,
            Err(error) => return Err(unread::in_compound_file(&bytes()?).map_or(error, UnreadForm::refusal)),
        };
        let grids: Vec<Grid<'_>> = sheets.into_iter().map(Grid::Sheet).collect();
        self.read_grids(&grids, sink)
    }

    fn read_text(self, sink: &mut Sink<'_>) -> Result<(), FileError> {
        let Self { stored, options, listener, .. } = self;
        let mut sample = Vec::new();
        stored.text(options.charset, SILENT)?.take(SAMPLE_BYTES).read_to_end(&mut sample)?;
        let sample = String::from_utf8_lossy(&sample);
        // With lone `\r` as line ends, a header that starts with `#` would make one remark of the whole text.
        let lines = sample.replace('\r', "\n");

        if toml::looks_like(&sample) {
            let text = whole::toml_text(stored.text(options.charset, listener)?)?;
            toml::read(&text, options, sink)
        } else if json::looks_like(&lines) {
            json::read(stored.text(options.charset, listener)?, options, listener, sink)
        } else if let Some(form) = unread::by_text(&sample) {
            Err(form.refusal())
        } else {
            let delimiter = elvaco::delimiter(&sample)
                .unwrap_or_else(|| delimiter::detect(&sample, options, facts::most_fields_named));
            self.read_grids(&[Grid::Text { stored, delimiter, charset: options.charset }], sink)
        }
    }

    fn read_grids(self, grids: &[Grid<'_>], sink: &mut Sink<'_>) -> Result<(), FileError> {
        if grids.iter().any(|grid| elvaco::is_report(grid, self.options)) {
            elvaco::read(grids, self.options, self.listener, sink)
        } else {
            tables::read(grids, self.options, self.listener, sink)
        }
    }
}

/// A fault in gzip further on is left for the reader, which first reads the rows before it.
fn head_of(stored: &Stored) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    let outcome = stored.unpacked(SILENT)?.take(HEAD_BYTES).read_to_end(&mut head);
    if head.is_empty() {
        outcome?;
    }
    Ok(head)
}
