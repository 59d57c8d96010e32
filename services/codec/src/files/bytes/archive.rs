//! A zip archive: its members' names and bytes. No file is ever made under a member's name.

use super::growth::Growth;
use super::stored::{Seekable, Stored};
use std::io::{self, BufReader, Read};
use zip::{CompressionMethod as Method, ZipArchive};

/// How an archive starts: with a member, empty, or as the first piece of several.
const MAGICS: [&[u8]; 3] = [b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08"];
/// Windows packs large files with Deflate64.
const READ_METHODS: [Method; 3] = [Method::STORE, Method::DEFLATE, Method::DEFLATE64];
const UNREAD_METHODS: [(Method, &str); 5] = [
    (Method::BZIP2, "bzip2"),
    (Method::LZMA, "LZMA"),
    (Method::ZSTD, "zstd"),
    (Method::XZ, "xz"),
    (Method::PPMD, "PPMd"),
];
/// Code page 852 from byte 128 on, which Czech and Polish Windows name members in. It has most letters of 437 too.
const CODE_PAGE_852: &str = "ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐└┴┬├─┼Ăă╚╔╩╦╠═╬¤\
                             đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\u{ad}˝˛ˇ˘§÷¸°¨˙űŘř■\u{a0}";
/// A longer name is shown by its end.
const MAX_NAME_CHARACTERS: usize = 200;

pub struct Archive<'a>(ZipArchive<BufReader<Seekable<'a>>>);

pub struct Member {
    index: usize,
    /// With its folders, which `/` parts.
    pub name: String,
}

pub fn looks_like(head: &[u8]) -> bool {
    MAGICS.iter().any(|magic| head.starts_with(magic))
}

impl<'a> Archive<'a> {
    /// `stored` is not gzipped.
    pub fn open(stored: &'a Stored) -> io::Result<Self> {
        let unreadable = |error| {
            io::Error::other(format!(
                "it cannot be read as a workbook or a zip, as it is damaged or cut short: {error}"
            ))
        };
        ZipArchive::new(BufReader::new(stored.seekable())).map(Self).map_err(unreadable)
    }

    /// Its files, in the order of their names.
    pub fn members(&self) -> Vec<Member> {
        let entries = self.0.file_names_raw().enumerate();
        let mut members: Vec<Member> = entries.map(|(index, raw)| Member { index, name: name_of(raw) }).collect();
        members.retain(|member| !member.name.ends_with('/'));
        members.sort_by(|a, b| a.name.cmp(&b.name));
        members
    }

    /// The sizes that an archive states may be false, so `growth` counts what really comes.
    pub fn unpack(&mut self, member: &Member, growth: &Growth) -> io::Result<Stored> {
        Stored::copy_of(Labelled(self.reader(member)?), growth)
    }

    pub fn first_bytes(&mut self, member: &Member, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        Labelled(self.reader(member)?).take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn reader(&mut self, member: &Member) -> io::Result<impl Read> {
        let entry = self.0.by_index_data(member.index).map_err(damaged)?;
        if entry.encrypted() {
            return Err(io::Error::other("it is encrypted; unpack the zip with its password first"));
        }
        if entry.is_symlink() {
            return Err(io::Error::other("it is a link, and the zip does not hold the file itself"));
        }
        if !READ_METHODS.contains(&entry.compression()) {
            let known = UNREAD_METHODS.iter().find(|(method, _)| *method == entry.compression());
            let name = known.map_or("an unknown method", |(_, name)| name);
            return Err(io::Error::other(format!("it is packed with {name}, which is not read; unpack the zip first")));
        }
        self.0.by_index(member.index).map_err(damaged)
    }
}

fn damaged(error: impl std::fmt::Display) -> io::Error {
    io::Error::other(format!("the zip is damaged here: {error}"))
}

/// Says of its errors that they are the zip's.
struct Labelled<R>(R);

impl<R: Read> Read for Labelled<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(damaged)
    }
}

/// Fit to be shown: it has no control characters.
fn name_of(raw: &[u8]) -> String {
    let of_code_page = |byte: &u8| match byte.checked_sub(128) {
        Some(index) => CODE_PAGE_852.chars().nth(index.into()).unwrap_or(char::REPLACEMENT_CHARACTER),
        None => char::from(*byte),
    };
    let characters: Vec<char> = match std::str::from_utf8(raw) {
        Ok(name) => name.chars().collect(),
        Err(_) => raw.iter().map(of_code_page).collect(),
    };
    let shown = |character: &char| match character {
        '\\' => '/',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => *character,
    };
    characters[characters.len().saturating_sub(MAX_NAME_CHARACTERS)..].iter().map(shown).collect()
}
