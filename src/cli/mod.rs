//! The command line: the only layer that reads files or writes to streams.

mod check;
mod decode;
mod draw;
mod files;
mod generate;
mod import;
mod request_flags;
mod schema;

use std::ffi::OsString;
use std::io::{Read, Write};

use clap::{Parser, Subcommand};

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
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    /// Every request has its path.
    Success = 0,
    /// A request has no path.
    NoPath = 1,
    /// Bad usage or input.
    BadInput = 2,
    /// A request ended in a PCErr.
    ProtocolError = 3,
}

#[derive(Parser)]
#[command(name = "pcepath", version, about)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Turn GraphML, GML, Rocketfuel, SNDlib, FRR and other files into a topology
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
}

/// Runs one `pcepath` command line, the program's name first.
pub fn run(
    arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>,
    streams: &mut Streams,
) -> Exit {
    let result = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => dispatch(arguments.command, streams),
        Err(error) if error.use_stderr() => {
            let _ = write!(streams.stderr, "{}", error.render());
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
            // With standard error gone too, the exit code is all that is left to say it.
            let _ = writeln!(streams.stderr, "error: {error:#}");
            Exit::BadInput
        }
    }
}

fn dispatch(command: Command, streams: &mut Streams) -> anyhow::Result<Exit> {
    match command {
        Command::Import(import) => import.run(streams),
        Command::Generate(generate) => generate.run(streams),
        Command::Draw(draw) => draw.run(streams),
        Command::Decode(decode) => decode.run(streams),
        Command::Check(check) => check.run(streams),
        Command::Schema(schema) => schema.run(streams),
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<std::io::Error>());
    causes.any(|cause| cause.kind() == std::io::ErrorKind::BrokenPipe)
}
