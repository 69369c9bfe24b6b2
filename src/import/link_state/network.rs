//! The areas of all captures as one graph, with each router and each link once.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::net::{IpAddr, Ipv4Addr};

use super::area::{Area, Router, Scope, lower_msd};
use super::fitness::judge_links;
use super::node_sids;
use super::repeats::drop_repeats;
use super::two_way::{Links, usable_links};
use crate::import::graph::{Domain, Edge, Graph, Owner, Vertex};
use crate::import::names::numbers_in;
use crate::import::notes::Notes;
use crate::model::{DomainId, NodeSr};

/// What shows two routers to be the same.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    RouterId(IpAddr),
    /// A system id and a name. It serves only a router that has no router id.
    System(String, String),
}

/// An area whose routers and links refer to the graph's vertices.
pub struct PlacedArea<'a> {
    pub area: Area<'a>,
    pub vertices: Vec<usize>,
    /// One for each of `vertices`, or none if no capture shows segment routing.
    pub sr: Vec<NodeSr>,
    pub links: Links,
}

#[derive(Default)]
struct Builder {
    graph: Graph,
    vertex_of: HashMap<Identity, usize>,
    /// The addresses of its links, by which a neighbouring AS may know a border router.
    aliases: HashMap<IpAddr, usize>,
}

pub fn graph(areas: Vec<Area>, notes: Notes) -> Graph {
    let mut builder = Builder::default();
    builder.graph.notes = notes;
    let (borders, areas): (Vec<_>, Vec<_>) =
        areas.into_iter().partition(|area| area.scope == Scope::InterAs);
    let mut areas: Vec<_> = areas.into_iter().map(|area| builder.place(area)).collect();
    node_sids::settle(&mut areas, &mut builder.graph.notes);
    keep_links_once(&mut areas, &mut builder.graph.notes);
    builder.add_domains(areas);
    builder.add_inter_as_links(&borders);
    builder.graph
}

fn identities(router: &Router) -> Vec<Identity> {
    let system = router.system_id.clone().map(|id| Identity::System(id, router.name.clone()));
    router.ids().map(Identity::RouterId).chain(system).collect()
}

impl Builder {
    fn find(&self, router: &Router) -> Option<usize> {
        let has_id = router.ids().next().is_some();
        identities(router).iter().find_map(|identity| {
            let vertex = *self.vertex_of.get(identity)?;
            // System ids are private to an AS, so they do not outweigh router ids that differ.
            let differs = has_id && self.graph.vertices[vertex].router_id.is_some();
            (matches!(identity, Identity::RouterId(_)) || !differs).then_some(vertex)
        })
    }

    fn add(&mut self, router: &Router) -> usize {
        let vertex = Vertex {
            owner: router.owner,
            label: Some(router.name.clone()),
            ..Vertex::new(&router.key)
        };
        self.graph.vertices.push(vertex);
        self.graph.vertices.len() - 1
    }

    /// Adds to a vertex what one area says of it.
    fn describe(&mut self, index: usize, router: &Router) {
        for identity in identities(router) {
            self.vertex_of.entry(identity).or_insert(index);
        }
        let vertex = &mut self.graph.vertices[index];
        let ids = router.te_address.map(IpAddr::V4).into_iter().chain(vertex.router_id);
        vertex.router_id = ids.chain(router.ids()).min_by_key(IpAddr::is_ipv6);
        vertex.addresses.extend(router.ids().chain(router.addresses.iter().copied()));
        // IS-IS knows a host name where OSPF knows only the id.
        if vertex.name().parse::<IpAddr>().is_ok() {
            vertex.label = Some(router.name.clone());
        }
        if router.overload && !vertex.overload {
            vertex.overload = true;
            let what = "routers with the overload bit, which no path will pass through";
            self.graph.notes.count_example(what, &router.name);
        }
        if router.msd == Some(0) && vertex.msd != Some(0) {
            let what = "routers that advertise an MSD of 0, and so can push no label";
            self.graph.notes.count_example(what, &router.name);
        }
        lower_msd(&mut vertex.msd, router.msd);
        vertex.groups.extend(router.group.clone());
    }

    fn place<'a>(&mut self, mut area: Area<'a>) -> PlacedArea<'a> {
        judge_links(&mut area, &mut self.graph.notes);
        let (mut vertices, mut members) = (Vec::new(), HashSet::new());
        for router in &area.routers {
            // Two routers of one area stay two, even if they claim the same id.
            let known = self.find(router).filter(|vertex| !members.contains(vertex));
            let vertex = known.unwrap_or_else(|| self.add(router));
            self.describe(vertex, router);
            members.insert(vertex);
            vertices.push(vertex);
        }
        let mut links = usable_links(&area, &mut self.graph.notes);
        links.edges.iter_mut().for_each(|edge| edge.renumber(&vertices));
        links.lans.iter_mut().for_each(|lan| lan.renumber(&vertices));
        PlacedArea { area, vertices, sr: Vec::new(), links }
    }

    /// An area without routers gets no domain.
    fn add_domains(&mut self, areas: Vec<PlacedArea>) {
        let (mut sharing, mut ids) = (HashMap::<_, usize>::new(), (0..).map(DomainId));
        let mut domains = Vec::new();
        for PlacedArea { area, vertices, .. } in &areas {
            domains.push(if vertices.is_empty() { None } else { ids.next() });
            *sharing.entry(area.input.domain.as_ref()).or_default() +=
                usize::from(!vertices.is_empty());
        }
        for (PlacedArea { area, vertices, sr, mut links }, &id) in areas.into_iter().zip(&domains) {
            let Some(id) = id else { continue };
            self.graph.domains.push(domain(&area, sharing[&area.input.domain.as_ref()]));
            for (position, vertex) in vertices.into_iter().enumerate() {
                self.graph.vertices[vertex].domains.push(id.index());
                self.graph.vertices[vertex].sr.extend(sr.get(position));
            }
            let members = links.lans.iter_mut().flat_map(|lan| &mut lan.members);
            for edge in members.map(|member| &mut member.edge).chain(&mut links.edges) {
                edge.domain = id.index();
                edge.renumber_domains(|area| domains[area.index()]);
            }
            self.graph.edges.append(&mut links.edges);
            self.graph.lans.append(&mut links.lans);
        }
    }

    fn add_inter_as_links(&mut self, borders: &[Area]) {
        // A remote ASBR is often named by its address on the link, and not by its router id.
        for router in borders.iter().flat_map(|border| &border.routers) {
            let Some(vertex) = self.find(router) else { continue };
            let addresses = router.adjacencies.iter().filter_map(|to| to.link.local);
            self.aliases.extend(addresses.map(|address| (address, vertex)));
        }
        let mut shown = Vec::new();
        for border in borders {
            let edges = usable_links(border, &mut self.graph.notes).edges;
            let edges = edges.into_iter().filter_map(|edge| self.place_inter_as(border, edge));
            shown.push(Links { edges: edges.collect(), ..Links::default() });
        }
        drop_repeats(&mut shown.iter_mut().collect::<Vec<_>>());
        for edge in shown.into_iter().flat_map(|links| links.edges) {
            if edge.igp_metric.is_none() && edge.metric.is_some() {
                let what = "inter-AS links without an IGP metric, given their TE metric";
                self.graph.notes.count(what);
            }
            self.graph.edges.push(edge);
        }
    }

    fn place_inter_as(&mut self, border: &Area, edge: Edge) -> Option<Edge> {
        let ends = [edge.from, edge.to].map(|end| &border.routers[end]);
        let is_unplaced =
            |end: &&Router| end.owner == Owner::ThisNetwork && self.find(end).is_none();
        if let Some(end) = ends.into_iter().find(is_unplaced) {
            let why = "inter-AS links dropped, as no capture shows their router's area";
            self.graph.notes.count_example(why, &end.name);
            return None;
        }
        let [from, to] = ends.map(|end| self.border_router(end));
        Some(Edge { from, to, ..edge })
    }

    /// The vertex of either end of an inter-AS link. One that was captured lends the AS number that
    /// its neighbour states to its domains.
    fn border_router(&mut self, router: &Router) -> usize {
        let by_alias = || router.ids().find_map(|id| self.aliases.get(&id).copied());
        let Some(vertex) = self.find(router).or_else(by_alias) else {
            let vertex = self.add(router);
            self.describe(vertex, router);
            return vertex;
        };
        if let Owner::Neighbour(Some(asn @ 1..)) = router.owner {
            for &domain in &self.graph.vertices[vertex].domains {
                self.graph.domains[domain].asn.get_or_insert(asn);
            }
        }
        vertex
    }
}

/// A `DOMAIN=` names the area itself if it stands for just one, and is otherwise a prefix.
fn domain(area: &Area, areas_of_its_name: usize) -> Domain {
    let own = match (area.scope, &area.address) {
        (Scope::OspfArea(number @ ..=0xffff), _) => format!("area{number}"),
        (Scope::OspfArea(number), _) => format!("area{}", Ipv4Addr::from_bits(number)),
        (Scope::IsisLevel1, Some(address)) => format!("level1-{address}"),
        (Scope::IsisLevel1, None) => "level1".to_owned(),
        (Scope::IsisLevel2, _) => "level2".to_owned(),
        (Scope::Exported(protocol, number), _) => {
            format!("exported-{}-{number}", protocol.to_lowercase())
        }
        (Scope::TeDatabase | Scope::InterAs, _) => area.input.file_domain(None),
    };
    let given = area.input.domain.as_deref().map(str::trim);
    let (asn, named_area) = numbers_in(given.unwrap_or(&own));
    let name = match given {
        Some(given) if areas_of_its_name == 1 => given.to_owned(),
        Some(given) => format!("{given}-{own}"),
        None => own,
    };
    let number = if let Scope::OspfArea(number) = area.scope { Some(number) } else { named_area };
    Domain { name, is_given: given.is_some() && areas_of_its_name == 1, asn, area: number }
}

/// Leaves a link that several areas show in the largest of them, and empties an area that then has
/// nothing of its own.
fn keep_links_once(areas: &mut [PlacedArea], notes: &mut Notes) {
    for (PlacedArea { area, links, .. }, id) in areas.iter_mut().zip((0..).map(DomainId)) {
        links.igp = (area.scope != Scope::TeDatabase).then_some(id);
    }
    let mut ranked: Vec<_> =
        areas.iter_mut().map(|area| (area.links.adjacencies(), area)).collect();
    ranked.sort_by_key(|(size, PlacedArea { area, .. })| {
        (area.scope == Scope::TeDatabase, Reverse(*size), area.scope == Scope::IsisLevel1)
    });
    drop_repeats(&mut ranked.iter_mut().map(|(_, area)| &mut area.links).collect::<Vec<_>>());

    let mut covered = HashSet::new();
    for (size, PlacedArea { area, vertices, links, .. }) in ranked {
        for _ in links.adjacencies()..size {
            notes.count("adjacencies that several areas or levels show, kept in the largest; a path may need --algo flat to use them in the others");
        }
        if size > 0 && links.adjacencies() == 0 && vertices.iter().all(|at| covered.contains(at)) {
            let why = "domains left out, as others hold all their routers and links";
            notes.count_example(why, &domain(area, 1).name);
            vertices.clear();
        }
        covered.extend(vertices.iter().copied());
    }
}
