//! Other tools' files to a topology. Nothing here does I/O: the caller reads the files.
//!
//! Each file is read into a [`graph::Graph`] and tidied on its own. The graphs are then merged
//! into domains, their arcs paired into links, peerings added, and missing values filled in.

mod formats;
mod graph;
mod link_columns;
mod merge;
mod names;
mod notes;
mod pairing;
mod peerings;
mod source;
mod speed;
mod split;
mod tidy;
mod values;

pub use formats::Syntax;
pub use source::{ImportError, Source};

use super::writer::TopologyFile;
use crate::model::{Bandwidth, Micros, choice, counted};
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
    let (mut summary, mut graphs) = (Vec::new(), Vec::new());
    let files =
        inputs.iter().flat_map(|input| [&input.network].into_iter().chain(&input.companion));
    for Source { name, encoding_warning, .. } in files.chain(&options.peerings) {
        summary
            .extend(encoding_warning.as_ref().map(|warning| format!("warning: {name}: {warning}")));
    }
    for input in inputs {
        let (format, mut graph) = formats::read(input, options)?;
        let mut files = input.network.name.clone();
        if let Some(companion) = &input.companion {
            files = format!("{files} with {}", companion.file_name());
        }
        let mut counts =
            vec![counted(graph.vertices.len(), "node"), counted(graph.edges.len(), "edge")];
        counts.extend((!graph.demands.is_empty()).then(|| counted(graph.demands.len(), "demand")));
        summary.push(format!("{files}: {format}, {}", counts.join(", ")));
        tidy::tidy(&mut graph, &input.network, options)?;
        summary.extend(graph.notes.lines().map(|note| format!("  {note}")));
        graphs.push(graph);
    }

    let mut notes = Notes::default();
    let mut merged = merge::merge(inputs, graphs, options, &mut notes)?;
    let mut links = pairing::pair(std::mem::take(&mut merged.edges), options.two_way, &mut notes);
    if let Some(list) = &options.peerings {
        links.extend(peerings::listed(list, &merged)?);
    }
    if let Some(nearness) = options.near {
        links.extend(peerings::near(nearness, &merged, &links, &mut notes)?);
    }
    let settled = values::settle(&links, &merged.topology.nodes, options, &mut notes)?;
    for (link, settled) in links.iter().zip(settled) {
        match merged.domain_of(link) {
            Some(domain) => merged.topology.domains[domain].links.push(settled),
            None => merged.topology.links.push(settled),
        }
    }
    merged.note_separate_parts(&mut notes);

    let topology = merged.topology;
    summary.push(format!(
        "topology: {}, {}, {}, {}",
        counted(topology.domains.len(), "domain"),
        counted(topology.nodes.len(), "node"),
        counted(topology.every_link().count(), "link"),
        counted(topology.demands.len(), "request"),
    ));
    summary.extend(notes.lines().map(|note| format!("  {note}")));
    Ok(Imported { topology, summary })
}
