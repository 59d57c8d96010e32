//! Names the forms that have no reader, so that none is taken for a table, and says how to go on.

use super::error::FileError;
use std::io;

#[derive(Debug, Clone, Copy, thiserror::Error)]
#[error("it is {name}, which is not read; {advice}")]
pub struct UnreadForm {
    name: &'static str,
    advice: &'static str,
    /// It is meant for people, and a zip may have it beside its data.
    is_document: bool,
}

const ASK: &str = "ask its sender for CSV or a workbook";
const UNPACK: &str = "unpack it first";
const EXPORT: &str = "export its table as CSV";
const CONVERT: &str = "save it as Parquet or CSV";
const RESAVE: &str = "open it in a spreadsheet and save it as xlsx or CSV";

const fn data(name: &'static str, advice: &'static str) -> UnreadForm {
    UnreadForm { name, advice, is_document: false }
}

const fn document(name: &'static str) -> UnreadForm {
    UnreadForm { name, advice: ASK, is_document: true }
}

pub const WORD: UnreadForm = document("a Word document (docx or doc)");
pub const SLIDES: UnreadForm = document("a PowerPoint presentation");
pub const OPEN_DOCUMENT: UnreadForm = document("an OpenDocument text or presentation");
pub const NUMBERS: UnreadForm = data("a file of Apple's Numbers or Pages", "export it as xlsx or CSV");
pub const LOCKED_WORKBOOK: UnreadForm = data("a password-protected workbook", "save a copy with no password");
const ARROW: UnreadForm = data("an Arrow (Feather) file", CONVERT);

/// Each form with bytes that it has, and where.
const SIGNATURES: &[(usize, &[u8], UnreadForm)] = &[
    (0, b"%PDF-", document("a PDF document")),
    (0, b"{\\rtf", document("an RTF document")),
    (0, b"\x89PNG", document("a PNG image")),
    (0, b"\xff\xd8\xff", document("a JPEG image")),
    (0, b"GIF87a", document("a GIF image")),
    (0, b"GIF89a", document("a GIF image")),
    (0, b"II*\0", document("a TIFF image")),
    (0, b"MM\0*", document("a TIFF image")),
    (8, b"WEBPVP8", document("a WebP image")),
    (4, b"ftypheic", document("a HEIC image")),
    (0, b"SQLite format 3\0", data("an SQLite database", EXPORT)),
    (4, b"Standard Jet DB\0", data("an Access database", EXPORT)),
    (4, b"Standard ACE DB\0", data("an Access database", EXPORT)),
    (0, b"7z\xbc\xaf\x27\x1c", data("a 7z archive", UNPACK)),
    (0, b"Rar!\x1a\x07", data("a rar archive", UNPACK)),
    (257, b"ustar\0", data("a tar archive", UNPACK)),
    (257, b"ustar  \0", data("a tar archive", UNPACK)),
    (4, b"1AY&SY", data("packed with bzip2", UNPACK)),
    (0, b"\xfd7zXZ\0", data("packed with xz", UNPACK)),
    (0, b"\x28\xb5\x2f\xfd", data("packed with zstd", UNPACK)),
    (0, b"\x04\x22\x4d\x18", data("packed with lz4", UNPACK)),
    (0, b"\x1f\x8b", data("gzip inside gzip", UNPACK)),
    (0, b"Obj\x01", data("an Avro container file", "turn its records into JSON Lines")),
    (0, b"ARROW1\0", ARROW),
    (0, b"FEA1\0", ARROW),
    (0, b"PARE\x15", data("an encrypted Parquet file", "save a copy with no encryption")),
    (0, b"\x89HDF\r\n", data("an HDF5 file", CONVERT)),
    (0, b"CDF\x01", data("a NetCDF file", CONVERT)),
    (0, b"CDF\x02", data("a NetCDF file", CONVERT)),
];

impl UnreadForm {
    pub fn refusal(self) -> FileError {
        io::Error::other(self).into()
    }

    /// Whether a file was refused for being a document.
    pub fn is_document(error: &FileError) -> bool {
        let FileError::Io(error) = error else { return false };
        error.get_ref().and_then(|cause| cause.downcast_ref::<Self>()).is_some_and(|form| form.is_document)
    }
}

/// `head` is the file's first kilobyte.
pub fn by_signature(head: &[u8]) -> Option<UnreadForm> {
    let has = |position: usize, bytes| head.get(position..).is_some_and(|rest| rest.starts_with(bytes));
    if let Some((.., form)) = SIGNATURES.iter().find(|(position, bytes, _)| has(*position, *bytes)) {
        return Some(*form);
    }
    match head {
        [b'O', b'R', b'C', rest @ ..] if rest.iter().take(16).any(|byte| *byte < b'\t') => {
            Some(data("an ORC file", CONVERT))
        }
        [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..] => Some(document("a BMP image")),
        [0xff, 0xff, 0xff, 0xff, _, _, _, 0, ..] => Some(ARROW),
        // The mark of a protocol, and its number.
        [0x80, 2..=5, ..] => Some(data("a Python pickle", CONVERT)),
        // A version, the year, month and day of the last change, three sizes, and two reserved bytes.
        [0x03..=0x05 | 0x30..=0x32 | 0x83 | 0x8b | 0xf5, _, 1..=12, 1..=31, _, _, _, _, _, _, _, _, 0, 0, ..] => {
            Some(data("a dBase table (dbf)", RESAVE))
        }
        _ => None,
    }
}

/// For a file that starts as xls does, and cannot be read as a workbook. Its streams' names are in UTF-16.
pub fn in_compound_file(bytes: &[u8]) -> Option<UnreadForm> {
    /// The record that opens an xls workbook, as its type and length. If it is encrypted, `FILE_PASS` follows.
    const BEGINNING: &[u8] = &[0x09, 0x08, 0x10, 0x00];
    const BEGINNING_BYTES: usize = 20;
    const FILE_PASS: &[u8] = &[0x2f, 0x00];
    let has_stream = |name: &str| {
        let name: Vec<u8> = name.encode_utf16().flat_map(u16::to_le_bytes).collect();
        memchr::memmem::find(bytes, &name).is_some()
    };
    let second_record = memchr::memmem::find(bytes, BEGINNING).and_then(|start| bytes.get(start + BEGINNING_BYTES..));
    if has_stream("EncryptedPackage") || second_record.is_some_and(|record| record.starts_with(FILE_PASS)) {
        Some(LOCKED_WORKBOOK)
    } else if has_stream("__substg1.0_") {
        Some(data("an Outlook message", "save its attachment, and give that"))
    } else if has_stream("WordDocument") {
        Some(WORD)
    } else {
        has_stream("PowerPoint Document").then_some(SLIDES)
    }
}

/// `sample` is the start of the file, decoded.
pub fn by_text(sample: &str) -> Option<UnreadForm> {
    let text = sample.trim_start();
    if is_binary(sample) {
        Some(data("binary data of an unknown form", "give CSV, a workbook, Parquet, JSON or a zip of them"))
    } else if is_edifact(text) {
        let name = if text.contains("MSCONS") { "an EDIFACT message (MSCONS)" } else { "an EDIFACT message" };
        Some(data(name, ASK))
    } else if let Some(name) = aemo_name(text) {
        Some(data(name, "ask its sender for a table with a row for each interval"))
    } else if text.starts_with("MIME-Version:") {
        Some(data("an e-mail or a web archive (MIME)", "save its table as xlsx or CSV"))
    } else {
        markup(&text.to_lowercase())
    }
}

/// A tenth of random bytes are control characters. A run of zeros counts once, since a logger may leave one in a text.
fn is_binary(sample: &str) -> bool {
    const TEXT_BYTES_PER_CONTROL: usize = 25;
    const STRAY_CONTROLS: usize = 2;
    let mut bytes = sample.as_bytes().to_vec();
    bytes.dedup_by(|byte, previous| *byte == 0 && *previous == 0);
    let controls = bytes.iter().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()).count();
    controls > STRAY_CONTROLS + bytes.len() / TEXT_BYTES_PER_CONTROL
}

/// `UNA` and six separators may stand before the interchange's header, `UNB`.
fn is_edifact(text: &str) -> bool {
    let after_separators = text.strip_prefix("UNA").and_then(|rest| rest.get(6..));
    after_separators.is_some_and(|rest| rest.trim_start().starts_with("UNB"))
        || ["UNA:+", "UNB+", "UNH+"].iter().any(|start| text.starts_with(start))
}

/// Each line starts with the number of its kind. Retailers often leave out the first, `100`.
fn aemo_name(text: &str) -> Option<&'static str> {
    let mut lines = text.lines().map(|line| line.replace('"', ""));
    let first = lines.next()?;
    let opens_a_day = |line: String| line.starts_with("300,20");
    if first.starts_with("100,NEM12") || (first.starts_with("200,") && lines.next().is_some_and(opens_a_day)) {
        Some("an Australian NEM12 file")
    } else {
        first.starts_with("100,NEM13").then_some("an Australian NEM13 file")
    }
}

/// `text` is in lower case.
fn markup(text: &str) -> Option<UnreadForm> {
    let has = |words: &[&str]| words.iter().any(|word| text.contains(word));
    // A header such as `<date>,<value>` is no markup.
    if !text.starts_with('<') || !has(&["<?xml", "<!doctype", "<html", "<table", "xmlns", "</", "/>"]) {
        return None;
    }
    Some(if has(&["<html", "<!doctype html"]) || (has(&["<td"]) && !text.starts_with("<?xml")) {
        data("HTML", RESAVE)
    } else if has(&["office:spreadsheet"]) {
        data("a spreadsheet in XML (SpreadsheetML or fods)", RESAVE)
    } else if has(&["naesb.org/espi"]) {
        data("Green Button XML (ESPI)", ASK)
    } else if has(&["ote-cr.cz"]) {
        data("an XML message of OTE", ASK)
    } else if has(&["ebix"]) {
        data("an ebIX message in XML", ASK)
    } else if has(&["<svg"]) {
        document("an SVG image")
    } else {
        data("XML", ASK)
    })
}
