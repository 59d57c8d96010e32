//! The third stage: whether a window's quantity flowed within that window.
//!
//! A register is good evidence of how much flowed, and poor evidence of when. The supplier bears the burden of proof,
//! so a window stands only if no ordinary fault explains it. `judge` looks for the trace of each, mostly within a day
//! of the window, and the first that it finds is the doubt:
//!
//! | Doubt | Found by | Can the power clear it? |
//! |---|---|---|
//! | `implausible` | `judge` | No |
//! | `time_came_twice` | `window` | No |
//! | `off_track` | `off_track` | No |
//! | `backlog` | `backlog` | No |
//! | `after_standstill` | `standstill` | Yes |
//! | `makes_up_shortfall` | `shortfall` | Yes |
//! | `early_readings` | `early_readings` | Yes |
//! | `uneven_by_habit` | `habit` | Yes |
//! | `above_witness` | `hearing` | Yes |

mod backlog;
mod early_readings;
mod habit;
mod hearing;
mod judge;
mod off_track;
mod pieces;
mod shortfall;
mod standstill;
mod window;

pub use judge::Judge;
