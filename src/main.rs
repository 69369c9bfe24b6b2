//! The `pcepath` command.

use std::io::{self, BufWriter, IsTerminal};
use std::process::ExitCode;

/// A request makes thousands of small allocations and walks large arrays; this allocator is faster
/// at the first and, with its huge pages, at the second.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let mut streams = pcepath::Streams {
        stdin: &mut io::stdin(),
        stdout: &mut BufWriter::with_capacity(1 << 16, io::stdout()),
        stderr: &mut io::stderr(),
        stdout_is_terminal: io::stdout().is_terminal(),
        stderr_is_terminal: io::stderr().is_terminal(),
    };
    ExitCode::from(pcepath::run(std::env::args_os(), &mut streams) as u8)
}
