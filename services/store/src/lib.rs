//! The engine's state in RocksDB: one database for each partition.

use meterflow_engine::{Direction, OnRecord, Store, StoreError, Writes};
use rocksdb::{
    BlockBasedOptions, Cache, DB, DBCompressionType, ErrorKind, LogLevel, Options, ReadOptions, WriteBatch,
    WriteOptions,
};
use std::path::Path;
use std::time::Duration;
use tempfile::TempDir;

const DEFAULT_CACHE_BYTES: usize = 32 << 20;
const DEFAULT_WRITE_BUFFER_BYTES: usize = 16 << 20;
const TABLE_BLOCK_BYTES: usize = 16 << 10;
const BLOOM_BITS_PER_KEY: f64 = 10.0;
const MOST_OPEN_FILES: i32 = 256;
/// RocksDB's word for no limit.
const ANY_NUMBER_OF_OPEN_FILES: i32 = -1;
const KEPT_LOG_FILES: usize = 2;

/// How often a reader tries to open a database that a writer keeps changing, and how long it pauses between.
const READER_TRIES: u32 = 200;
const READER_PAUSE: Duration = Duration::from_millis(25);

/// The file in a database's folder that names its manifest.
const CURRENT_FILE: &str = "CURRENT";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// The only copy: each write is on the disk before it returns.
    Durable,
    /// A copy of a changelog. With no write-ahead log, a crash loses the newest batches whole, and they are read again.
    Replica,
    /// Beside a writer or without one, as of the time of opening.
    ReadOnly,
}

/// The memory of a process's databases: one cache that they all share, and a write buffer for each.
#[derive(Clone)]
pub struct Memory {
    cache: Cache,
    write_buffer_bytes: usize,
}

impl Memory {
    pub fn new(cache_bytes: usize, write_buffer_bytes: usize) -> Self {
        Self { cache: Cache::new_lru_cache(cache_bytes), write_buffer_bytes }
    }
}

impl Default for Memory {
    fn default() -> Self {
        Self::new(DEFAULT_CACHE_BYTES, DEFAULT_WRITE_BUFFER_BYTES)
    }
}

pub struct RocksStore {
    db: DB,
    mode: Mode,
    /// Where a reader keeps its log. Fields are dropped in order, so it is removed after the database is closed.
    _scratch: Option<TempDir>,
}

impl RocksStore {
    pub fn open(path: &Path, mode: Mode, memory: &Memory) -> Result<Self, StoreError> {
        let options = common_options(memory);
        match mode {
            Mode::Durable | Mode::Replica => Self::open_writer(path, mode, options),
            Mode::ReadOnly => Self::open_reader(path, options),
        }
    }

    fn open_writer(path: &Path, mode: Mode, mut options: Options) -> Result<Self, StoreError> {
        options.create_if_missing(true);
        options.set_max_open_files(MOST_OPEN_FILES);
        std::fs::create_dir_all(path).map_err(|error| unavailable(path, error))?;
        let db = DB::open(&options, path).map_err(store_error)?;
        Ok(Self { db, mode, _scratch: None })
    }

    /// RocksDB's read-only mode is undefined beside a writer, so a reader is what RocksDB calls a secondary instance.
    fn open_reader(path: &Path, mut options: Options) -> Result<Self, StoreError> {
        options.create_if_missing(false);
        // The writer may delete any table file, so the reader holds them all open.
        options.set_max_open_files(ANY_NUMBER_OF_OPEN_FILES);
        for _ in 0..READER_TRIES {
            let scratch = tempfile::tempdir().map_err(|error| unavailable(&std::env::temp_dir(), error))?;
            // Opening reads the manifest and then the write-ahead logs, and would miss a log that was flushed between
            // the two. So it counts only if the manifest stayed the same.
            let manifest_before = Manifest::of(path);
            let opened = DB::open_as_secondary(&options, path, scratch.path());
            if Manifest::of(path) == manifest_before {
                let db = opened.map_err(store_error)?;
                return Ok(Self { db, mode: Mode::ReadOnly, _scratch: Some(scratch) });
            }
            std::thread::sleep(READER_PAUSE);
        }
        Err(unavailable(path, "another process keeps rewriting it; try again"))
    }

    /// Whether a folder holds a database.
    pub fn exists(path: &Path) -> bool {
        path.join(CURRENT_FILE).exists()
    }

    /// One of RocksDB's integer properties, such as `rocksdb.total-sst-files-size`. They only feed metrics, so one
    /// that cannot be read is 0.
    pub fn property(&self, name: &str) -> u64 {
        match self.db.property_int_value(name) {
            Ok(Some(value)) => value,
            Ok(None) | Err(_) => 0,
        }
    }
}

impl Store for RocksStore {
    fn get(&self, key: &[u8]) -> Result<Option<Vec<u8>>, StoreError> {
        self.db.get(key).map_err(store_error)
    }

    fn scan(&self, from: &[u8], to: &[u8], direction: Direction, each: &mut OnRecord<'_>) -> Result<(), StoreError> {
        if from >= to {
            return Ok(());
        }
        let mut options = ReadOptions::default();
        options.set_iterate_lower_bound(from);
        options.set_iterate_upper_bound(to);
        let mut records = self.db.raw_iterator_opt(options);
        match direction {
            Direction::Forward => records.seek_to_first(),
            Direction::Backward => records.seek_to_last(),
        }
        while let Some((key, value)) = records.item() {
            if !each(key, value) {
                break;
            }
            match direction {
                Direction::Forward => records.next(),
                Direction::Backward => records.prev(),
            }
        }
        // An error ends the records just as their end does.
        records.status().map_err(store_error)
    }

    fn write(&self, writes: &Writes) -> Result<(), StoreError> {
        let mut batch = WriteBatch::default();
        for (key, value) in writes {
            match value {
                Some(value) => batch.put(key, value),
                None => batch.delete(key),
            }
        }
        let mut options = WriteOptions::default();
        options.set_sync(self.mode == Mode::Durable);
        options.disable_wal(self.mode == Mode::Replica);
        self.db.write_opt(batch, &options).map_err(store_error)
    }
}

fn common_options(memory: &Memory) -> Options {
    let mut table = BlockBasedOptions::default();
    table.set_block_cache(&memory.cache);
    table.set_block_size(TABLE_BLOCK_BYTES);
    table.set_bloom_filter(BLOOM_BITS_PER_KEY, false);

    let mut options = Options::default();
    options.set_block_based_table_factory(&table);
    options.set_compression_type(DBCompressionType::Lz4);
    options.set_write_buffer_size(memory.write_buffer_bytes);
    options.set_log_level(LogLevel::Warn);
    options.set_keep_log_file_num(KEPT_LOG_FILES);
    options
}

/// The list of a database's files. Its name or its length changes with each flush and each compaction.
#[derive(PartialEq)]
struct Manifest {
    name: String,
    length_bytes: u64,
}

impl Manifest {
    /// `None` if there is no database, or a writer is just replacing the manifest.
    fn of(database: &Path) -> Option<Self> {
        let name = std::fs::read_to_string(database.join(CURRENT_FILE)).ok()?;
        let length_bytes = database.join(name.trim_end()).metadata().ok()?.len();
        Some(Self { name, length_bytes })
    }
}

/// RocksDB has no kinds of error for a missing file and for a lock, so those are known by their text.
fn store_error(error: rocksdb::Error) -> StoreError {
    let is_file_missing = error.as_ref().contains("No such file");
    let is_locked = error.as_ref().contains("LOCK");
    if error.kind() == ErrorKind::Corruption || is_file_missing {
        StoreError::Corrupt(error.into_string())
    } else if is_locked {
        StoreError::Unavailable(format!("another process is using it ({error})"))
    } else {
        StoreError::Unavailable(error.into_string())
    }
}

fn unavailable(path: &Path, cause: impl std::fmt::Display) -> StoreError {
    StoreError::Unavailable(format!("{}: {cause}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keys_from_b_to_e(store: &RocksStore, direction: Direction) -> Vec<Vec<u8>> {
        let mut keys = Vec::new();
        let mut note_key = |key: &[u8], _: &[u8]| {
            keys.push(key.to_vec());
            true
        };
        store.scan(b"b", b"e", direction, &mut note_key).unwrap();
        keys
    }

    /// Each run of the writer adds a key and counts it, in one write. It reopens each time, which flushes and compacts.
    #[test]
    fn a_reader_beside_a_writer_sees_whole_writes_and_keeps_them() {
        let folder = tempfile::tempdir().unwrap();
        let open = |mode| RocksStore::open(folder.path(), mode, &Memory::default()).unwrap();
        let add_key = |count: u8| {
            let new_key = (vec![b'c', count], Some(vec![0; 1000]));
            let new_count = (b"z".to_vec(), Some(vec![count]));
            open(Mode::Durable).write(&[new_key, new_count].into()).unwrap();
        };
        let checked_count = |store: &RocksStore| {
            let count = store.get(b"z").unwrap().unwrap()[0];
            assert_eq!(keys_from_b_to_e(store, Direction::Forward).len(), usize::from(count));
            count
        };

        add_key(1);
        add_key(2);
        let early_reader = open(Mode::ReadOnly);
        std::thread::scope(|scope| {
            let writer = scope.spawn(|| {
                for count in 3..=80 {
                    add_key(count);
                }
            });
            while !writer.is_finished() {
                checked_count(&open(Mode::ReadOnly));
            }
        });
        assert_eq!(checked_count(&early_reader), 2);
        assert_eq!(checked_count(&open(Mode::ReadOnly)), 80);
    }

    #[test]
    fn scans_both_ways_after_reopening() {
        let folder = tempfile::tempdir().unwrap();
        let open = || RocksStore::open(folder.path(), Mode::Replica, &Memory::default());
        let store = open().unwrap();
        store.write(&b"abcde".iter().map(|key| (vec![*key], Some(vec![1]))).collect()).unwrap();
        store.write(&[(b"c".to_vec(), None)].into()).unwrap();
        assert!(matches!(open(), Err(StoreError::Unavailable(cause)) if cause.contains("another process")));
        drop(store);

        let store = open().unwrap();
        assert_eq!(keys_from_b_to_e(&store, Direction::Forward), [b"b", b"d"]);
        assert_eq!(keys_from_b_to_e(&store, Direction::Backward), [b"d", b"b"]);
    }
}
