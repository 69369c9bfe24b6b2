//! From the files on the command line to networks, each with the file that completes it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use crate::cli::{Streams, files};
use crate::import::{FileKind, Input, Source};
use crate::input::shown;

/// One `[DOMAIN=]FILE`.
pub struct Named {
    domain: Option<String>,
    pub path: PathBuf,
}

impl Named {
    /// A file that exists under the whole word wins, so that a path may hold `=`.
    pub fn new(word: &OsStr) -> Result<Self> {
        let split =
            word.to_str().filter(|_| !Path::new(word).exists()).and_then(|w| w.split_once('='));
        let Some((domain, path)) = split else {
            return Ok(Self { domain: None, path: word.into() });
        };
        let is_whole = !domain.trim().is_empty() && !path.is_empty();
        ensure!(is_whole, "{} is not DOMAIN=FILE", shown(&word.to_string_lossy()));
        Ok(Self { domain: Some(domain.to_owned()), path: path.into() })
    }
}

pub fn read(path: &Path, streams: &mut Streams) -> Result<Source> {
    Ok(Source::decode(files::display_name(path), files::read(path, streams)?)?)
}

/// A network's main file and its companion may both be named, in any order, or only one of them:
/// the other is then looked for in the same folder.
pub fn gather(named: Vec<Named>, with_demands: bool, streams: &mut Streams) -> Result<Vec<Input>> {
    let (mut networks, mut companions) = (Vec::new(), Vec::new());
    for named in named {
        let source = read(&named.path, streams)?;
        match main_file_of(&named.path, &source) {
            Some(main) => companions.push((named, source, main)),
            None => networks.push(NetworkFile::new(named, source)),
        }
    }
    for (named, source, main) in companions {
        let is_demands = source.kind() == Some(FileKind::RepetitaDemands);
        let graphs: Vec<_> = (0..networks.len())
            .filter(|&at| networks[at].input.network.kind() == Some(FileKind::RepetitaGraph))
            .collect();
        let owner = match (networks.iter().position(|network| network.path == main), &graphs[..]) {
            (Some(owner), _) => owner,
            (None, &[only]) if is_demands => only,
            (None, _) if main.is_file() => {
                let source = read(&main, streams)?;
                networks.push(NetworkFile::new(Named { domain: None, path: main }, source));
                networks.len() - 1
            }
            (None, _) => {
                networks.push(NetworkFile::new(named, source));
                continue;
            }
        };
        networks[owner].complete(named.domain, source)?;
    }
    for NetworkFile { path, input } in &mut networks {
        let beside = match input.network.kind() {
            _ if input.companion.is_some() || files::is_stdin(path) => Vec::new(),
            Some(FileKind::Rocketfuel) => Vec::from_iter(renamed(path, "weights", "latencies")),
            Some(FileKind::RepetitaGraph) if with_demands => {
                vec![path.with_extension("demands"), path.with_extension("0000.demands")]
            }
            _ => Vec::new(),
        };
        if let Some(found) = beside.iter().find(|path| path.is_file()) {
            input.companion = Some(read(found, streams)?);
        }
    }
    Ok(networks.into_iter().map(|network| network.input).collect())
}

struct NetworkFile {
    path: PathBuf,
    input: Input,
}

impl NetworkFile {
    fn new(Named { domain, path }: Named, network: Source) -> Self {
        let default_domain = default_domain(&path, &network);
        Self { path, input: Input { domain, default_domain, network, companion: None } }
    }

    fn complete(&mut self, domain: Option<String>, companion: Source) -> Result<()> {
        let Input { domain: own_domain, network, companion: slot, .. } = &mut self.input;
        if let Some(earlier) = slot {
            bail!(
                "{} and {} both go with {}; give one",
                earlier.name,
                companion.name,
                network.name
            );
        }
        let agree = domain.is_none() || own_domain.is_none() || domain == *own_domain;
        ensure!(agree, "{} and {} are one network, in one domain", network.name, companion.name);
        *own_domain = own_domain.take().or(domain);
        *slot = Some(companion);
        Ok(())
    }
}

/// Where the weights would be if these are latencies, or the graph if these are demands.
fn main_file_of(path: &Path, source: &Source) -> Option<PathBuf> {
    match source.kind()? {
        FileKind::Rocketfuel => renamed(path, "latencies", "weights"),
        FileKind::RepetitaDemands => {
            // `Geant2012.0003.demands` is the fourth matrix of `Geant2012.graph`.
            let stem = path.with_extension("");
            let number = stem.extension().and_then(OsStr::to_str);
            let is_numbered = number.is_some_and(|number| number.parse::<u32>().is_ok());
            Some(if is_numbered { &stem } else { path }.with_extension("graph"))
        }
        _ => None,
    }
}

fn renamed(path: &Path, word: &str, replacement: &str) -> Option<PathBuf> {
    let name = path.file_name()?.to_str().filter(|name| name.contains(word))?;
    Some(path.with_file_name(name.replace(word, replacement)))
}

/// The file's name. Rocketfuel's files are all called alike, in a folder named by the AS number.
fn default_domain(path: &Path, source: &Source) -> Option<String> {
    let stem = path.file_stem().filter(|_| !files::is_stdin(path))?.to_string_lossy();
    if source.kind() != Some(FileKind::Rocketfuel) {
        return Some(stem.into_owned());
    }
    let own = stem.replace("weights", "").replace("latencies", "");
    let name = match own.trim_matches(['.', '-', '_']) {
        "" => path.canonicalize().ok()?.parent()?.file_name()?.to_string_lossy().into_owned(),
        own => own.to_owned(),
    };
    Some(if name.parse::<u32>().is_ok() { format!("AS{name}") } else { name })
}
