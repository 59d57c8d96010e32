//! Parts a register's values by meter, since each serial has its own track.

mod exports;
mod rota;
mod split;
mod turns;

pub use split::split_by_meter;
