//! `apolune completions`

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::Cli;
use super::shared::{Error, Exit, print};

const EXAMPLES: &str = "\
Examples:
  apolune completions bash > ~/.local/share/bash-completion/completions/apolune
  apolune completions fish > ~/.config/fish/completions/apolune.fish";

/// Print a shell's completion script
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Result<Exit, Error> {
        // The generators would offer hidden commands too.
        let all = Cli::command();
        let mut offered = clap::Command::new("apolune")
            .version(env!("CARGO_PKG_VERSION"))
            .args(all.get_arguments())
            .subcommands(all.get_subcommands().filter(|command| !command.is_hide_set()));
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut offered, "apolune", &mut script);
        print(script).map(|()| Exit::Done)
    }
}
