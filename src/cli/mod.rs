//! The command line: arguments, files, streams, threads and exit codes.

mod answers;
mod check;
mod compare;
mod compute;
mod connect;
mod decode;
mod draw;
mod examples;
mod explore;
mod files;
mod flag_values;
mod generate;
mod import;
mod job;
mod link_flags;
mod link_loads;
mod output_file;
mod parallel;
mod placer;
mod plan;
mod plan_flags;
mod plot;
mod printer;
mod request_flags;
mod reserve;
mod run_flags;
mod save;
mod schema;
mod serve;
mod shell;
mod simulate;
mod split;
mod warnings;
mod whatif;

use std::ffi::OsString;
use std::io::{Read, Write};

use clap::{CommandFactory, Parser, Subcommand};
#[cfg(fuzzing)]
pub use serve::fuzz;

use crate::report::words::terminal_safe;

const FIRST_STEPS: &str = "\
First steps:
  pcepath examples
  pcepath compute example:drpc-figure5
  pcepath compare example:per-domain-loses
  pcepath explore example:per-domain-loses
  pcepath compute --help

A minimal topology, for `pcepath compute net.yaml --from A --to D`:
  domains:
    - {id: AS1, nodes: [A, B]}
    - {id: AS2, nodes: [C, D]}
  links:
    - {from: A, to: B, metric: 10, bandwidth: 10G}
    - {from: B, to: C}
    - {from: C, to: D}";

/// The streams that a run reads and writes.
pub struct Streams<'a> {
    /// What `-` reads.
    pub stdin: &'a mut (dyn Read + Send),
    /// Results.
    pub stdout: &'a mut (dyn Write + Send),
    /// Everything else.
    pub stderr: &'a mut (dyn Write + Send),
    /// Whether `stdout` is a terminal, which turns colour on.
    pub stdout_is_terminal: bool,
    /// Whether `stderr` is a terminal, which turns the progress bar on.
    pub stderr_is_terminal: bool,
}

/// How a run ended. As a number it is the exit code.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Exit {
    /// Every request has its path.
    #[default]
    Success = 0,
    /// A request has no path.
    NoPath = 1,
    /// Bad usage or input.
    BadInput = 2,
    /// A request ended in a PCErr.
    ProtocolError = 3,
}

impl Exit {
    /// The one that a batch ends with if its requests gave both.
    fn worse(self, other: Self) -> Self {
        let first_to_apply = [Self::BadInput, Self::ProtocolError, Self::NoPath];
        first_to_apply.into_iter().find(|&exit| exit == self || exit == other).unwrap_or_default()
    }
}

#[derive(Parser)]
#[command(name = "pcepath", version, about, after_help = FIRST_STEPS, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Compute paths by one procedure, with its trees and messages
    Compute(compute::ComputeArgs),
    /// Run every procedure on the same requests, side by side
    Compare(compare::CompareArgs),
    /// Open a live page on which to change links, PCEs and the request
    Explore(explore::Explore),
    /// Plot each procedure's time, messages, bytes and cost as one quantity changes
    Plot(plot::PlotArgs),
    /// Offer traffic over time, and measure blocking and set-up time against load
    Simulate(simulate::SimulateArgs),
    /// Fail each link, node or SRLG in turn, and see which requests suffer
    Whatif(whatif::WhatIfArgs),
    /// Answer routers over TCP, as one PCE or for a whole network
    Serve(serve::Serve),
    /// Write a file for each PCE, so that each can run as a process of its own
    Split(split::Split),
    /// Turn GraphML, GML, SNDlib, routers' databases and other files into a topology
    Import(import::Import),
    /// Write a seeded synthetic topology
    Generate(generate::Generate),
    /// Draw a topology as SVG, HTML or DOT
    Draw(draw::Draw),
    /// Validate a topology and its requests, and summarise it
    Check(check::Check),
    /// Print the JSON Schema of the topology file, for editors
    Schema(schema::Schema),
    /// Show PCEP bytes or a capture as text or JSON
    Decode(decode::Decode),
    /// List the built-in example topologies, or print one
    Examples(examples::ExamplesArgs),
    /// Print a shell completion script
    Completions(shell::CompletionsArgs),
    /// Print a man page
    Man(shell::ManArgs),
}

/// Runs one `pcepath` command line, the program's name first.
pub fn run(
    arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>,
    streams: &mut Streams,
) -> Exit {
    let result = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => dispatch(arguments.command, streams),
        Err(error) if error.use_stderr() => {
            complain(&error.render().to_string(), streams);
            return Exit::BadInput;
        }
        Err(help) => {
            write!(streams.stdout, "{}", help.render()).map(|()| Exit::Success).map_err(Into::into)
        }
    };
    match result.and_then(|exit| Ok(streams.stdout.flush().map(|()| exit)?)) {
        Ok(exit) => exit,
        Err(error) if is_closed_pipe(&error) => Exit::Success,
        Err(error) => {
            complain(&format!("error: {error:#}"), streams);
            Exit::BadInput
        }
    }
}

fn dispatch(command: Command, streams: &mut Streams) -> anyhow::Result<Exit> {
    match command {
        Command::Import(import) => import.run(streams),
        Command::Generate(generate) => generate.run(streams),
        Command::Draw(draw) => draw.run(streams),
        Command::Compute(args) => compute::run(&args, streams),
        Command::Compare(args) => compare::run(&args, streams),
        Command::Explore(explore) => explore.run(streams),
        Command::Plot(args) => plot::run(args, streams),
        Command::Simulate(args) => simulate::run(&args, streams),
        Command::Whatif(args) => whatif::run(&args, streams),
        Command::Serve(serve) => serve.run(streams),
        Command::Split(split) => split.run(streams),
        Command::Decode(decode) => decode.run(streams),
        Command::Check(check) => check.run(streams),
        Command::Schema(schema) => schema.run(streams),
        Command::Examples(args) => examples::run(&args, streams),
        Command::Completions(args) => shell::completions(&args, Arguments::command(), streams),
        Command::Man(args) => shell::man(&args, Arguments::command(), streams),
    }
}

fn complain(message: &str, streams: &mut Streams) {
    for line in message.lines() {
        // With standard error gone too, the exit code is all that is left to say it.
        let _ = writeln!(streams.stderr, "{}", terminal_safe(line));
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<std::io::Error>());
    causes.any(|cause| cause.kind() == std::io::ErrorKind::BrokenPipe)
}
