//! `--save`: writes what reservations have left of a network, and loses nothing of the old file.

use std::path::Path;

use anyhow::{Context, Result};

use super::Streams;
use super::job::Job;
use super::output_file::{Draft, OutputFile};
use crate::api;
use crate::input::{Syntax, Topology, limits, read_topology, write_topology};

pub fn draft<'f>(job: &Job, file: &'f OutputFile, streams: &mut Streams) -> Result<Draft<'f>> {
    let old = file.existing().map(inspect);
    let syntax = old.and_then(|old| old.syntax).or_else(|| syntax_by_extension(file.path()));
    let text = job.remaining_topology(syntax);
    if text.len() > limits::FILE_BYTES {
        let context = format!("cannot write {}, as it could not be read again", file.name());
        return Err(limits::file_too_large()).context(context);
    }
    if old.is_some_and(|old| old.needs_backup) {
        file.back_up("--save keeps no comments or layout", streams.stderr)?;
    }
    Ok(file.draft_of(text))
}

/// For the plan of a running PCE, which starts empty: keeps the old file, and returns the syntax that
/// it or its name calls for.
pub fn prepare(file: &OutputFile, streams: &mut Streams) -> Result<Option<Syntax>> {
    let old = file.existing().map(inspect);
    if old.is_some() {
        file.back_up("--save lists only the LSPs that routers report from now on", streams.stderr)?;
    }
    Ok(old.and_then(|old| old.syntax).or_else(|| syntax_by_extension(file.path())))
}

/// What matters about the file that is about to be replaced.
#[derive(Clone, Copy)]
struct OldFile {
    /// `None` if it is no topology.
    syntax: Option<Syntax>,
    /// Only a file that is, byte for byte, what `--save` writes has no comments or layout to lose.
    needs_backup: bool,
}

fn inspect(path: &Path) -> OldFile {
    let bytes = api::read_file(path, "").unwrap_or_default();
    match read_topology(&bytes, "") {
        Ok(Topology { network, requests, reserved, syntax, .. }) => {
            let rewritten = write_topology(&network, &requests, &reserved, syntax);
            OldFile { syntax: Some(syntax), needs_backup: rewritten.as_bytes() != bytes }
        }
        Err(_) => OldFile { syntax: None, needs_backup: true },
    }
}

fn syntax_by_extension(path: &Path) -> Option<Syntax> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "json" => Some(Syntax::Json),
        "yaml" | "yml" => Some(Syntax::Yaml),
        _ => None,
    }
}
