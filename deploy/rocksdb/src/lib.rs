//! RocksDB's C interface, as the `rocksdb` crate expects it.
#![allow(non_camel_case_types, non_snake_case, non_upper_case_globals, reason = "the names are C's")]

// RocksDB calls LZ4, and only a crate that is named gets linked.
use lz4_sys as _;

include!(concat!(env!("OUT_DIR"), "/bindings.rs"));
