//! `meterflow template`: writes a workbook to fill in with facts.

use crate::ending::Ending;
use crate::output::{note, stdout};
use anyhow::{Context, Result, bail};
use meterflow_codec::files;
use meterflow_settlement::{Reference, Subject};
use std::fs::File;
use std::io::{ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

const AFTER_HELP: &str = "\
It has a sheet for each type of fact and one for readings, with each field's help and choices.

Examples:
  meterflow template facts.xlsx
  meterflow check facts.xlsx";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// The xlsx file to write; - is standard output [default: standard output, unless it is a terminal]
    file: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long, requires = "file")]
    overwrite: bool,
}

pub fn run(args: Args) -> Result<Ending> {
    let built_in = Reference::default();
    let terms: Vec<&str> = built_in.names(Subject::Terms).collect();
    let workbook = files::template(&terms).context("cannot make the workbook")?;
    match args.file.filter(|file| file != Path::new("-")) {
        Some(file) => write_file(&file, &workbook, args.overwrite)?,
        None => write_out(&workbook)?,
    }
    Ok(Ending::Done)
}

fn write_file(path: &Path, workbook: &[u8], may_overwrite: bool) -> Result<()> {
    let name = path.display();
    if path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("xlsx")) {
        bail!(
            "the template is an xlsx workbook, which a spreadsheet would not open as {name}; end the name with .xlsx"
        );
    }
    let opened = if may_overwrite { File::create(path) } else { File::create_new(path) };
    if opened.as_ref().is_err_and(|error| error.kind() == ErrorKind::AlreadyExists) {
        bail!("{name} exists, and may have been filled in; give another name, or --overwrite");
    }
    opened.and_then(|mut file| file.write_all(workbook)).with_context(|| format!("cannot write {name}"))?;
    note(format_args!("wrote {name}; fill it in, and run `meterflow check` on it"));
    Ok(())
}

fn write_out(workbook: &[u8]) -> Result<()> {
    if std::io::stdout().is_terminal() {
        bail!("a workbook cannot be shown on a terminal; name a file, as in `meterflow template facts.xlsx`");
    }
    let mut out = stdout();
    out.write_all(workbook)?;
    Ok(out.flush()?)
}
