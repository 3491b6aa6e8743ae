//! The `wstr` tool: solves, explains, checks, describes and converts weighted CSP files.

mod arguments;
mod check;
mod choices;
mod competition;
mod convert;
mod explain;
mod failure;
mod fields;
mod heap;
mod info;
mod input;
mod json;
mod listing;
mod marginals;
mod output;
mod progress;
mod question;
mod signals;
mod solution;
mod solve;
mod statistics;
mod text;
mod totals;
mod watch;

use std::process::ExitCode;

use arguments::Command;
use failure::Failure;

fn main() -> ExitCode {
    heap::prepare();
    let command = Command::parse();
    let outcome = signals::survive_file_size_limit().and_then(|()| match command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Marginals(arguments) => marginals::run(&arguments),
        Command::Explain(arguments) => explain::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Info(source) => info::run(&source),
        Command::Convert(arguments) => convert::run(&arguments),
    });
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
