//! One worker's hold on one partition. It recovers and steps its task as a partition's thread does.

use crate::broker::SharedBroker;
use crate::connection::Connection;
use crate::disk::Disk;
use meterflow_model::Time;
use meterflow_worker::task::{Failure, PartitionIdentity, Restore, Task, TaskSettings, repair};
use std::sync::Arc;

#[derive(Default)]
pub struct Runner {
    stage: Stage,
    pub disk: Arc<Disk>,
    /// It need not know that it has lost the partition.
    pub believes_it_owns: bool,
    /// How far its clock is ahead of the broker's.
    clock_lead_millis: i64,
}

#[derive(Default)]
enum Stage {
    #[default]
    Down,
    Restoring {
        connection: Connection,
        restore: Box<Restore>,
    },
    Running(Box<Task<Connection>>),
}

impl Runner {
    pub fn owner() -> Self {
        Self { believes_it_owns: true, ..Self::default() }
    }

    pub fn standby(clock_lead_millis: i64) -> Self {
        Self { clock_lead_millis, ..Self::default() }
    }

    pub fn is_down(&self) -> bool {
        matches!(self.stage, Stage::Down)
    }

    pub fn is_restoring(&self) -> bool {
        matches!(self.stage, Stage::Restoring { .. })
    }

    /// Loses all that is in memory, and starts again on this disk.
    pub fn crash(&mut self, disk: Disk) {
        self.stage = Stage::Down;
        self.disk = Arc::new(disk);
    }

    pub fn revoke(&mut self) {
        self.stage = Stage::Down;
        self.believes_it_owns = false;
    }

    /// A failure leaves it down.
    pub fn step(
        &mut self,
        broker: &SharedBroker,
        identity: &PartitionIdentity,
        settings: &TaskSettings,
        broker_time: Time,
    ) -> Result<(), Failure> {
        let now = broker_time + self.clock_lead_millis;
        self.stage = match std::mem::take(&mut self.stage) {
            Stage::Down => {
                let mut connection = Connection::new(broker.clone(), identity.partition, self.disk.clone());
                let restore = Restore::begin(&mut connection, &*self.disk, identity)?;
                Stage::Restoring { connection, restore: Box::new(restore) }
            }
            Stage::Restoring { mut connection, mut restore } => {
                if restore.step(&mut connection, &*self.disk)? {
                    repair::send_owed(&mut connection, &*self.disk)?;
                    let disk = self.disk.clone();
                    let task = Task::open(connection, disk, *restore, identity.clone(), settings.clone(), now)?;
                    Stage::Running(Box::new(task))
                } else {
                    Stage::Restoring { connection, restore }
                }
            }
            Stage::Running(mut task) => {
                task.step(&|| now, &mut ())?;
                Stage::Running(task)
            }
        };
        Ok(())
    }
}
