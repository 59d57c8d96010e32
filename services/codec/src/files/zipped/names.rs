//! What the name of a file in a zip says of it. Names only rule files out: the content tells the form of the rest.

use crate::files::values::folding::folded;

/// What systems and programs leave beside a person's files. All are in lower case.
const LITTER_NAMES: [&str; 6] =
    ["thumbs.db", "desktop.ini", "_success", "_metadata", "_common_metadata", "icon\u{fffd}"];
const LITTER_FOLDERS: [&str; 4] = ["__macosx", ".git", ".ipynb_checkpoints", "_delta_log"];
const LITTER_STARTS: [&str; 6] = ["._", ".ds_store", ".git", ".~lock", "~$", "_committed_"];

const DOCUMENT_EXTENSIONS: [&str; 14] =
    ["md", "rst", "pdf", "doc", "docx", "odt", "xsd", "md5", "sha1", "sha256", "sig", "p7s", "crc", "url"];
/// They count only in a file of plain text: `popis.csv` may well be a table.
const DOCUMENT_WORDS: [&str; 22] = [
    "readme",
    "license",
    "licence",
    "licenses",
    "copying",
    "notice",
    "changelog",
    "terms",
    "info",
    "notes",
    "format",
    "description",
    "checksums",
    "sha256sums",
    "ctime",
    "ctimne",
    "popis",
    "czytaj",
    "opis",
    "licencja",
    "liesmich",
    "lizenz",
];
const PLAIN_TEXT_EXTENSIONS: [&str; 4] = ["", "txt", "htm", "html"];

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Data,
    /// For people to read.
    Document,
    Litter,
}

pub fn purpose(path: &str) -> Purpose {
    let path = path.to_lowercase();
    let name = file_name(&path);
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    let is_litter = LITTER_NAMES.contains(&name)
        || LITTER_STARTS.iter().any(|start| name.starts_with(start))
        || path.split('/').any(|folder| LITTER_FOLDERS.contains(&folder));
    if is_litter {
        Purpose::Litter
    } else if DOCUMENT_EXTENSIONS.contains(&extension)
        || (PLAIN_TEXT_EXTENSIONS.contains(&extension) && names_a_document(stem))
    {
        Purpose::Document
    } else {
        Purpose::Data
    }
}

/// `read me` and `LICENSE-MIT` do, but `info_2017_01` has a date and may be an export.
fn names_a_document(stem: &str) -> bool {
    let words = folded(stem);
    let is_whole_name = DOCUMENT_WORDS.contains(&words.replace(' ', "").as_str());
    let opens_so = ["readme", "licen", "metadaten"].iter().any(|start| words.starts_with(start));
    // IMGW describes the columns of `k_d` in `k_d_format.txt`, and DWD its stations in `Metadaten_….txt`.
    is_whole_name || opens_so || words.ends_with(" format")
}

/// Whether `--sheet` names it, with or without its folders.
pub fn is_called(path: &str, wanted: &str) -> bool {
    path == wanted || file_name(path) == wanted
}

fn file_name(path: &str) -> &str {
    path.rsplit_once('/').map_or(path, |(_, name)| name)
}
