//! The files that flags such as `--pcap` and `--save` write. Each is written whole or not at all,
//! and those of one run change together.

use std::fs::{self, File, Metadata, TryLockError};
use std::io::{self, BufWriter, Cursor, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use same_file::Handle;
use tempfile::{NamedTempFile, TempPath};

use super::files;

/// A file that may be written. Nothing touches it until [`commit`].
pub struct OutputFile {
    flag: &'static str,
    /// The path as the user gave it.
    path: PathBuf,
    /// The regular file to create or replace, with every symbolic link followed. It is `None` for
    /// a pipe or a device, which is written to directly.
    target: Option<PathBuf>,
    claim: Option<Claim>,
}

/// What a run that saves a file found there when it began.
enum Claim {
    Absent,
    /// The lock lasts as long as this handle.
    Locked(Handle),
}

/// The new contents of a file, which are not in its place yet.
pub struct Draft<'a> {
    file: &'a OutputFile,
    contents: Box<dyn Read>,
}

impl OutputFile {
    /// Refuses a path that cannot or must not be written, so that a run fails before it starts.
    pub fn new(flag: &'static str, path: &Path) -> Result<Self> {
        if files::is_stdin(path) {
            bail!("{flag} needs a file, as standard output carries the results");
        }
        let target = writable_target(path).with_context(|| cannot_write(path))?;
        let file = Self { flag, path: path.to_owned(), target, claim: None };
        for (stream, name) in [(Handle::stdout(), "output"), (Handle::stderr(), "error")] {
            if stream.is_ok_and(|stream| files::identity(path) == Some(stream)) {
                bail!("{flag} would overwrite {}, which takes standard {name}", file.name());
            }
        }
        Ok(file)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn name(&self) -> String {
        files::display_name(&self.path)
    }

    /// Refuses to be the same file as `other`, by any spelling or link. `role` says what that is.
    pub fn ensure_is_not(&self, other: &Path, role: &str) -> Result<()> {
        let Some(target) = &self.target else {
            return Ok(());
        };
        let is_same = match files::identity(other) {
            Some(other) => files::identity(target) == Some(other),
            // Two files that do not exist yet can be compared only by their paths.
            None => !files::is_stdin(other) && follow_links(other).is_ok_and(|it| it == *target),
        };
        if is_same {
            bail!(
                "{} would overwrite {}, which is {role}; name another file",
                self.flag,
                self.name()
            );
        }
        Ok(())
    }

    pub fn ensure_is_not_output(&self, other: &Self) -> Result<()> {
        self.ensure_is_not(&other.path, &format!("the file of {}", other.flag))
    }

    /// The regular file that writing would replace, if there is one and it is not empty.
    pub fn existing(&self) -> Option<&Path> {
        self.target.as_deref().filter(|target| fs::metadata(target).is_ok_and(|it| it.len() > 0))
    }

    /// Keeps every other run from saving the file until this is dropped. If another has it, this
    /// waits, provided that what the run is to read will be the other's result.
    pub fn claim(&mut self, may_wait: bool, stderr: &mut dyn Write) -> Result<()> {
        let (Some(target), name) = (&self.target, self.name()) else { return Ok(()) };
        let cannot_lock = || format!("cannot lock {name}");
        self.claim = Some(loop {
            let file = match File::options().read(true).write(true).open(target) {
                Err(error) if error.kind() == ErrorKind::NotFound => break Claim::Absent,
                opened => opened.with_context(cannot_lock)?,
            };
            // Elsewhere a lock would keep this run itself from reading the file.
            match if cfg!(unix) { file.try_lock() } else { Ok(()) } {
                Err(TryLockError::WouldBlock) if may_wait => {
                    let _ = writeln!(stderr, "note: waiting for another run that saves {name}");
                    file.lock().with_context(cannot_lock)?;
                }
                Err(TryLockError::WouldBlock) => bail!("another run is saving {name}; try again"),
                // Where there are no locks, `commit` still sees that the file has been replaced.
                Ok(()) | Err(TryLockError::Error(_)) => {}
            }
            // The other run has put a new file in the place of the one that was locked.
            let locked = Handle::from_file(file).with_context(cannot_lock)?;
            if files::identity(target).as_ref() == Some(&locked) {
                break Claim::Locked(locked);
            }
        });
        Ok(())
    }

    pub fn draft_of(&self, contents: impl Into<Vec<u8>>) -> Draft<'_> {
        Draft { file: self, contents: Box::new(Cursor::new(contents.into())) }
    }

    /// `write` may take as long as the whole run, so it gets a file without a name, which vanishes
    /// however the process ends. A pipe or a device gets the bytes as they come.
    pub fn draft(
        &self,
        write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> Result<Option<Draft<'_>>> {
        let written = || {
            let mut file = match &self.target {
                None => File::create(&self.path)?,
                Some(target) => tempfile::tempfile_in(folder_of(target))?,
            };
            let mut buffered = BufWriter::new(&file);
            write(&mut buffered).and_then(|()| buffered.flush())?;
            drop(buffered);
            if self.target.is_none() {
                return Ok(None);
            }
            file.rewind().map(|()| Some(Draft { file: self, contents: Box::new(file) }))
        };
        written().with_context(|| cannot_write(&self.path))
    }

    /// Writes the only file of a run. If `write` fails, or a signal ends the process, the old file
    /// stays.
    pub fn write(
        &self,
        write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> Result<()> {
        commit(self.draft(write)?)
    }

    /// Renames `copy` to `target`, unless that is no longer the file that was claimed.
    fn replace(&self, target: &Path, copy: TempPath) -> io::Result<()> {
        let changed = || io::Error::other("something else has saved it meanwhile; run this again");
        let renamed = match &self.claim {
            Some(Claim::Locked(old)) if files::identity(target).as_ref() != Some(old) => {
                return Err(changed());
            }
            Some(Claim::Absent) => copy.persist_noclobber(target),
            Some(Claim::Locked(_)) | None => copy.persist(target),
        };
        renamed.map_err(|failure| match failure.error.kind() {
            ErrorKind::AlreadyExists => changed(),
            _ => failure.error,
        })
    }

    /// Copies the existing file to the first free name of `FILE.bak`, `FILE.bak.2` and so on, and
    /// tells the user so, with the `reason`.
    pub fn back_up(&self, reason: &str, stderr: &mut dyn Write) -> Result<()> {
        // The copy goes beside the path as it was typed, unless that is a link to somewhere else.
        let original =
            self.target.as_ref().filter(|_| self.path.is_symlink()).unwrap_or(&self.path);
        let name = self.name();
        let backup =
            copy_to_free_name(original).with_context(|| format!("cannot back up {name}"))?;
        let backup = files::display_name(&backup);
        // The run goes on even if nobody reads the note.
        let _ = writeln!(stderr, "note: the old {name} is kept as {backup}, because {reason}");
        Ok(())
    }
}

/// Puts the drafts in place. All are on the disk before the first is renamed, and signals wait. A
/// claimed file must come first, since it may yet be refused.
pub fn commit<'a>(drafts: impl IntoIterator<Item = Draft<'a>>) -> Result<()> {
    let mut regular = Vec::new();
    for Draft { file, mut contents } in drafts {
        match &file.target {
            Some(target) => regular.push((file, target, contents)),
            // A pipe may wait for its reader, so it must stay open to signals.
            None => File::create(&file.path)
                .and_then(|mut pipe| io::copy(&mut contents, &mut pipe).map(drop))
                .with_context(|| cannot_write(&file.path))?,
        }
    }
    let copy_and_rename = || {
        let mut copies = Vec::new();
        for (file, target, contents) in regular {
            let copy =
                temporary_copy(contents, target).with_context(|| cannot_write(&file.path))?;
            copies.push((file, target, copy.into_temp_path()));
        }
        copies.into_iter().try_for_each(|(file, target, copy)| {
            file.replace(target, copy).with_context(|| cannot_write(&file.path))
        })
    };
    without_signals(|| Ok(copy_and_rename()))?
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", files::display_name(path))
}

fn writable_target(path: &Path) -> io::Result<Option<PathBuf>> {
    match fs::metadata(path) {
        Ok(existing) if existing.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        Ok(existing) if !existing.is_file() => return Ok(None),
        // A rename would replace even a read-only file, and root may open one for writing.
        Ok(existing) if existing.permissions().readonly() => {
            return Err(io::Error::other("the file is read-only"));
        }
        Ok(_) => drop(File::options().write(true).open(path)?),
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        Err(error) => return Err(error),
    }
    let target = follow_links(path)?;
    tempfile::tempfile_in(folder_of(&target))?;
    Ok(Some(target))
}

/// The absolute path of the file that `path` leads to, which need not exist.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    match fs::canonicalize(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        resolved => return resolved,
    }
    if let Ok(dangling) = fs::read_link(path) {
        return follow_links(&folder_of(path).join(dangling));
    }
    let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
    let name = path.file_name().filter(|_| !names_folder).ok_or(ErrorKind::InvalidFilename)?;
    Ok(fs::canonicalize(folder_of(path))?.join(name))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn copy_to_free_name(original: &Path) -> io::Result<PathBuf> {
    without_signals(|| {
        let mut copy = temporary_copy(File::open(original)?, original)?;
        let (mut name, mut number) = (original.with_added_extension("bak"), 1);
        while let Err(failure) = copy.persist_noclobber(&name) {
            if failure.error.kind() != ErrorKind::AlreadyExists {
                return Err(failure.error);
            }
            (copy, number) = (failure.file, number + 1);
            name = original.with_added_extension(format!("bak.{number}"));
        }
        Ok(name)
    })
}

/// Copies `contents` to a temporary file beside `sibling`, and flushes it to the disk. If `sibling`
/// exists, the copy takes its owner and permissions.
fn temporary_copy(mut contents: impl Read, sibling: &Path) -> io::Result<NamedTempFile> {
    // It is created like any other file, since `tempfile` would make it private.
    let mut copy = tempfile::Builder::new()
        .prefix(".pcepath")
        .make_in(folder_of(sibling), |path| File::create_new(path))?;
    if let Ok(metadata) = fs::metadata(sibling) {
        take_owner(copy.as_file(), &metadata);
        copy.as_file().set_permissions(metadata.permissions())?;
    }
    io::copy(&mut contents, copy.as_file_mut())?;
    copy.as_file().sync_all()?;
    Ok(copy)
}

#[cfg(unix)]
fn take_owner(file: &File, of: &Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};

    // Only root may give a file away. Anyone else keeps at least the group, where that is allowed.
    let _ = fchown(file, Some(of.uid()), Some(of.gid()))
        .or_else(|_| fchown(file, None, Some(of.gid())));
}

#[cfg(not(unix))]
fn take_owner(_: &File, _: &Metadata) {}

/// Makes signals wait until `action` is done. They are blocked for this thread alone, which is
/// enough because the worker threads have ended by then, and no handler is installed.
#[cfg(unix)]
fn without_signals<T>(action: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    use nix::sys::signal::{SigSet, SigmaskHow};

    let before = SigSet::all().thread_swap_mask(SigmaskHow::SIG_BLOCK)?;
    let result = action();
    before.thread_set_mask()?;
    result
}

#[cfg(not(unix))]
fn without_signals<T>(action: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    action()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("net.yaml");
        let output = OutputFile::new("--save", &path).unwrap();
        output.write(|file| file.write_all(b"old")).unwrap();
        let failed = output.write(|file| {
            file.write_all(&[b'x'; 100_000])?;
            Err(io::Error::other("disk full"))
        });
        assert!(format!("{:#}", failed.unwrap_err()).ends_with("net.yaml: disk full"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn signals_are_blocked_only_for_the_time_of_the_action() {
        use nix::sys::signal::{SigSet, Signal};

        let is_blocked = || Ok(SigSet::thread_get_mask()?.contains(Signal::SIGTERM));
        assert!(without_signals(is_blocked).unwrap());
        assert!(!is_blocked().unwrap());
    }
}
