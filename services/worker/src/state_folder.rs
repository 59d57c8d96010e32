//! A worker's state folder: a file with the worker's name, and a RocksDB folder for each partition.

use crate::clock::now;
use anyhow::{Context, Result};
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

const NAME_FILE: &str = "instance";
const NAME_PREFIX: &str = "worker-";

pub fn partition_folder(state: &Path, partition: i32) -> PathBuf {
    state.join(format!("partition-{partition}"))
}

/// Keeps other workers out of a state folder until it is dropped.
pub struct FolderLock {
    _file: File,
    worker_name: String,
}

impl FolderLock {
    /// Creates the folder if there is none.
    pub fn acquire(state: &Path) -> Result<Self> {
        std::fs::create_dir_all(state)
            .with_context(|| format!("cannot create the state folder {}", state.display()))?;
        let path = state.join(NAME_FILE);
        let opened = File::options().read(true).append(true).create(true).open(&path);
        let mut file = opened.with_context(|| format!("cannot open {}", path.display()))?;
        file.try_lock().with_context(|| format!("another worker is using the state folder {}", state.display()))?;
        let worker_name = read_or_make_name(&mut file).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Self { _file: file, worker_name })
    }

    /// It stays with the folder, so that a worker that restarts gets its own partitions back.
    pub fn worker_name(&self) -> &str {
        &self.worker_name
    }
}

fn read_or_make_name(file: &mut File) -> std::io::Result<String> {
    let mut stored = String::new();
    if file.read_to_string(&mut stored).is_ok() && stored.starts_with(NAME_PREFIX) {
        return Ok(stored);
    }
    let random = RandomState::new().hash_one(now());
    let name = format!("{NAME_PREFIX}{random:016x}");
    file.set_len(0)?;
    file.write_all(name.as_bytes())?;
    Ok(name)
}

#[test]
fn a_folder_has_one_worker_at_a_time_and_keeps_its_name() {
    let folder = tempfile::tempdir().unwrap();
    let first = FolderLock::acquire(folder.path()).unwrap();
    let name = first.worker_name().to_owned();
    assert!(FolderLock::acquire(folder.path()).is_err());

    drop(first);
    assert_eq!(FolderLock::acquire(folder.path()).unwrap().worker_name(), name);
}
