//! `apolune man`

use std::io::{self, Write};

use clap::CommandFactory;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::Cli;
use super::shared::{self, Error, Exit};

pub(super) fn print() -> Result<Exit, Error> {
    let mut page = Vec::new();
    render(&mut page).map_err(Error::io("write the manual page"))?;
    shared::print(page).map(|()| Exit::Done)
}

/// One page for everything, with each command's help as a section of it.
fn render(page: &mut impl Write) -> io::Result<()> {
    let mut cli = Cli::command().disable_help_subcommand(true);
    let man = Man::new(cli.clone());
    man.render_title(page)?;
    man.render_name_section(page)?;
    man.render_synopsis_section(page)?;
    man.render_description_section(page)?;
    man.render_options_section(page)?;

    cli.build();
    let mut roff = Roff::new();
    roff.control("SH", ["COMMANDS"]);
    for command in cli.get_subcommands().filter(|command| !command.is_hide_set()) {
        roff.control("SS", [command.get_name()]);
        verbatim(&mut roff, &command.clone().term_width(72).render_help().to_string());
    }
    roff.control("SH", ["EXAMPLES"]);
    verbatim(&mut roff, super::EXAMPLES.trim_start_matches("Examples:\n"));
    roff.to_writer(page)
}

fn verbatim(roff: &mut Roff, text: &str) {
    roff.control("nf", []);
    for line in text.lines() {
        roff.text([roman(line)]);
    }
    roff.control("fi", []);
}
