//! One file for each command.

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
pub mod terms;
pub mod topics;
pub mod worker;

use crate::Ending;
use crate::cli::{Cli, Command};

pub(crate) fn run(cli: Cli) -> anyhow::Result<Ending> {
    match cli.command {
        Command::Demo(args) => demo::run(args),
        Command::Settle(args) => settle::run(args),
        Command::Explain(args) => explain::run(args),
        Command::Statement(args) => statement::run(args),
        Command::Check(args) => check::run(args),
        Command::Terms(args) => terms::run(args),
        Command::Import(args) => import::run(args),
        Command::Resend(args) => resend::run(args),
        Command::Audit(args) => audit::run(args),
        Command::Backup(args) => backup::run(args),
        Command::Restore(args) => restore::run(args),
        Command::Serve(args) => serve::run(args),
        Command::Manual(args) => manual::run(args),
        Command::Simulate(args) => simulate::run(args),
        Command::Topics(command) => topics::run(command),
        Command::Worker(args) => worker::run(args),
        Command::Publish(args) => publish::run(args),
        Command::Close(args) => close::run(args),
        Command::Resettle(args) => resettle::run(args),
        Command::Events(args) => events::run(args),
    }
}
