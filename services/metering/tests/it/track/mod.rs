//! Which values of a register are believed.

mod leaps;
mod off_track;
mod resets;
mod scale;
mod serials;
mod stalls;
mod witnessed;
