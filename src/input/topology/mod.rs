//! The topology file, as docs/topology.md describes it.

mod addresses;
mod domains;
pub(super) mod keys;
mod lans;
mod link_names;
mod links;
mod pces;
mod schema;
mod segment_routing;

pub(super) use addresses::UsualAddresses;
pub(super) use pces::{PARENT_NAME, usual_name};
pub use schema::TOPOLOGY_SCHEMA;

use self::addresses::{GivenAddresses, UNASSIGNED};
use self::keys::{DomainKey, TimingKey, TopKey};
use self::segment_routing::GivenSids;
use super::document::{Document, Fields, LineCounter, Misread, Value};
use super::*;
use crate::model::*;

/// The newest version of the format that this release reads.
pub(super) const VERSION: u32 = 1;

#[derive(Debug, Clone)]
pub struct Topology {
    pub network: Network,
    pub names: Names,
    /// Not yet resolved, since flags may still override their keys.
    pub requests: Vec<ListedRequest>,
    /// The requests whose bandwidth the links have already given up.
    pub reserved: Vec<RequestSpec>,
    pub syntax: Syntax,
}

/// How a topology file is spelt.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Yaml,
    Json,
}

/// A request under the topology's `requests`.
#[derive(Debug, Clone)]
pub struct ListedRequest {
    pub line: usize,
    pub spec: RequestSpec,
}

/// Reads and validates a topology in YAML or JSON. `file` names it in errors.
pub fn read_topology(bytes: &[u8], file: &str) -> Result<Topology, InputError> {
    let text = decode_text(bytes).map_err(|cause| cause.in_file(file))?;
    let topology = Document::parse(&text).and_then(|document| read(document.root(), &text));
    topology.map_err(|misread| misread.locate(&text, file))
}

/// The network as far as it has been read.
struct Builder {
    network: Network,
    names: Names,
    given: GivenAddresses,
    sids: GivenSids,
}

fn read(root: Value, text: &str) -> Result<Topology, Misread> {
    if root.is_null() {
        return Err(root.error(invalid!("the file is empty; a topology needs `domains`")));
    }
    if !root.is_map() {
        let hint = "a topology is a map with `domains`; `pcepath import` converts other formats";
        return Err(root.error(invalid!("this is not a topology: {hint}")));
    }
    check_version(root)?;
    let top = root.fields::<TopKey>("a topology")?;
    let domains = top.items(TopKey::Domains).map(|domain| domain.fields::<DomainKey>("a domain"));
    let domains = domains.collect::<Result<Vec<_>, _>>()?;
    if domains.is_empty() {
        return Err(top.error(TopKey::Domains, invalid!("a topology needs `domains`")));
    }

    let listings = domains.iter().map(|domain| domain.items(DomainKey::Nodes).count()).sum();
    let network = Network {
        name: top.get(TopKey::Name).map(Value::text).transpose()?.map(str::to_owned),
        nodes: Vec::with_capacity(listings),
        links: Vec::new(),
        lans: Vec::new(),
        domains: Vec::new(),
        pces: Vec::new(),
        parent: PceConfig::new(pces::PARENT_NAME.to_owned(), UNASSIGNED, Vec::new()),
        colors: Vec::new(),
        timing: top.get(TopKey::Timing).map(read_timing).transpose()?.unwrap_or_default(),
        pcc_address: UNASSIGNED,
        parallel: Default::default(),
    };
    let mut builder = Builder {
        network,
        names: Names::with_room_for(listings),
        given: GivenAddresses::default(),
        sids: GivenSids::default(),
    };
    domains.iter().try_for_each(|domain| builder.add_domain(domain))?;
    (0..domains.len()).try_for_each(|index| builder.check_sids(DomainId::new(index)))?;
    builder.add_links(&top, &domains)?;
    builder.exclude_boundaries(&domains)?;
    builder.add_pces(&top)?;
    let Builder { mut network, names, given, .. } = builder;
    given.assign_the_rest(&mut network);
    link_names::number(&mut network);

    let mut lines = LineCounter::new(text);
    let requests = top.items(TopKey::Requests).map(|request| {
        let spec = RequestSpec::read(request)?;
        Ok(ListedRequest { line: lines.line_at(request.offset()), spec })
    });
    let requests = requests.collect::<Result<_, Misread>>()?;
    let reserved = top.items(TopKey::Reserved).map(RequestSpec::read).collect::<Result<_, _>>()?;
    let syntax = if text.trim_start().starts_with('{') { Syntax::Json } else { Syntax::Yaml };
    Ok(Topology { network, names, requests, reserved, syntax })
}

/// This comes before all else, as a newer file would otherwise fail on its new keys.
fn check_version(root: Value) -> Result<(), Misread> {
    let Some(version) = root.peek(TopKey::Version.keyword()) else {
        return Ok(());
    };
    version.parse(|text| match parse_whole::<u32>(text) {
        Ok(1..=VERSION) => Ok(()),
        _ => Err(invalid!(
            "the topology has version {}, but this pcepath reads only version {VERSION}",
            shown(text)
        )),
    })
}

fn read_timing(timing: Value) -> Result<Timing, Misread> {
    let (fields, default) = (timing.fields::<TimingKey>("`timing`")?, Timing::default());
    let read = |key| fields.parse(key, parse_duration);
    Ok(Timing {
        latency: read(TimingKey::Latency)?.unwrap_or(default.latency),
        processing: read(TimingKey::Processing)?.unwrap_or(default.processing),
        timeout: read(TimingKey::Timeout)?.unwrap_or(default.timeout),
    })
}

/// Refuses the keys of `K` that make no sense in this `place`.
fn allow_only<K: Choice + PartialEq>(
    fields: &Fields<K>,
    is_allowed: fn(K) -> bool,
    place: &str,
) -> Result<(), Misread> {
    match K::ALL.iter().find(|&&key| !is_allowed(key) && fields.get(key).is_some()) {
        Some(&key) => Err(fields.error(key, invalid!("`{place}` cannot have `{}`", key.keyword()))),
        None => Ok(()),
    }
}

impl Builder {
    /// Within the file nodes go by name alone: most router ids are not assigned yet.
    fn node_named(&self, value: Value) -> Result<NodeId, Misread> {
        let (nodes, name) = (&self.network.nodes, value.name()?);
        let node = names::any_form(name, |name| self.names.find_node(nodes, name));
        node.ok_or_else(|| value.error(names::unknown_node(nodes, name)))
    }

    fn color_named(&mut self, name: &str) -> ColorId {
        if let Some(color) = self.names.find_color(name) {
            return color;
        }
        let color = ColorId::new(self.network.colors.len());
        self.network.colors.push(name.to_owned());
        self.names.colors.insert(name.to_owned(), color);
        color
    }
}

#[cfg(test)]
mod tests;
