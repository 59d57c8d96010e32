//! Which windows stand, and which an ordinary fault explains.

mod clocks;
mod habit;
mod implausible;
mod protocols;
mod shortfall;
mod standstill;
mod steps;
mod witnesses;
