//! A backup: one consistent cut of an installation, taken from its topics while the workers run.
//!
//! | File | Holds |
//! |---|---|
//! | `backup.json` | The manifest. It is written last, so a folder without it is no backup |
//! | `reference.gz` | The reference topic |
//! | `facts-N.gz` | A partition of the facts topic |
//! | `state-N.gz` | The partition's state as of one of its commits, with every billing event up to that commit |
//! | `readings-N.gz` | The readings that had been sent and were not yet in that state |

mod folder;
mod manifest;
mod records;
mod restore;
mod snapshot;
mod take;

pub use folder::{Backup, Origin};
pub use restore::{Restored, restore};
pub use take::take;
