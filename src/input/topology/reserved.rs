//! The list `reserved`: the LSPs of a plan, each a request with its paths.

use super::Builder;
use super::keys::{PathKey, TopKey};
use crate::input::document::{Fields, LineCounter, Misread, Value};
use crate::input::{InputError, Invalid, RequestKey, RequestSpec, invalid, shown};
use crate::model::{ArcId, Endpoint, Goal, Lsp, LspId, LspPath, Network, NodeId, Request, counted};

/// The one key that an entry has beside those of a request.
pub(in crate::input) const PATHS: &str = "paths";

/// An entry of `reserved`.
#[derive(Debug, Clone)]
pub struct SavedLsp {
    /// `None` for one that this run has placed.
    pub line: Option<usize>,
    pub spec: RequestSpec,
    /// `None` for an entry without paths, whose bandwidth is part of the background load.
    pub id: Option<LspId>,
    /// Why it no longer fits the network. It then holds those of its links that are left.
    pub fault: Option<Invalid>,
}

impl SavedLsp {
    /// The request that would place it afresh.
    pub fn request(&self) -> RequestSpec {
        RequestSpec { reoptimize: None, ..self.spec.clone() }
    }

    pub fn lsp<'n>(&self, network: &'n Network) -> Option<&'n Lsp> {
        network.ledger.get(self.id?)
    }

    /// What messages call it.
    pub fn title(&self) -> String {
        let RequestSpec { name, from, to, leaves, .. } = &self.spec;
        let ends = || format!("{} to {}", from.join(", "), [&to[..], leaves].concat().join(", "));
        shown(&name.clone().unwrap_or_else(ends))
    }
}

/// The entries that no longer fit the network, and the links whose books do not balance.
pub fn plan_faults<'a>(
    network: &Network,
    entries: impl IntoIterator<Item = &'a SavedLsp>,
    file: &str,
) -> Vec<InputError> {
    let of_entry = |entry: &SavedLsp| {
        let cause = entry.fault.clone()?.under(format_args!("LSP {}", entry.title()));
        Some(InputError { line: entry.line, ..cause.in_file(file) })
    };
    let of_arc = |arc: ArcId| {
        let (load, left) = (network.load(arc)?, network.stated_te(arc)?.bandwidth);
        let link = shown(&network.link_name(arc.link()));
        let from = shown(&network.node(network.ends(arc).0).name);
        let cause = invalid!(
            "link {link} from {from} does not balance: {} reserved and {left} unreserved are more than its capacity of {}",
            load.reserved,
            load.capacity
        );
        Some(cause.in_file(file))
    };
    let unbalanced = network.unbalanced_arcs().into_iter().filter_map(of_arc);
    entries.into_iter().filter_map(of_entry).chain(unbalanced).collect()
}

/// A path as the file has it. There is one node more than there are links.
struct NamedPath<'d> {
    nodes: Vec<&'d str>,
    links: Vec<&'d str>,
}

impl<'d> NamedPath<'d> {
    fn read(map: Value<'d>) -> Result<Self, Misread> {
        let fields = map.fields::<PathKey>("a path")?;
        let names = |key| fields.items(key).map(Value::name).collect::<Result<Vec<_>, _>>();
        let (nodes, links) = (names(PathKey::Nodes)?, names(PathKey::Links)?);
        if nodes.len() != links.len() + 1 {
            let (nodes, links) = (counted(nodes.len(), "node"), counted(links.len(), "link"));
            let rule = "a path needs `nodes`, and one of `links` between each two";
            return Err(fields.missing(invalid!("{rule}, but this has {nodes} and {links}")));
        }
        Ok(Self { nodes, links })
    }
}

impl Builder {
    pub(super) fn read_reserved(
        &mut self,
        top: &Fields<TopKey>,
        text: &str,
    ) -> Result<Vec<SavedLsp>, Misread> {
        let (mut lines, mut saved) = (LineCounter::new(text), Vec::new());
        for entry in top.items(TopKey::Reserved) {
            let line = lines.line_at(entry.offset());
            saved.extend(entry.recover(self.read_entry(entry, line))?);
        }
        Ok(saved)
    }

    fn read_entry(&mut self, entry: Value, line: usize) -> Result<SavedLsp, Misread> {
        let fields = entry.fields_and::<RequestKey>("a request", Some(PATHS))?;
        let named = fields.extra.into_iter().filter(|it| !it.is_null()).flat_map(Value::items);
        let named = named.map(NamedPath::read).collect::<Result<Vec<_>, _>>()?;
        let spec = RequestSpec::of_fields(&fields)?;
        let mut saved = SavedLsp { line: Some(line), spec, id: None, fault: None };
        // After a fault in the file the network may lack parts, and is not used.
        if named.is_empty() || entry.faults_noted() > 0 {
            return Ok(saved);
        }
        let paths = named.iter().flat_map(|path| self.follow(path, &mut saved.fault)).collect();
        let bandwidth = saved.spec.bandwidth.unwrap_or_default();
        let lsp = Lsp { bandwidth, bidirectional: saved.spec.bidirectional == Some(true), paths };
        if saved.fault.is_none() {
            saved.fault = self.check_answer(&saved.request(), &lsp).err();
        }
        saved.id = Some(self.network.adopt_lsp(lsp));
        Ok(saved)
    }

    /// The path, or after a `fault` each hop that is left of it.
    fn follow(&self, path: &NamedPath, fault: &mut Option<Invalid>) -> Vec<LspPath> {
        let network = &self.network;
        let hops = path.links.iter().zip(path.nodes.windows(2));
        let arcs: Vec<_> = hops.map(|(link, ends)| self.arc(link, ends[0], ends[1])).collect();
        let whole =
            arcs.iter().cloned().collect::<Result<_, _>>().and_then(|arcs| {
                Ok(LspPath { start: self.names.node(network, path.nodes[0])?, arcs })
            });
        whole.map(|path| vec![path]).unwrap_or_else(|cause| {
            fault.get_or_insert(cause);
            let hop = |arc| LspPath { start: network.ends(arc).0, arcs: vec![arc] };
            arcs.into_iter().flatten().map(hop).collect()
        })
    }

    fn arc(&self, link: &str, from: &str, to: &str) -> Result<ArcId, Invalid> {
        let (network, names) = (&self.network, &self.names);
        let find = || {
            let ends = (names.node(network, from).ok()?, names.node(network, to).ok()?);
            let mut arcs =
                network.whole_link(names.link(network, link).ok()?).flat_map(ArcId::both);
            arcs.find(|&arc| network.ends(arc) == ends && network.stated_te(arc).is_some())
        };
        find().ok_or_else(|| {
            let (link, from, to) = (shown(link), shown(from), shown(to));
            invalid!("its path takes link {link} from {from} to {to}, which is gone")
        })
    }

    /// Holds the paths to the end points of their request, and to the number that it asks for.
    fn check_answer(&self, spec: &RequestSpec, lsp: &Lsp) -> Result<(), Invalid> {
        let network = &self.network;
        let request = spec.resolve(network, &self.names)?;
        let is_among = |ends: &[Endpoint], node: NodeId| ends.iter().any(|end| end.node == node);
        let singles: Vec<_> = request.single_paths().collect();
        let joins_ends = |(path, request): (&LspPath, &Request)| {
            is_among(&request.sources, path.start)
                && path.nodes(network).last().is_some_and(|it| is_among(&request.destinations, it))
        };
        let wanted = match request.goal {
            Goal::Paths(_) => 1,
            Goal::Diverse(diversity) => diversity.paths as usize,
            Goal::Tree(_) => request.destinations.len(),
        };
        let mut arcs = lsp.paths.iter().flat_map(|path| &path.arcs);
        if lsp.paths.len() != wanted {
            Err(invalid!("it needs {}, but has {}", counted(wanted, "path"), lsp.paths.len()))
        } else if !lsp.paths.iter().zip(singles.iter().cycle()).all(joins_ends) {
            Err(invalid!("a path does not join its end points"))
        } else if lsp.bidirectional && arcs.any(|arc| network.stated_te(arc.reversed()).is_none()) {
            Err(invalid!("it is bidirectional, but takes a one-way link"))
        } else {
            Ok(())
        }
    }
}
