//! `--link-loads`: the file that gets the load on every link.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, bail};

use super::Streams;
use super::job::JobFlags;
use super::output_file::{Draft, OutputFile};
use crate::model::{ArcId, Network};
use crate::report::link_loads::{self, LoadFormat, NamedPeak};

pub struct LoadsFile {
    pub file: OutputFile,
    format: LoadFormat,
}

impl LoadsFile {
    /// Refuses a file whose format is not known, or that the run reads.
    pub fn new(path: &Path, job: &JobFlags) -> Result<Self> {
        let file = job.output_file("--link-loads", path)?;
        let format = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("csv") => LoadFormat::Csv,
            Some("json") => LoadFormat::Json,
            _ => bail!("--link-loads: {} must end in .csv or .json", file.name()),
        };
        Ok(Self { file, format })
    }

    pub fn draft(
        &self,
        network: &Network,
        peaks: Option<&BTreeMap<ArcId, NamedPeak>>,
        streams: &mut Streams,
    ) -> Result<Draft<'_>> {
        if self.file.existing().is_some_and(|old| !holds_loads(old)) {
            self.file.back_up("it does not hold link loads", streams.stderr)?;
        }
        Ok(self.file.draft_of(link_loads::text(network, peaks, self.format)))
    }
}

fn holds_loads(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(32).read_to_end(&mut start));
    let openings: [&[u8]; 3] = [b"link,from,to,capacity,reserved", b"[{\"link\":", b"[]"];
    read.is_ok() && openings.iter().any(|opening| start.starts_with(opening))
}
