//! A request, as a caller builds it.

use std::time::Duration;

use super::Error;
use crate::input::RequestSpec;
use crate::model::{Bandwidth, Micros, SequenceSearch};

/// A request for a path. It holds names, which [`Topology::compute`](super::Topology::compute)
/// looks up, so one request can be put to several topologies.
#[derive(Debug, Clone)]
#[must_use]
pub struct Request {
    pub(crate) spec: RequestSpec,
}

impl Request {
    /// Asks for the path of least TE metric between two nodes, each given by name or router id.
    pub fn new(from: &str, to: &str) -> Self {
        let (from, to) = (vec![from.to_owned()], vec![to.to_owned()]);
        Self { spec: RequestSpec { from, to, ..RequestSpec::default() } }
    }

    /// Reads a YAML or JSON map with any of the keys that a topology's `requests` may have.
    ///
    /// ```
    /// let pair = pcepath::Request::from_text("{name: voice, from: S, to: T, diverse: node}")?;
    /// assert_eq!(pair.name(), Some("voice"));
    /// # Ok::<(), pcepath::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if a key is unknown or a value is malformed.
    pub fn from_text(text: &str) -> Result<Self, Error> {
        RequestSpec::parse(text).map(|spec| Self { spec }).map_err(Error::in_request)
    }

    /// The request's `name` key, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.spec.name.as_deref()
    }

    /// Every link must have this much bandwidth unreserved.
    pub fn bandwidth(mut self, bits_per_second: u64) -> Self {
        self.spec.bandwidth = Some(Bandwidth(bits_per_second));
        self
    }

    /// Sets the domain sequence that BRPC, DRPC and per-domain computation follow.
    pub fn domains(mut self, sequence: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.spec.domains = sequence.into_iter().map(Into::into).collect();
        self
    }

    /// Has the parent PCE work out the cheapest domain sequence, so that BRPC and DRPC find the best
    /// path in the whole network. It does not combine with [`Self::domains`].
    pub fn best_sequence(mut self) -> Self {
        self.spec.sequence = Some(SequenceSearch::Best);
        self
    }

    /// Adds a node to pass. Several are passed in the order in which they were added.
    pub fn via(mut self, node: &str) -> Self {
        self.spec.via.push(node.to_owned());
        self
    }

    /// Adds a node to avoid.
    pub fn exclude_node(mut self, node: &str) -> Self {
        self.spec.exclude_nodes.push(node.to_owned());
        self
    }

    /// Adds a link to avoid, by its id or as `FROM-TO`.
    pub fn exclude_link(mut self, link: &str) -> Self {
        self.spec.exclude_links.push(link.to_owned());
        self
    }

    /// The path may cost this much at most.
    pub fn max_cost(mut self, cost: u64) -> Self {
        self.spec.max_cost = Some(cost);
        self
    }

    /// The path may have this many links at most.
    pub fn max_hops(mut self, hops: u32) -> Self {
        self.spec.max_hops = Some(hops);
        self
    }

    /// Asks for each path's [label stack](super::Path::labels), with at most `msd` labels if given.
    pub fn segment_routing(mut self, msd: Option<u32>) -> Self {
        (self.spec.sr, self.spec.msd) = (Some(true), msd);
        self
    }

    /// The delays of the path's links may add up to this at most, in whole microseconds.
    pub fn max_delay(mut self, delay: Duration) -> Self {
        self.spec.max_delay = Some(Micros(delay.as_micros().try_into().unwrap_or(u64::MAX)));
        self
    }
}
