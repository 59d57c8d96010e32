//! Runs the one of `targets::ALL` that FUZZ_TARGET names.
#![no_main]

mod targets;

use std::sync::LazyLock;

static TARGET: LazyLock<targets::Target> = LazyLock::new(|| {
    let wanted = std::env::var("FUZZ_TARGET").expect("FUZZ_TARGET is set");
    let (_, target) = targets::ALL.iter().find(|(name, _)| *name == wanted).expect("FUZZ_TARGET names a target");
    *target
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| TARGET(bytes));
