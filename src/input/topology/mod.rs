//! The topology file, as docs/topology.md describes it.

mod addresses;
mod colors;
mod domains;
pub(super) mod keys;
mod label_clashes;
mod lans;
mod link_names;
mod links;
mod pces;
mod process;
pub(super) mod reserved;
mod schema;
mod segment_routing;
mod slips;

pub(super) use pces::{PARENT_NAME, usual_name};
pub use process::Process;
pub use reserved::{SavedLsp, plan_faults};
pub use schema::topology_schema;

use std::borrow::Cow;

use self::addresses::{GivenAddresses, UNASSIGNED};
use self::keys::{DomainKey, TimingKey, TopKey};
use self::segment_routing::GivenSids;
use self::slips::Slips;
use super::document::{Document, Fields, LineCounter, Misread, Value};
use super::json_dialect::commented_json;
use super::warnings::WarningKind;
use super::{
    InputError, Names, RequestSpec, Warning, decode_text, encoding_warning, invalid, limits, names,
    parse_duration, parse_latency, parse_whole, shown,
};
use crate::model::{Choice, DomainId, Network, NodeId, PceConfig, Timing};

/// The newest version of the format that this release reads.
pub(super) const VERSION: u32 = 1;

#[derive(Debug, Clone)]
pub struct Topology {
    pub network: Network,
    pub names: Names,
    /// Not yet resolved, since flags may still override their keys.
    pub requests: Vec<ListedRequest>,
    /// The requests whose bandwidth the links have already given up.
    pub reserved: Vec<SavedLsp>,
    /// `Some` for a file that `split` wrote, which holds only one PCE's part of the network.
    pub process: Option<Process>,
    pub syntax: Syntax,
    pub warnings: Vec<Warning>,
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

/// Reads and validates a topology in YAML or JSON. `file` names it in the error, which is the
/// first that was found.
pub fn read_topology(bytes: &[u8], file: &str) -> Result<Topology, InputError> {
    let topology = read_topology_or_part(bytes, file)?;
    if topology.process.is_some() {
        let hint = "`pcepath serve` runs it, and other commands need the whole topology";
        return Err(invalid!("this is only one PCE's part of a network; {hint}").in_file(file));
    }
    Ok(topology)
}

/// The same, and also for a file that `split` wrote.
pub fn read_topology_or_part(bytes: &[u8], file: &str) -> Result<Topology, InputError> {
    read_file(bytes, file).map_err(|mut errors| errors.swap_remove(0))
}

/// The same with every error, in the order of the file.
pub fn check_topology(bytes: &[u8], file: &str) -> Result<Topology, Vec<InputError>> {
    read_file(bytes, file).map_err(|mut errors| {
        errors.sort_by_key(|error| (error.line.is_none(), error.line, error.column));
        errors
    })
}

fn read_file(bytes: &[u8], file: &str) -> Result<Topology, Vec<InputError>> {
    let text = decode_text(bytes).map_err(|cause| vec![cause.in_file(file)])?;
    let text = commented_json(&text).map_or(text, Cow::Owned);
    let locate = |fault: Misread| fault.locate(&text, file);
    let document = Document::parse(&text).map_err(|fault| vec![locate(fault)])?.collecting_faults();
    let root = document.root();
    let topology = root.recover(read(root, &text));
    let mut errors: Vec<_> = document.into_faults().into_iter().map(locate).collect();
    match topology {
        Ok(Some(mut topology)) if errors.is_empty() => {
            let guessed = encoding_warning(bytes).map(|warning| format!("{file}: {warning}"));
            let kind = WarningKind::GuessedEncoding;
            topology.warnings.extend(guessed.map(|message| Warning { kind, message }));
            return Ok(topology);
        }
        Ok(_) => {}
        Err(_) => {
            errors.push(invalid!("reading stopped after {} errors", limits::ERRORS).in_file(file))
        }
    }
    Err(errors)
}

/// The network as far as it has been read. After a fault it holds whatever could be read, so that
/// the rest of the file can still be judged.
struct Builder {
    network: Network,
    names: Names,
    given: GivenAddresses,
    sids: GivenSids,
    slips: Slips,
    /// The fault that cost the network some nodes. An unknown node is then no new fault.
    lost_nodes: Option<Misread>,
    /// Whether a fault cost the network a link.
    has_lost_links: bool,
    /// Whether the file is one PCE's part, in which a far domain has no nodes.
    is_part: bool,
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
        let hint = "`pcepath --help` shows a minimal one";
        return Err(top.missing(invalid!("a topology needs `domains`; {hint}")));
    }

    let mut builder = Builder::new(&top, &domains)?;
    domains.iter().try_for_each(|domain| builder.add_domain(domain))?;
    builder.settle_sr();
    (0..domains.len()).try_for_each(|index| builder.check_sids(DomainId::new(index), root))?;
    builder.add_links(&top, &domains)?;
    builder.exclude_boundaries(&domains)?;
    root.recover(builder.add_pces(&top))?;
    let process = root.recover(builder.read_process(&top))?.flatten();
    builder.number_colors();
    link_names::number(&mut builder.network);
    root.recover(builder.read_sole_links(&top, process.is_some()))?;
    builder.network.states_all_delays = builder.slips.states_all_delays();
    let mut warnings = std::mem::take(&mut builder.slips).into_warnings(&builder.network);
    warnings.extend(std::mem::take(&mut builder.given).assign_the_rest(&mut builder.network));
    warnings.extend(label_clashes::warning(&builder.network));
    let requests = builder.read_requests(&top, text)?;
    let reserved = builder.read_reserved(&top, text)?;
    let syntax = if text.trim_start().starts_with('{') { Syntax::Json } else { Syntax::Yaml };
    let Builder { network, names, .. } = builder;
    Ok(Topology { network, names, requests, reserved, process, syntax, warnings })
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
        latency: fields.parse(TimingKey::Latency, parse_latency)?.unwrap_or(default.latency),
        processing: read(TimingKey::Processing)?.unwrap_or(default.processing),
        processing_per_link: read(TimingKey::ProcessingPerLink)?
            .unwrap_or(default.processing_per_link),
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
    fn new(top: &Fields<TopKey>, domains: &[Fields<DomainKey>]) -> Result<Self, Misread> {
        let listings = domains.iter().map(|domain| domain.items(DomainKey::Nodes).count()).sum();
        let name = top.get(TopKey::Name).map(Value::text).transpose();
        let timing = top.get(TopKey::Timing).map(read_timing).transpose();
        let network = Network {
            name: top.map.recover(name)?.flatten().map(str::to_owned),
            nodes: Vec::with_capacity(listings),
            links: Vec::new(),
            lans: Vec::new(),
            domains: Vec::new(),
            pces: Vec::new(),
            parent: PceConfig::new(pces::PARENT_NAME.to_owned(), UNASSIGNED, Vec::new()),
            colors: Vec::new(),
            timing: top.map.recover(timing)?.flatten().unwrap_or_default(),
            pcc_address: UNASSIGNED,
            stated_addresses: Default::default(),
            made_up_ranges: None,
            states_all_delays: false,
            ledger: Default::default(),
            parallel: Default::default(),
        };
        Ok(Self {
            network,
            names: Names::with_room_for(listings),
            given: GivenAddresses::default(),
            sids: GivenSids::default(),
            slips: Slips::default(),
            lost_nodes: None,
            has_lost_links: false,
            is_part: top.get(TopKey::Runs).is_some(),
        })
    }

    /// Within the file nodes go by name alone: most router ids are not assigned yet.
    fn node_named(&self, value: Value) -> Result<NodeId, Misread> {
        let (nodes, name) = (&self.network.nodes, value.name()?);
        let node = names::any_form(name, |name| self.names.find_node(nodes, name));
        let unknown = || value.error(names::unknown_node(nodes, name));
        node.ok_or_else(|| self.lost_nodes.clone().unwrap_or_else(unknown))
    }

    fn read_requests(
        &self,
        top: &Fields<TopKey>,
        text: &str,
    ) -> Result<Vec<ListedRequest>, Misread> {
        let mut lines = LineCounter::new(text);
        let (mut requests, mut places) = (Vec::new(), Vec::new());
        for request in top.items(TopKey::Requests) {
            let earlier_faults = request.faults_noted();
            if let Some(spec) = request.recover(RequestSpec::read(request))?
                && request.faults_noted() == earlier_faults
            {
                requests.push(ListedRequest { line: lines.line_at(request.offset()), spec });
                places.push(request);
            }
        }
        // Requests are normally resolved with the flags of a run. A file with faults never gets that
        // far, so their names are checked here.
        if top.map.faults_noted() > 0 && self.lost_nodes.is_none() {
            for (listed, place) in requests.iter().zip(places) {
                let spec = &listed.spec;
                let held = spec.reoptimize.iter().map(|lsp| &lsp.links);
                let mut links = held.chain([&spec.exclude_links, &spec.diverse_from]);
                if !spec.moves_by_name() && (!self.has_lost_links || links.all(Vec::is_empty)) {
                    let resolved = spec.resolve(&self.network, &self.names);
                    place.recover(resolved.map_err(|cause| place.error(cause)))?;
                }
            }
        }
        Ok(requests)
    }
}

#[cfg(test)]
mod tests;
