//! Reading the files that a command line names. `-` is standard input.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail};
use same_file::Handle;

use super::{Streams, examples};
use crate::api;
use crate::input::{self, Topology};

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// Whether it can be read only once, as standard input and a pipe can.
pub fn is_stream(path: &Path) -> bool {
    is_stdin(path) || path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir())
}

/// What messages call the file.
pub fn display_name(path: &Path) -> String {
    if is_stdin(path) {
        return "<stdin>".to_owned();
    }
    input::escape_controls(&path.to_string_lossy())
}

fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", display_name(path))
}

/// Opens a file to be read as a stream, of any length.
pub fn open<'a>(
    path: &Path,
    stdin: &'a mut (dyn Read + Send),
) -> Result<Box<dyn Read + Send + 'a>> {
    ensure_is_not_stdout(path)?;
    if is_stdin(path) {
        return Ok(Box::new(stdin));
    }
    Ok(Box::new(File::open(path).with_context(|| cannot_read(path))?))
}

/// Reads a whole file, within the size limit.
pub fn read(path: &Path, streams: &mut Streams) -> Result<Vec<u8>> {
    ensure_is_not_stdout(path)?;
    let name = display_name(path);
    if is_stdin(path) {
        return Ok(api::read_stream(&mut *streams.stdin, 0, &name)?);
    }
    Ok(api::read_file(path, &name)?)
}

/// The same for a topology, which may also be a built-in example.
pub fn topology_bytes(path: &Path, streams: &mut Streams) -> Result<Vec<u8>> {
    match examples::named_by(path) {
        Some(example) => Ok(example?.into()),
        None => read(path, streams),
    }
}

pub fn load_topology(path: &Path, streams: &mut Streams) -> Result<Topology> {
    Ok(input::read_topology(&topology_bytes(path, streams)?, &display_name(path))?)
}

/// What tells a regular file from all others, whatever path or link leads to it.
pub fn identity(path: &Path) -> Option<Handle> {
    if is_stdin(path) {
        return Handle::stdin()
            .ok()
            .filter(|it| it.as_file().metadata().is_ok_and(|it| it.is_file()));
    }
    // Opening a named pipe would wait for its writer.
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// Results that are appended to an input would spoil it, and a batch would read them for ever.
fn ensure_is_not_stdout(path: &Path) -> Result<()> {
    if identity(path).is_some_and(|input| Handle::stdout().is_ok_and(|output| input == output)) {
        bail!(
            "{} is both read and standard output; send the results elsewhere",
            display_name(path)
        );
    }
    Ok(())
}
