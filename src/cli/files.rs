//! Reading and writing the files that a command line names. `-` is standard input.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use anyhow::{Context, Result};

use super::{Streams, examples};
use crate::api;
use crate::input::{self, Topology};

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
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
    if is_stdin(path) {
        return Ok(Box::new(stdin));
    }
    Ok(Box::new(File::open(path).with_context(|| cannot_read(path))?))
}

/// Reads a whole file, within the size limit.
pub fn read(path: &Path, streams: &mut Streams) -> Result<Vec<u8>> {
    let name = display_name(path);
    if is_stdin(path) {
        return Ok(api::read_stream(&mut *streams.stdin, 0, &name)?);
    }
    Ok(api::read_file(path, &name)?)
}

pub fn load_topology(path: &Path, streams: &mut Streams) -> Result<Topology> {
    let bytes = match examples::named_by(path) {
        Some(example) => example?.into(),
        None => read(path, streams)?,
    };
    Ok(input::read_topology(&bytes, &display_name(path))?)
}

/// Writes a file whole or not at all: a failure leaves whatever was there before.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> Result<()> {
    replace(path, write).with_context(|| format!("cannot write {}", display_name(path)))
}

fn replace(
    path: &Path,
    write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> io::Result<()> {
    let write_to = |file: &File| {
        let mut buffered = BufWriter::new(file);
        write(&mut buffered).and_then(|()| buffered.flush())
    };
    let existing = fs::metadata(path).ok();
    // A pipe or a device must be written to, not replaced.
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return write_to(&File::create(path)?);
    }
    // Through a symbolic link, the file that it points to is the one to replace.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    // Created like any other file, since a temporary file's own permissions are private.
    let draft = tempfile::Builder::new()
        .prefix(".pcepath")
        .make_in(folder, |draft| File::create_new(draft))?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    write_to(draft.as_file())?;
    draft.as_file().sync_all()?;
    draft.persist(&path).map(drop).map_err(|failure| failure.error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("net.yaml");
        write_atomically(&path, |file| file.write_all(b"old")).unwrap();
        let failed = write_atomically(&path, |file| {
            file.write_all(&[b'x'; 100_000])?;
            Err(io::Error::other("disk full"))
        });
        assert!(format!("{:#}", failed.unwrap_err()).ends_with("net.yaml: disk full"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
