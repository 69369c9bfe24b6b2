//! A loaded network, ready to answer requests.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::{Computation, Error, Options, Procedure, Request};
use crate::input::{self, ListedRequest, Names, limits};
use crate::model::{self, Network};
use crate::sim::Simulator;
use crate::study;

/// A network of domains with their PCEs. Any number of threads may compute on it at once.
pub struct Topology {
    pub(crate) simulator: Simulator,
    pub(crate) names: Names,
    pub(crate) requests: Vec<ListedRequest>,
}

impl Topology {
    /// Reads a topology file, in YAML or JSON.
    ///
    /// # Errors
    ///
    /// [`Error::Io`] if the file cannot be read, and [`Error::Input`] if it is no valid topology.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let file = input::escape_controls(&path.as_ref().to_string_lossy());
        Self::from_bytes(&read_file(path.as_ref(), &file)?, &file)
    }

    /// Reads a topology from YAML or JSON text.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the text is no valid topology.
    pub fn from_text(text: &str) -> Result<Self, Error> {
        Self::from_bytes(text.as_bytes(), "<text>")
    }

    fn from_bytes(bytes: &[u8], file: &str) -> Result<Self, Error> {
        input::read_topology(bytes, file).map(Self::new).map_err(Error::in_file)
    }

    pub(crate) fn new(read: input::Topology) -> Self {
        Self { simulator: Simulator::new(read.network), names: read.names, requests: read.requests }
    }

    /// The requests that the topology itself lists, in order.
    pub fn requests(&self) -> impl Iterator<Item = Request> {
        self.requests.iter().map(|listed| Request { spec: listed.spec.clone() })
    }

    /// Runs one procedure among the simulated PCEs. It reserves nothing.
    ///
    /// A run that ends in NO-PATH or a PCErr is still a [`Computation`], with trees and a trace to
    /// read; [`Computation::paths`] returns those two errors.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the request contradicts itself or names something unknown, and
    /// [`Error::Refused`] if the procedure cannot serve it.
    pub fn compute(&self, request: &Request, options: &Options) -> Result<Computation<'_>, Error> {
        let request = self.resolve(request)?;
        let procedure = self.procedure_for(&request, options);
        match study::run_and_explain(
            &self.simulator,
            &request,
            procedure,
            &options.settings,
            options.detail,
        ) {
            Ok(outcome) => Ok(Computation::new(self.network(), options.clone(), request, outcome)),
            Err(refusal) => Err(Error::Refused {
                procedure: Procedure::from_model(procedure),
                reason: refusal.0,
            }),
        }
    }

    pub(crate) fn network(&self) -> &Network {
        self.simulator.network()
    }

    pub(crate) fn resolve(&self, request: &Request) -> Result<model::Request, Error> {
        request.spec.resolve(self.network(), &self.names).map_err(Error::in_request)
    }

    pub(crate) fn procedure_for(
        &self,
        request: &model::Request,
        options: &Options,
    ) -> model::Procedure {
        options.procedure.unwrap_or_else(|| self.simulator.default_procedure(request))
    }
}

impl fmt::Debug for Topology {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let network = self.network();
        f.debug_struct("Topology")
            .field("name", &network.name)
            .field("domains", &network.domains.len())
            .field("nodes", &network.nodes.len())
            .finish_non_exhaustive()
    }
}

/// Reads a whole file, within the size limit. `file` names it in errors.
pub(crate) fn read_file(path: &Path, file: &str) -> Result<Vec<u8>, Error> {
    let opened = File::open(path).map_err(|source| Error::Io { file: file.to_owned(), source })?;
    let size = opened.metadata().map_or(0, |metadata| metadata.len());
    read_stream(opened, size, file)
}

/// The same for any stream. `expected_size` is 0 where it is not known, as for a pipe.
pub(crate) fn read_stream(
    stream: impl Read,
    expected_size: u64,
    file: &str,
) -> Result<Vec<u8>, Error> {
    let too_large = || Error::in_file(limits::file_too_large().in_file(file));
    let limit = limits::FILE_BYTES as u64;
    if expected_size > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(expected_size as usize);
    let read = stream.take(limit + 1).read_to_end(&mut bytes);
    read.map_err(|source| Error::Io { file: file.to_owned(), source })?;
    if bytes.len() > limits::FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}
