//! The engine's state in RocksDB: one database for each partition.

use meterflow_engine::{Direction, Store, StoreError, Visit, Writes};
use rocksdb::{
    BlockBasedOptions, Cache, DB, DBCompressionType, ErrorKind, LogLevel, Options, ReadOptions, WriteBatch,
    WriteOptions,
};
use std::path::Path;
use tempfile::TempDir;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// The only copy: each write is on the disk before it returns.
    Durable,
    /// A copy of a changelog. With no write-ahead log, a crash loses the newest batches whole, and they are read again.
    Replica,
    /// Beside a writer or without one, as of the time of opening.
    ReadOnly,
}

/// Memory that all the databases of a process share.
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
        Self::new(32 << 20, 16 << 20)
    }
}

pub struct RocksStore {
    db: DB,
    mode: Mode,
    /// Where a secondary instance keeps its log. It is removed after the database is closed.
    _scratch: Option<TempDir>,
}

fn failure(error: rocksdb::Error) -> StoreError {
    let is_gone = error.as_ref().contains("No such file");
    match error.kind() {
        ErrorKind::Corruption => StoreError::Corrupt(error.into_string()),
        _ if is_gone => StoreError::Corrupt(error.into_string()),
        _ if error.as_ref().contains("LOCK") => {
            StoreError::Unavailable(format!("another process is using it ({error})"))
        }
        _ => StoreError::Unavailable(error.into_string()),
    }
}

fn unavailable(path: &Path, cause: &dyn std::fmt::Display) -> StoreError {
    StoreError::Unavailable(format!("{}: {cause}", path.display()))
}

/// The name and length of the list of a database's files. One of them changes with each flush and compaction.
fn manifest(path: &Path) -> Option<(String, u64)> {
    let name = std::fs::read_to_string(path.join("CURRENT")).ok()?;
    let length = path.join(name.trim_end()).metadata().ok()?.len();
    Some((name, length))
}

impl RocksStore {
    pub fn open(path: &Path, mode: Mode, memory: &Memory) -> Result<Self, StoreError> {
        let mut table = BlockBasedOptions::default();
        table.set_block_cache(&memory.cache);
        table.set_block_size(16 << 10);
        table.set_bloom_filter(10.0, false);
        let mut options = Options::default();
        options.create_if_missing(true);
        options.set_block_based_table_factory(&table);
        options.set_compression_type(DBCompressionType::Lz4);
        options.set_write_buffer_size(memory.write_buffer_bytes);
        options.set_max_open_files(256);
        options.set_log_level(LogLevel::Warn);
        options.set_keep_log_file_num(2);
        if mode == Mode::ReadOnly {
            return Self::open_secondary(path, options);
        }
        std::fs::create_dir_all(path).map_err(|error| unavailable(path, &error))?;
        Ok(Self { db: DB::open(&options, path).map_err(failure)?, mode, _scratch: None })
    }

    /// RocksDB's read-only mode is undefined beside a writer. A secondary instance is made for that, and holds its
    /// table files open, so that the writer may delete them.
    fn open_secondary(path: &Path, mut options: Options) -> Result<Self, StoreError> {
        const TRIES: u32 = 200;
        options.create_if_missing(false);
        options.set_max_open_files(-1);
        for _ in 0..TRIES {
            let scratch = tempfile::tempdir().map_err(|error| unavailable(&std::env::temp_dir(), &error))?;
            let before = manifest(path);
            let opened = DB::open_as_secondary(&options, path, scratch.path());
            // It reads the list of files and then the write-ahead logs, and would miss a log that was flushed between.
            if manifest(path) == before {
                return Ok(Self { db: opened.map_err(failure)?, mode: Mode::ReadOnly, _scratch: Some(scratch) });
            }
            std::thread::sleep(std::time::Duration::from_millis(25));
        }
        Err(unavailable(path, &"another process keeps rewriting it; try again"))
    }

    /// Whether a folder holds a database.
    pub fn exists(path: &Path) -> bool {
        path.join("CURRENT").exists()
    }

    /// One of RocksDB's integer properties, such as `rocksdb.total-sst-files-size`.
    pub fn property(&self, name: &str) -> u64 {
        self.db.property_int_value(name).ok().flatten().unwrap_or(0)
    }
}

impl Store for RocksStore {
    fn get(&self, key: &[u8]) -> Result<Option<Vec<u8>>, StoreError> {
        self.db.get(key).map_err(failure)
    }

    fn scan(&self, from: &[u8], to: &[u8], direction: Direction, visit: &mut Visit<'_>) -> Result<(), StoreError> {
        if from >= to {
            return Ok(());
        }
        let mut options = ReadOptions::default();
        options.set_iterate_lower_bound(from);
        options.set_iterate_upper_bound(to);
        let mut entries = self.db.raw_iterator_opt(options);
        match direction {
            Direction::Forward => entries.seek_to_first(),
            Direction::Backward => entries.seek_to_last(),
        }
        while entries.item().is_some_and(|(key, value)| visit(key, value)) {
            match direction {
                Direction::Forward => entries.next(),
                Direction::Backward => entries.prev(),
            }
        }
        entries.status().map_err(failure)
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
        self.db.write_opt(batch, &options).map_err(failure)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keys(store: &RocksStore, direction: Direction) -> Vec<u8> {
        let mut seen = Vec::new();
        let mut visit = |key: &[u8], _: &[u8]| {
            seen.extend(key);
            true
        };
        store.scan(b"b", b"e", direction, &mut visit).unwrap();
        seen
    }

    /// Each run of the writer adds a key and counts it, in one write, and then reopens, which flushes and compacts.
    #[test]
    fn a_reader_beside_a_writer_sees_whole_writes_and_keeps_them() {
        let folder = tempfile::tempdir().unwrap();
        let open = |mode| RocksStore::open(folder.path(), mode, &Memory::default()).unwrap();
        let add = |count: u8| {
            let writes = [(vec![b'c', count], Some(vec![0; 1000])), (b"z".to_vec(), Some(vec![count]))];
            open(Mode::Durable).write(&writes.into()).unwrap();
        };
        let count_in = |store: &RocksStore| {
            let count = store.get(b"z").unwrap().unwrap()[0];
            assert_eq!(keys(store, Direction::Forward).len(), 2 * usize::from(count));
            count
        };
        add(1);
        add(2);
        let early = open(Mode::ReadOnly);
        std::thread::scope(|scope| {
            let writer = scope.spawn(|| (3..=80).for_each(add));
            while !writer.is_finished() {
                count_in(&open(Mode::ReadOnly));
            }
        });
        assert_eq!([count_in(&early), count_in(&open(Mode::ReadOnly))], [2, 80]);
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
        assert_eq!(
            (keys(&store, Direction::Forward), keys(&store, Direction::Backward)),
            (b"bd".to_vec(), b"db".to_vec())
        );
    }
}
