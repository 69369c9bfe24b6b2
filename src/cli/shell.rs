//! `pcepath completions` and `pcepath man`: the command line, described for other programs.

use anyhow::Result;
use clap::{Args, Command};
use clap_complete::Shell;
use clap_mangen::Man;

use super::{Exit, Streams};

const COMPLETIONS_USAGE: &str = "\
Examples:
  pcepath completions bash > ~/.local/share/bash-completion/completions/pcepath
  pcepath completions fish > ~/.config/fish/completions/pcepath.fish";

const MAN_USAGE: &str = "\
Examples:
  pcepath man compute | man -l -
  pcepath man > ~/.local/share/man/man1/pcepath.1";

#[derive(Debug, Args)]
#[command(after_help = COMPLETIONS_USAGE)]
pub struct CompletionsArgs {
    /// The shell to complete for
    #[arg(ignore_case = true)]
    shell: Shell,
}

#[derive(Debug, Args)]
#[command(after_help = MAN_USAGE)]
pub struct ManArgs {
    /// The command whose page to print [default: the overview]
    command: Option<String>,
}

pub fn completions(
    args: &CompletionsArgs,
    mut program: Command,
    streams: &mut Streams,
) -> Result<Exit> {
    // The generator panics on a failed write, so it is given a buffer.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut program, "pcepath", &mut script);
    streams.stdout.write_all(&script)?;
    Ok(Exit::Success)
}

pub fn man(args: &ManArgs, program: Command, streams: &mut Streams) -> Result<Exit> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let page = match &args.command {
        None => &program,
        Some(name) => program.find_subcommand(name).ok_or_else(|| {
            crate::input::unknown("command", name, program.get_subcommands().map(Command::get_name))
        })?,
    };
    let source = concat!("pcepath ", env!("CARGO_PKG_VERSION"));
    Man::new(page.clone()).source(source).render(streams.stdout)?;
    Ok(Exit::Success)
}
