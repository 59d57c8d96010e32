//! What an operator chooses for a worker, and how its memory is shared out.

use crate::kafka::Kafka;
use crate::metrics::Watched;
use crate::task::TaskSettings;
use meterflow_codec::Encoder;
use meterflow_console::Access;
use meterflow_store::Memory;
use std::net::SocketAddr;
use std::path::PathBuf;

const WRITE_BUFFER_BYTES: usize = 4 << 20;

pub struct Settings {
    pub kafka: Kafka,
    /// The state folder.
    pub state: PathBuf,
    pub listen: SocketAddr,
    pub access: Access,
    /// Where other workers reach this one, if not at `listen`.
    pub advertise: Option<String>,
    pub watched: Watched,
    /// The static member's name. If absent, one is made up and kept in the state folder.
    pub instance_id: Option<String>,
    pub memory_bytes: usize,
    pub encoder: Encoder,
    pub task: TaskSettings,
}

impl Settings {
    pub(super) fn store_memory(&self) -> Memory {
        let cache_bytes = self.memory_bytes / 64;
        Memory::new(cache_bytes, WRITE_BUFFER_BYTES)
    }

    /// An eighth of the memory is for readings that wait for their blocks. This worker may be given every partition,
    /// so that is divided among all of them.
    pub(super) fn task_settings(&self, partitions: i32) -> TaskSettings {
        let mut settings = self.task.clone();
        settings.engine.tail_bytes = self.memory_bytes / 8 / partitions.max(1) as usize;
        settings
    }
}
