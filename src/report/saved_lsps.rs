//! The LSPs of a plan, as `check` lists them. The types are the documented JSON.

use std::cmp::Reverse;

use serde::Serialize;

use super::reservations::loaded_direction;
use super::text::Column::{Left, Right};
use super::text::{Page, Table, Tone};
use crate::input::SavedLsp;
use crate::model::{Bandwidth, Load, LspPath, Network, counted};

#[derive(Serialize)]
pub struct SavedLsps<'a> {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    lsps: Vec<LspObject<'a>>,
    /// How many directions of links hold more than those LSPs account for.
    #[serde(skip_serializing_if = "Option::is_none")]
    links_with_background: Option<usize>,
    /// Where there is the most of that, outside confidential domains, and how much.
    #[serde(skip)]
    most_background: Option<String>,
}

#[derive(Serialize)]
struct LspObject<'a> {
    name: Option<&'a str>,
    from: &'a [String],
    to: &'a [String],
    bandwidth: u64,
    /// The nodes of each, as far as they may be shown. `None` for an entry without paths.
    paths: Option<Vec<Vec<Stop<'a>>>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Stop<'a> {
    Node(&'a str),
    /// One or more links of a confidential domain.
    Hidden {
        inside: &'a str,
    },
}

impl<'a> SavedLsps<'a> {
    pub fn new(network: &'a Network, entries: &'a [SavedLsp]) -> Self {
        let object = |entry: &'a SavedLsp| {
            let spec = &entry.spec;
            let paths = entry.lsp(network).map(|lsp| lsp.paths.iter().map(|it| stops(network, it)));
            LspObject {
                name: spec.name.as_deref(),
                from: &spec.from,
                to: if spec.leaves.is_empty() { &spec.to } else { &spec.leaves },
                bandwidth: spec.bandwidth.unwrap_or_default().0,
                paths: paths.map(Iterator::collect),
            }
        };
        let background = |load: Load| Some((network.account(load.arc)?.background, load.arc));
        let mut loaded: Vec<_> = network.loads().filter_map(background).collect();
        loaded.retain(|&(amount, _)| amount > Bandwidth::ZERO);
        let shown = loaded.iter().filter(|&&(_, arc)| !network.is_hidden(arc));
        let most = shown.min_by_key(|&&(amount, _)| Reverse(amount));
        Self {
            lsps: entries.iter().map(object).collect(),
            links_with_background: Some(loaded.len()).filter(|&count| count > 0),
            most_background: most.map(|&(amount, arc)| {
                format!("; the most is {amount}, on {}", loaded_direction(network, arc))
            }),
        }
    }

    pub fn write_text(&self, page: &mut Page) {
        let mut table = Table::new([Left("LSP"), Right("Bandwidth"), Left("Path")]);
        for LspObject { name, from, to, bandwidth, paths } in &self.lsps {
            let ends = format!("{} to {}", from.join(", "), to.join(", "));
            let mut title = name.map_or_else(|| ends.clone(), |name| format!("{name}: {ends}"));
            let mut amount = Bandwidth(*bandwidth).to_string();
            let unknown = || vec!["not known, so background load".to_owned()];
            let ways = paths.as_ref().map(|paths| paths.iter().map(|it| words(it)).collect());
            for way in ways.unwrap_or_else(unknown) {
                table.row(
                    Tone::Plain,
                    [std::mem::take(&mut title), std::mem::take(&mut amount), way],
                );
            }
        }
        if !self.lsps.is_empty() {
            page.blank();
            page.table(&table);
        }
        if let Some(count) = self.links_with_background {
            page.blank();
            let links = counted(count, "link direction");
            let most = self.most_background.as_deref().unwrap_or_default();
            page.detail(
                Tone::Plain,
                &format!("Background load, of no known LSP, lies on {links}{most}"),
            );
        }
    }
}

/// A stretch of a confidential domain shows only the nodes at its two ends, as an answer does.
fn stops<'a>(network: &'a Network, path: &LspPath) -> Vec<Stop<'a>> {
    let hidden_in = |arc| network.hidden_in(arc);
    let mut stops = vec![Stop::Node(&network.node(path.start).name)];
    for run in path.arcs.chunk_by(|&a, &b| hidden_in(a).is_some() && hidden_in(a) == hidden_in(b)) {
        stops.extend(hidden_in(run[0]).map(|it| Stop::Hidden { inside: &network.domain(it).name }));
        stops.push(Stop::Node(&network.node(network.ends(run[run.len() - 1]).1).name));
    }
    stops
}

fn words(stops: &[Stop]) -> String {
    let word = |stop: &Stop| match stop {
        Stop::Node(name) => (*name).to_owned(),
        Stop::Hidden { inside } => format!("(inside {inside})"),
    };
    stops.iter().map(word).collect::<Vec<_>>().join(" > ")
}
