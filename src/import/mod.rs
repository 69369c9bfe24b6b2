//! Other tools' files to a topology. Nothing here does I/O: the caller reads the files.
//!
//! Each file is read into a [`graph::Graph`] and tidied on its own. The graphs are then merged
//! into domains, their arcs paired into links, peerings added, and missing values filled in.
//! Routers' databases overlap, so `link_state` first makes one graph of all of them.

mod formats;
mod graph;
mod link_columns;
mod link_state;
mod merge;
mod names;
mod notes;
mod pairing;
mod peerings;
mod sids;
mod source;
mod speed;
mod split;
mod tidy;
mod values;

pub use formats::FileKind;
pub use source::{ImportError, Source};

use crate::input::writer::TopologyFile;
use crate::model::{Bandwidth, DomainId, Micros, choice, counted};
use formats::Content;
use graph::{Domain, Graph};
use notes::Notes;

/// One network to import.
#[derive(Debug)]
pub struct Input {
    /// The name that the user gave its domain.
    pub domain: Option<String>,
    /// The name to fall back on, such as the file's.
    pub default_domain: Option<String>,
    pub network: Source,
    /// Rocketfuel's latencies, or REPETITA's demands.
    pub companion: Option<Source>,
}

impl Input {
    /// The name of its domain. `title` is what the file calls its network.
    fn file_domain(&self, title: Option<&str>) -> String {
        let known = [self.domain.as_deref(), self.default_domain.as_deref(), title];
        let mut names = known.into_iter().flatten().map(str::trim);
        names.find(|name| !name.is_empty()).unwrap_or("network").to_owned()
    }
}

choice! {
    /// Where the TE metrics come from.
    #[derive(Default)]
    MetricRule { #[default] File = "file", Hops = "hops", Distance = "distance", Bandwidth = "bandwidth" }
}

#[derive(Debug, Default)]
pub struct Options {
    pub name: Option<String>,
    pub metric: MetricRule,
    /// The attribute of edges that holds the TE metric, in place of the usual ones.
    pub metric_attribute: Option<String>,
    /// Makes a two-way link of each arc that has no reverse.
    pub two_way: bool,
    /// Reads each line of an edge list as one direction, even if no line has its reverse.
    pub directed: bool,
    /// For links whose file gives no speed.
    pub bandwidth: Option<Bandwidth>,
    /// What a bare number means, in place of what its format suggests.
    pub bandwidth_unit: Option<Bandwidth>,
    pub delay_unit: Option<Micros>,
    pub no_demands: bool,
    /// Puts its domain before every node's name, not only before those that clash.
    pub prefix: bool,
    pub split_by: Option<String>,
    pub peerings: Option<Source>,
    pub near: Option<Nearness>,
    pub peering_bandwidth: Option<Bandwidth>,
}

/// Joins each two domains by up to `links` links of at most `km`.
#[derive(Debug, Clone, Copy)]
pub struct Nearness {
    pub km: f64,
    pub links: usize,
}

#[derive(Debug)]
pub struct Imported {
    /// Without a header.
    pub topology: TopologyFile,
    /// What was read, assumed and dropped, a line at a time.
    pub summary: Vec<String>,
}

/// `inputs` is not empty.
pub fn import(inputs: &[Input], options: &Options) -> Result<Imported, ImportError> {
    let mut summary = Vec::new();
    let files =
        inputs.iter().flat_map(|input| [&input.network].into_iter().chain(&input.companion));
    for Source { name, encoding_warning, .. } in files.chain(&options.peerings) {
        summary
            .extend(encoding_warning.as_ref().map(|warning| format!("warning: {name}: {warning}")));
    }
    let (graphs, name) = read_graphs(inputs, options, &mut summary)?;

    let mut notes = Notes::default();
    let mut merged = merge::merge(graphs, options, &mut notes)?;
    merged.topology.name = options.name.clone().or(name);
    let mut links = pairing::pair(std::mem::take(&mut merged.edges), options.two_way, &mut notes);
    if let Some(list) = &options.peerings {
        links.extend(peerings::listed(list, &merged, &mut notes)?);
    }
    if let Some(nearness) = options.near {
        links.extend(peerings::near(nearness, &merged, &links, &mut notes)?);
    }
    let values =
        values::Values::new(&links, &merged.lans, &merged.topology.nodes, options, &mut notes)?;
    let settled: Vec<_> = links.iter().map(|link| values.link(link, &mut notes)).collect();
    let lans = merged.lans.iter().map(|(lan, domain)| (values.lan(lan, &mut notes), *domain));
    for (lan, domain) in lans.collect::<Vec<_>>() {
        merged.topology.domains[domain].lans.push(lan);
    }
    for (link, mut settled) in links.iter().zip(settled) {
        let domain = merged.domain_of(link);
        settled.fit_routing_to(domain.map(DomainId::new));
        match domain {
            Some(domain) => merged.topology.domains[domain].links.push(settled),
            None => merged.topology.links.push(settled),
        }
    }
    sids::settle(&mut merged.topology, &mut notes);
    merged.note_separate_parts(&mut notes);

    let topology = merged.topology;
    let mut counts = vec![
        counted(topology.domains.len(), "domain"),
        counted(topology.nodes.len(), "node"),
        counted(topology.every_link().count(), "link"),
    ];
    counts.extend((!merged.lans.is_empty()).then(|| counted(merged.lans.len(), "LAN")));
    counts.push(counted(topology.demands.len(), "request"));
    summary.push(format!("topology: {}", counts.join(", ")));
    summary.extend(notes.lines().map(|note| format!("  {note}")));
    Ok(Imported { topology, summary })
}

/// The tidied graphs, and the topology's name if there is just one file to take it from.
fn read_graphs(
    inputs: &[Input],
    options: &Options,
    summary: &mut Vec<String>,
) -> Result<(Vec<Graph>, Option<String>), ImportError> {
    let (mut graphs, mut captures, mut first_capture) = (Vec::new(), Vec::new(), None);
    for input in inputs {
        let mut files = input.network.name.clone();
        if let Some(companion) = &input.companion {
            files = format!("{files} with {}", companion.file_name());
        }
        match formats::read(input, options)? {
            Content::Graph(format, mut graph) => {
                let mut counts =
                    vec![counted(graph.vertices.len(), "node"), counted(graph.edges.len(), "edge")];
                counts.extend(
                    (!graph.demands.is_empty()).then(|| counted(graph.demands.len(), "demand")),
                );
                summary.push(format!("{files}: {format}, {}", counts.join(", ")));
                let name = input.file_domain(graph.name.as_deref());
                graph.domains.push(Domain::named(name, input.domain.is_some()));
                tidy::tidy(&mut graph, &input.network, options)?;
                summary.extend(graph.notes.lines().map(|note| format!("  {note}")));
                graphs.push(graph);
            }
            Content::Capture(capture) => {
                summary.push(format!("{files}: {}", capture.contents()));
                summary.extend(capture.notes.lines().map(|note| format!("  {note}")));
                first_capture.get_or_insert((&input.network, graphs.len()));
                captures.push(capture);
            }
        }
    }
    if let Some((source, position)) = first_capture {
        let mut graph = link_state::graph(captures, source, options)?;
        let (routers, areas) =
            (counted(graph.vertices.len(), "router"), counted(graph.domains.len(), "area"));
        summary.push(format!("link state: {routers}, {areas}"));
        tidy::tidy(&mut graph, source, options)?;
        summary.extend(graph.notes.lines().map(|note| format!("  {note}")));
        graphs.insert(position, graph);
    }
    let name = (inputs.len() == 1).then(|| inputs[0].file_domain(graphs[0].name.as_deref()));
    Ok((graphs, name))
}
