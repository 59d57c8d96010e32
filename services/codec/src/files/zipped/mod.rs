//! Goes through the files of a zip, in the order of their names.
//!
//! A file that gives nothing is reported as a row would be, and the others are read. One that fails half way refuses the
//! zip, as it would be refused on its own.

mod listener;
mod names;
mod owners;
mod package;
mod repeated_hour;

pub use package::{Package, package_of};

use super::bytes::archive::Member;
use super::bytes::growth::Growth;
use super::error::{FileError, NO_ROW_IS_KEPT, NO_ROW_OF_STATION};
use super::merging::MergeCheck;
use super::options::Options;
use super::sink::{Listener, Sink, hand_over};
use super::unread::UnreadForm;
use listener::MemberListener;
use meterflow_model::Invalid;
use meterflow_model::invalid::quoted;
use names::Purpose;
use owners::{Owner, Owners};
use repeated_hour::RepeatedHourCheck;
use std::io;
use std::ops::ControlFlow;

/// Where the fault of a whole file is reported.
const FIRST_LINE: usize = 1;

/// Reads a file of the zip, in whatever form it has.
pub type ReadMember<'a> = dyn FnMut(&Member, &Options, &dyn Listener, &mut Sink<'_>) -> Result<(), FileError> + 'a;

pub fn read(
    mut members: Vec<Member>,
    options: &Options,
    listener: &dyn Listener,
    growth: &Growth,
    sink: &mut Sink<'_>,
    read_member: &mut ReadMember<'_>,
) -> Result<(), FileError> {
    let listener = MemberListener::new(listener);
    let mut options = options.clone();
    if let Some(wanted) =
        options.sheet.take_if(|wanted| members.iter().any(|member| names::is_called(&member.name, wanted)))
    {
        members.retain(|member| names::is_called(&member.name, &wanted));
    } else {
        members.retain(|member| holds_data(member, &listener));
    }
    let members = picked(members, &options, &listener, growth, read_member)?;

    let mut pass = Pass {
        options: &options,
        listener: &listener,
        merging: MergeCheck::new(&options),
        repeated_hour: RepeatedHourCheck::new(&options),
        tally: Tally::default(),
    };
    for member in &members {
        match pass.read(member, sink, read_member)? {
            None => pass.tally.read += 1,
            Some(refusal) if members.len() == 1 => return Err(refusal),
            Some(refusal) => {
                growth.check()?;
                pass.report(refusal, sink)?;
            }
        }
    }
    listener.finish();
    pass.tally.outcome()
}

/// Without the files of other stations or meters, if some file has the one that a flag names.
fn picked(
    members: Vec<Member>,
    options: &Options,
    listener: &MemberListener<'_>,
    growth: &Growth,
    read_member: &mut ReadMember<'_>,
) -> Result<Vec<Member>, FileError> {
    let wanted = options.station.as_deref().or(options.point.as_deref());
    let Some(wanted) = wanted.filter(|_| members.len() > 1) else { return Ok(members) };
    let mut owners = Vec::new();
    for member in &members {
        let heard = Owners::new(wanted);
        // A file's faults are reported when it is read.
        let _ = read_member(member, options, &heard, &mut |_, _| ControlFlow::Break(()));
        growth.check()?;
        owners.push(heard.finish());
    }
    if !owners.contains(&Owner::Wanted) {
        owners::check_renaming(&owners, options)?;
        return Ok(members);
    }
    let others = owners.iter().filter(|owner| matches!(owner, Owner::Other(_))).count();
    if others > 0 {
        listener.note_on_zip(&format!("{others} files are passed over, as they have nothing of {}", quoted(wanted)));
    }
    let kept = members.into_iter().zip(owners).filter(|(_, owner)| !matches!(owner, Owner::Other(_)));
    Ok(kept.map(|(member, _)| member).collect())
}

fn holds_data(member: &Member, listener: &MemberListener<'_>) -> bool {
    let purpose = names::purpose(&member.name);
    if purpose == Purpose::Document {
        listener.note_on_zip(&format!("{} is passed over, as its name says that it holds no data", member.name));
    }
    purpose == Purpose::Data
}

struct Pass<'a> {
    options: &'a Options,
    listener: &'a MemberListener<'a>,
    merging: MergeCheck,
    repeated_hour: RepeatedHourCheck,
    tally: Tally,
}

/// What became of the files.
#[derive(Default)]
struct Tally {
    read: usize,
    refused: usize,
    /// Why a file had nothing that the flags ask for.
    unmatched: Option<Invalid>,
}

impl Pass<'_> {
    /// `Some` if the file is refused before it has given anything.
    fn read(
        &mut self,
        member: &Member,
        sink: &mut Sink<'_>,
        read_member: &mut ReadMember<'_>,
    ) -> Result<Option<FileError>, FileError> {
        self.listener.enter_member(&member.name);
        self.repeated_hour.start_file();
        let mut has_given = false;
        let noting_sink: &mut Sink<'_> = &mut |line, row| {
            has_given |= row.is_ok();
            sink(line, row.and_then(|input| self.repeated_hour.check(input).map(|()| input)))
        };
        let outcome =
            self.merging.read_part(noting_sink, |sink| read_member(member, self.options, self.listener, sink));
        match outcome.err() {
            Some(error) if has_given || self.merging.has_failed() || matches!(error, FileError::Stopped) => Err(error),
            refusal => Ok(refusal),
        }
    }

    fn report(&mut self, refusal: FileError, sink: &mut Sink<'_>) -> Result<(), FileError> {
        let (line, cause) = match refusal {
            FileError::Refused(_, invalid) if [NO_ROW_IS_KEPT, NO_ROW_OF_STATION].contains(&invalid.cause.as_str()) => {
                self.listener.note(&format!("passed over: {invalid}"));
                self.tally.unmatched = Some(invalid);
                return Ok(());
            }
            document if UnreadForm::is_document(&document) => {
                self.listener.note(&format!("passed over: {document}"));
                return Ok(());
            }
            FileError::Refused(line, invalid) => (line, invalid),
            other => (FIRST_LINE, Invalid::new(other)),
        };
        self.tally.refused += 1;
        hand_over(sink, line, Err(Invalid::new(format!("the file is not read: {cause}"))))
    }
}

impl Tally {
    fn outcome(self) -> Result<(), FileError> {
        match self {
            Self { read: 1.., .. } => Ok(()),
            Self { refused: 1.., .. } => Err(io::Error::other("no file in the zip can be read").into()),
            Self { unmatched: Some(cause), .. } => Err(FileError::Refused(FIRST_LINE, cause)),
            _ => Err(io::Error::other("the zip holds no file of data").into()),
        }
    }
}
