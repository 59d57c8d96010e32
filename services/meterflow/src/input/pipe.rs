//! Reads a pipe ahead, into bounded memory. A radio receiver whose pipe is full misses what the meters send meanwhile.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const MOST_BYTES: usize = 16 << 20;
const CHUNK_BYTES: usize = 64 << 10;

#[derive(Default)]
struct Buffer {
    bytes: VecDeque<u8>,
    /// Why no more will come.
    end: Option<io::Result<()>>,
}

impl Buffer {
    fn is_full(&self) -> bool {
        self.bytes.len() + CHUNK_BYTES > MOST_BYTES
    }
}

#[derive(Default)]
struct Shared {
    buffer: Mutex<Buffer>,
    changed: Condvar,
    lines: AtomicU64,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Buffer> {
        self.buffer.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Clone)]
pub struct Pipe {
    shared: Arc<Shared>,
    stop: Arc<AtomicBool>,
}

/// Whether what is read from this path cannot be read again. `-` is standard input.
pub fn is_pipe(path: &Path) -> bool {
    let metadata = match path.to_str() {
        Some("-") => io::stdin().as_fd().try_clone_to_owned().and_then(|own| std::fs::File::from(own).metadata()),
        _ => path.metadata(),
    };
    metadata.is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

impl Pipe {
    /// Once `stop` is set, it gives what it has read already and then an error, so that no half line passes for whole.
    pub fn open(path: PathBuf, stop: Arc<AtomicBool>) -> io::Result<Self> {
        let pipe = Self { shared: Arc::default(), stop };
        let shared = pipe.shared.clone();
        let stop = pipe.stop.clone();
        std::thread::Builder::new().name("pipe".into()).spawn(move || {
            let end = match path.to_str() {
                Some("-") => fill(io::stdin(), &shared, &stop),
                _ => std::fs::File::open(&path).and_then(|file| fill(file, &shared, &stop)),
            };
            shared.lock().end = Some(end);
            shared.changed.notify_all();
        })?;
        Ok(pipe)
    }

    /// How many whole lines it has taken from its writer.
    pub fn lines(&self) -> u64 {
        self.shared.lines.load(Ordering::Relaxed)
    }

    /// Whether its writer sends as things happen. One that copies a file soon ends, or fills the buffer.
    pub fn is_live(&self) -> bool {
        let buffer = self.shared.lock();
        buffer.end.is_none() && !buffer.is_full()
    }
}

fn stopped() -> io::Error {
    io::Error::other("stopped before the end of the input")
}

fn fill(mut source: impl Read, shared: &Shared, stop: &AtomicBool) -> io::Result<()> {
    let mut chunk = vec![0; CHUNK_BYTES];
    while !stop.load(Ordering::Relaxed) {
        let count = match source.read(&mut chunk) {
            Ok(0) => return Ok(()),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            other => other?,
        };
        let lines = chunk[..count].iter().filter(|byte| **byte == b'\n').count();
        shared.lines.fetch_add(lines as u64, Ordering::Relaxed);
        let mut buffer = shared.lock();
        buffer.bytes.extend(&chunk[..count]);
        shared.changed.notify_all();
        drop(shared.changed.wait_while(buffer, |buffer| buffer.is_full()));
    }
    Err(stopped())
}

impl Read for Pipe {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut buffer = self.shared.lock();
        while buffer.bytes.is_empty() {
            if self.stop.load(Ordering::Relaxed) {
                return Err(stopped());
            }
            if let Some(end) = &mut buffer.end {
                return std::mem::replace(end, Ok(())).map(|()| 0);
            }
            // A signal handler cannot wake a thread.
            let waited = self.shared.changed.wait_timeout(buffer, Duration::from_millis(100));
            buffer = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
        self.shared.changed.notify_all();
        buffer.bytes.read(out)
    }
}

#[test]
fn an_endless_writer_is_held_at_the_limit_and_a_stop_loses_nothing_that_was_read() {
    let stop = Arc::new(AtomicBool::new(false));
    let mut pipe = Pipe::open("/dev/zero".into(), stop.clone()).unwrap();
    while pipe.is_live() {
        std::thread::yield_now();
    }
    stop.store(true, Ordering::Relaxed);
    let mut read = Vec::new();
    assert!(pipe.read_to_end(&mut read).is_err());
    assert_eq!(read.len(), MOST_BYTES);
}
