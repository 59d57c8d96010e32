//! Programs written against earlier releases, which must compile unchanged. If one fails, add an alias to the crate's
//! `compat.rs`.
#![allow(clippy::unwrap_used)]

mod billing_run;

/// Every public path, signature, field, variant and trait of release 89ad7a5.
#[allow(unused, irrefutable_let_patterns, clippy::all)]
mod every_item_of_89ad7a5 {
    include!("89ad7a5.rs");
}
