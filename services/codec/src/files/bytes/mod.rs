//! From a file or a pipe to UTF-8: `source` opens it, `stored` unpacks it, and `charset` decodes it.

pub mod charset;
pub mod source;
pub mod stored;
pub mod stream;
pub mod whole;
