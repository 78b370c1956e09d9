//! The command line: one file a command.
//!
//! Results go to standard output, and progress, warnings and errors to standard error.

mod check;
mod compare;
mod completions;
mod delete;
mod export;
mod finish;
mod front;
mod gateway;
mod import;
mod label;
mod licences;
mod man;
mod margin;
mod missions;
mod new;
mod open;
mod rename;
mod replan;
mod report;
mod restore;
mod resume;
mod runs;
mod shared;
mod show;
mod size;
mod solve;
mod stop;
mod studies;
mod sweep;
mod trash;
mod verify;
mod watch;
mod worker;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand, ValueHint};
use shared::{Context, Error, Exit, Signals};

const EXAMPLES: &str = "\
Examples:
  apolune                                   open the workbench
  apolune solve gateway-to-llo              solve a bundled mission
  apolune show latest                       its figures and plots
  apolune report latest                     its budget, eclipses, attitude and contacts
  apolune export latest --output path.oem   its trajectory, for another tool
  apolune export latest --output path.svg   a figure of it
  apolune front gto-to-geo                  trade time against propellant
  apolune sweep gateway-to-llo --vary spacecraft.thrust_n=6,8,10

Exit codes:
  0 done, 1 not converged or not verified, 2 bad input, 130 or 143 interrupted";

/// Low-thrust transfers in Earth-Moon space, for least time or least propellant.
///
/// With no command, opens the workbench.
#[derive(Parser)]
#[command(name = "apolune", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// The folder that holds missions, runs and studies [default: ~/.local/share/apolune]
    #[arg(long, global = true, value_name = "DIR", display_order = 100)]
    #[arg(env = "APOLUNE_WORKSPACE", hide_env_values = true)]
    #[arg(value_hint = ValueHint::DirPath)]
    workspace: Option<OsString>,
    /// Draw with 7-bit characters only
    #[arg(long, global = true, display_order = 100)]
    ascii: bool,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Solve),
    Check(check::Check),
    Missions(missions::Missions),
    New(new::New),
    Rename(rename::Rename),
    Runs(runs::Runs),
    Show(show::Show),
    Report(report::Report),
    Open(open::Open),
    Watch(watch::Watch),
    Stop(stop::Stop),
    Resume(resume::Resume),
    Finish(finish::Finish),
    Replan(replan::Replan),
    Verify(verify::Verify),
    Compare(compare::Compare),
    Export(export::Export),
    Import(import::Import),
    Label(label::Label),
    Delete(delete::Delete),
    Restore(restore::Restore),
    Trash(trash::Trash),
    Sweep(sweep::Sweep),
    Front(front::Front),
    Margin(margin::Margin),
    Size(size::Size),
    Studies(studies::Studies),
    Gateway(gateway::Gateway),
    Completions(completions::Completions),
    /// Print the manual page, in roff
    #[command(after_help = "Example:\n  apolune man | man -l -")]
    Man,
    /// Print apolune's licence, and the notices of the code and the font that are built into it
    #[command(alias = "licenses", after_help = "Example:\n  apolune licences | less")]
    Licences,
    #[command(hide = true)]
    Worker(worker::Detached),
    #[command(hide = true)]
    Task(worker::Task),
}

/// Runs the `apolune` command on this process's arguments.
///
/// This function is public only for the binary, which it starts again to make detached workers.
#[doc(hidden)]
pub fn main() -> ExitCode {
    match run(Cli::parse()) {
        Ok(exit) => exit.into(),
        Err(error) => {
            shared::note(format_args!("error: {error}"));
            error.exit().into()
        }
    }
}

fn run(cli: Cli) -> Result<Exit, Error> {
    Signals::survive_file_limits()?;
    let context = &Context::new(cli.workspace, cli.ascii)?;
    let Some(command) = cli.command else { return open::Open::default().run(context) };
    match command {
        Command::Solve(command) => command.run(context),
        Command::Check(command) => command.run(context),
        Command::Missions(command) => command.run(context),
        Command::New(command) => command.run(context),
        Command::Rename(command) => command.run(context),
        Command::Runs(command) => command.run(context),
        Command::Show(command) => command.run(context),
        Command::Report(command) => command.run(context),
        Command::Open(command) => command.run(context),
        Command::Watch(command) => command.run(context),
        Command::Stop(command) => command.run(context),
        Command::Resume(command) => command.run(context),
        Command::Finish(command) => command.run(context),
        Command::Replan(command) => command.run(context),
        Command::Verify(command) => command.run(context),
        Command::Compare(command) => command.run(context),
        Command::Export(command) => command.run(context),
        Command::Import(command) => command.run(context),
        Command::Label(command) => command.run(context),
        Command::Delete(command) => command.run(context),
        Command::Restore(command) => command.run(context),
        Command::Trash(command) => command.run(context),
        Command::Sweep(command) => command.run(context),
        Command::Front(command) => command.run(context),
        Command::Margin(command) => command.run(context),
        Command::Size(command) => command.run(context),
        Command::Studies(command) => command.run(context),
        Command::Gateway(command) => command.run(context),
        Command::Completions(command) => command.run(),
        Command::Man => man::print(),
        Command::Licences => licences::print_all(),
        Command::Worker(command) => command.run(context),
        Command::Task(command) => command.run(context),
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_command_has_examples_that_parse() {
        let cli = Cli::command();
        cli.clone().debug_assert();
        for command in cli.get_subcommands().filter(|it| !it.is_hide_set()).chain([&cli]) {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let examples: Vec<&str> =
                help.lines().map(str::trim).filter(|line| line.starts_with("apolune")).collect();
            assert!(!examples.is_empty(), "{} has no example", command.get_name());
            for example in examples {
                // A remark follows after two spaces.
                let typed = example.split("  ").next().unwrap();
                let mut quoted = false;
                let words = typed.split(|c| {
                    quoted ^= c == '\'';
                    c == ' ' && !quoted
                });
                let words = words.take_while(|word| !["|", ">"].contains(word));
                let parsed = Cli::try_parse_from(words.map(|word| word.trim_matches('\'')));
                assert!(parsed.is_ok(), "{example}");
            }
        }
    }
}
