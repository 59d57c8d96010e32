//! Tells a file's form by its content, and has the reader of that form read it.

use super::bytes::charset::as_utf8;
use super::bytes::source::{Opened, Source};
use super::bytes::stored::Stored;
use super::bytes::whole;
use super::error::FileError;
use super::grid::{Grid, workbook};
use super::options::Options;
use super::readers::{json, tables, toml};
use super::sink::{Listener, SILENT, Sink};
use super::table::delimiter;
use std::io::{self, BufRead, Read};

/// So much of a text tells its form and its delimiter.
const SAMPLE_BYTES: u64 = 64 << 10;

/// Hands each reading or fact of a file to `sink`, until the file ends or the sink wants no more.
pub fn read(source: Source, options: &Options, listener: &dyn Listener, sink: &mut Sink<'_>) -> Result<(), FileError> {
    let outcome = match source.open()? {
        Opened::LiveJson(stream) => json::read(as_utf8(stream, options.charset, listener)?, options, listener, sink),
        Opened::Stored(stored) if is_workbook(&stored)? => read_workbook(&stored, options, listener, sink),
        Opened::Stored(stored) => read_stored_text(&stored, options, listener, sink),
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

fn is_workbook(stored: &Stored) -> io::Result<bool> {
    Ok(workbook::looks_like(stored.unpacked(SILENT)?.fill_buf()?))
}

fn read_workbook(
    stored: &Stored,
    options: &Options,
    listener: &dyn Listener,
    sink: &mut Sink<'_>,
) -> Result<(), FileError> {
    let sheets = workbook::sheets(whole::bytes(stored.unpacked(SILENT)?)?, options.sheet.as_deref())?;
    let grids: Vec<Grid<'_>> = sheets.into_iter().map(Grid::Sheet).collect();
    tables::read(&grids, options, listener, sink)
}

fn read_stored_text(
    stored: &Stored,
    options: &Options,
    listener: &dyn Listener,
    sink: &mut Sink<'_>,
) -> Result<(), FileError> {
    let mut sample = Vec::new();
    stored.text(options.charset, SILENT)?.take(SAMPLE_BYTES).read_to_end(&mut sample)?;
    let sample = String::from_utf8_lossy(&sample);

    if toml::looks_like(&sample) {
        let text = whole::toml_text(stored.text(options.charset, listener)?)?;
        toml::read(&text, options, sink)
    } else if json::looks_like(&sample) {
        json::read(stored.text(options.charset, listener)?, options, listener, sink)
    } else if looks_like_markup(&sample) {
        let cause = "it is HTML or XML, whatever its name; open it in a spreadsheet and save it as xlsx or CSV";
        Err(FileError::at_line(1, cause))
    } else {
        let delimiter = delimiter::detect(&sample, options);
        let grid = Grid::Text { stored, delimiter, charset: options.charset };
        tables::read(&[grid], options, listener, sink)
    }
}

fn looks_like_markup(sample: &str) -> bool {
    let sample = sample.trim_start().to_lowercase();
    ["<html", "<!doctype", "<?xml", "<table"].iter().any(|tag| sample.starts_with(tag))
}
