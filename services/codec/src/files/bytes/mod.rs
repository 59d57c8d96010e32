//! From a file or a pipe to UTF-8: `source` opens it, `stored` unpacks it, and `charset` decodes it.
//! `archive` takes the files out of a zip.

pub mod archive;
pub mod charset;
pub mod growth;
pub mod source;
pub mod stored;
pub mod stream;
pub mod whole;
