//! One file or folder for each command. None of them uses another.

pub mod audit;
pub mod backup;
pub mod check;
pub mod close;
pub mod demo;
pub mod events;
pub mod explain;
pub mod import;
pub mod manual;
pub mod publish;
pub mod resend;
pub mod resettle;
pub mod restore;
pub mod serve;
pub mod settle;
pub mod simulate;
pub mod statement;
pub mod template;
pub mod terms;
pub mod topics;
pub mod worker;
