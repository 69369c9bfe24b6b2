//! Which keys each request is written with, whatever the syntax.

use super::{DemandEntry, TopologyFile};
use crate::input::output::{Entries, Output};
use crate::input::topology::keys::PathKey;
use crate::input::topology::reserved::PATHS;
use crate::input::{RequestKey, RequestSpec, SavedLsp, Shape};
use crate::model::{Choice, LspPath, Network};

impl TopologyFile {
    pub(super) fn request_entries(&self) -> impl Iterator<Item = Output<'_>> {
        let demands = self.demands.iter().map(|it| demand(self, it));
        demands.chain(self.requests.iter().map(request)).map(Output::Map)
    }

    pub(super) fn reserved_entries(&self) -> impl Iterator<Item = Output<'_>> {
        self.reserved.iter().cloned().map(Output::Map)
    }
}

impl RequestSpec {
    /// The request as flags of the command line: each one's long name, and its value.
    pub fn flags(&self) -> Vec<(String, String)> {
        let mut flags = Vec::new();
        for (key, value) in request(self).0 {
            add_flags(&key.replace('_', "-"), value, &mut flags);
        }
        flags
    }
}

/// A list repeats its flag, except that a domain sequence is one value. Each key of a map has a
/// flag of its own.
fn add_flags(flag: &str, value: Output, flags: &mut Vec<(String, String)>) {
    match value {
        Output::List(items) if flag == "domains" => {
            flags.push((
                flag.to_owned(),
                Vec::from_iter(items.into_iter().map(flag_value)).join(","),
            ));
        }
        Output::List(items) => items.into_iter().for_each(|item| add_flags(flag, item, flags)),
        Output::Map(entries) => {
            for (key, value) in entries.0 {
                add_flags(&format!("{flag}-{}", key.replace('_', "-")), value, flags);
            }
        }
        other => flags.push((flag.to_owned(), flag_value(other))),
    }
}

fn flag_value(value: Output) -> String {
    match value {
        Output::Text(text) => text.into_owned(),
        other => other.to_string(),
    }
}

fn demand<'a>(file: &'a TopologyFile, demand: &'a DemandEntry) -> Entries<'a> {
    let mut entries = Entries::default();
    entries.put_some(RequestKey::Name, demand.name.as_ref());
    entries.put(RequestKey::From, file.name_of(demand.from));
    entries.put(RequestKey::To, file.name_of(demand.to));
    entries.put(RequestKey::Bandwidth, demand.bandwidth);
    entries.put_some(RequestKey::MaxHops, demand.max_hops);
    entries
}

/// An entry of `reserved`: the request, and the paths that the ledger has for it.
pub(super) fn saved_lsp(network: &Network, saved: &SavedLsp) -> Entries<'static> {
    let path = |path: &LspPath| {
        let mut entries = Entries::default();
        let nodes = path.nodes(network).map(|node| network.node(node).name.to_string());
        entries.put_list(PathKey::Nodes, nodes);
        let links = path.arcs.iter().map(|arc| network.link_name(arc.link()).into_owned());
        entries.put_list(PathKey::Links, links);
        entries
    };
    let mut entries = request(&saved.spec);
    let lsp = saved.lsp(network).filter(|_| saved.fault.is_none());
    entries.0.extend(lsp.map(|lsp| (PATHS.into(), Output::list(lsp.paths.iter().map(path)))));
    entries
}

fn request<'a>(spec: &RequestSpec) -> Entries<'a> {
    let mut entries = Entries::default();
    for &key in RequestKey::ALL {
        // People write a lone end point or keyword without the brackets of a list.
        let form = &key.definition().form;
        let is_bare = !form.shape.is_list()
            || form.shape == Shape::EndPoints
            || !(form.keywords)().is_empty();
        match spec.written(key) {
            mut only if is_bare && only.len() == 1 => entries.put_some(key, only.pop()),
            items => entries.put_list(key, items),
        }
    }
    entries
}
