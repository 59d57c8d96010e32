//! Tells a zip of files from a workbook or a document, which are zips too.

use crate::files::bytes::archive::{Archive, Member};
use crate::files::unread::{self, UnreadForm};
use std::io;

const MEDIA_TYPE_BYTES: u64 = 100;
const MANIFEST_BYTES: u64 = 64 << 10;

pub enum Package {
    Files,
    Workbook,
    Unread(UnreadForm),
}

pub fn package_of(archive: &mut Archive<'_>, members: &[Member]) -> io::Result<Package> {
    let find =
        |name: &str| members.iter().find(|member| member.name.trim_start_matches('/').eq_ignore_ascii_case(name));
    let has = |name| find(name).is_some();
    if has("content.xml")
        && let Some(media_type) = find("mimetype")
    {
        let mut says = |member, count, word: &str| -> io::Result<bool> {
            Ok(memchr::memmem::find(&archive.first_bytes(member, count)?, word.as_bytes()).is_some())
        };
        if !says(media_type, MEDIA_TYPE_BYTES, "spreadsheet")? {
            return Ok(Package::Unread(unread::OPEN_DOCUMENT));
        }
        let is_locked = match find("META-INF/manifest.xml") {
            Some(manifest) => says(manifest, MANIFEST_BYTES, "encryption-data")?,
            None => false,
        };
        return Ok(if is_locked { Package::Unread(unread::LOCKED_WORKBOOK) } else { Package::Workbook });
    }
    Ok(if has("mimetype") && has("encrypted-package") {
        Package::Unread(unread::LOCKED_WORKBOOK)
    } else if has("word/document.xml") {
        Package::Unread(unread::WORD)
    } else if has("ppt/presentation.xml") {
        Package::Unread(unread::SLIDES)
    } else if has("Index/Document.iwa") {
        Package::Unread(unread::NUMBERS)
    } else if has("[Content_Types].xml") || has("xl/workbook.xml") || has("xl/workbook.bin") {
        Package::Workbook
    } else {
        Package::Files
    })
}
