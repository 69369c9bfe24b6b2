//! Between the topology's ids and the addresses that PCEs go by.

use std::net::{IpAddr, Ipv4Addr};
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::sids::Sids;
use crate::model::{
    ArcId, Confidentiality, Constraints, Directory, Endpoint, Filter, Goal, Grouped, Interface,
    InterfaceName, Link, LinkId, Network, NodeId, Procedure, RecordedRoute, Request, Router,
    RouterId, Settings, TeLink, interface_index, sorted_set,
};
use crate::pcep::{Options, PathRequest, SharedSrlgs, StructureRequest};

#[derive(Debug)]
pub struct Addresses {
    pub directory: Directory,
    pub(super) sids: Sids,
    /// Whether some link is unfit for something.
    pub has_unfit_links: bool,
    /// By router id, and by each further address.
    nodes: FxHashMap<RouterId, NodeId>,
    /// By link: the interfaces at its `from` and at its `to`.
    interfaces: Vec<[Interface; 2]>,
    /// By LAN: its members' interfaces, in ascending order.
    lans: Vec<Arc<Vec<Interface>>>,
    /// By node: the arcs out of it, each with the interface at which it ends.
    arcs: Grouped<(Interface, ArcId)>,
    /// The node that has each interface. Only the listing of a message's objects needs it.
    owners: OnceLock<FxHashMap<Interface, NodeId>>,
}

impl Addresses {
    pub fn new(network: &Network) -> Self {
        let (interfaces, lans) = name_interfaces(network);
        let entry = |arc| (network.ends(arc).0.index(), (end_of(&interfaces, arc), arc));
        let arcs = Grouped::new(network.nodes.len(), network.arcs().flatten().map(entry));
        Self {
            directory: Directory::of(network),
            sids: Sids::new(network),
            has_unfit_links: network.has_unfit_links(),
            nodes: network.router_addresses().map(|(at, node)| (at.into(), node)).collect(),
            arcs,
            interfaces,
            lans,
            owners: OnceLock::new(),
        }
    }

    /// The interface at which an arc ends.
    pub fn interface(&self, arc: ArcId) -> Interface {
        end_of(&self.interfaces, arc)
    }

    /// Whether the interface at which an arc ends shares its address, and so goes by a made-up id.
    pub fn has_made_up_id(&self, network: &Network, arc: ArcId) -> bool {
        let stated = network.interface_name(network.ends(arc).1, network.interface(arc));
        self.interface(arc) != stated.into()
    }

    pub fn node(&self, router: RouterId) -> Option<NodeId> {
        self.nodes.get(&router).copied()
    }

    /// The arcs out of `node`, each with the interface at which it ends. They include the direction
    /// that a one-way link lacks.
    pub fn arcs_from(&self, node: NodeId) -> &[(Interface, ArcId)] {
        &self.arcs[node.index()]
    }

    pub fn owner(&self, network: &Network, interface: Interface) -> Option<NodeId> {
        let index =
            || self.arcs.items().iter().map(|&(it, arc)| (it, network.ends(arc).1)).collect();
        self.owners.get_or_init(index).get(&interface).copied()
    }

    /// An arc as a TED holds it, with the routers at its start and its end; `None` against a
    /// one-way link.
    pub fn te_link(&self, network: &Network, arc: ArcId) -> Option<([RouterId; 2], TeLink)> {
        let (from, to) = network.ends(arc);
        let mut te = network.te(arc)?;
        if self.has_unfit_links {
            for unfit in network.unfitness(arc) {
                Arc::make_mut(te.tags.get_or_insert_default()).colors.push(unfit.color());
            }
        }
        let link = TeLink {
            local: self.interface(arc.reversed()),
            remote: self.interface(arc),
            te,
            lan: network.link(arc.link()).lan.map(|lan| Arc::clone(&self.lans[lan.index()])),
            is_only_link: !network.has_parallel(arc.link()),
            leaves_overloaded_router: network.node(from).overload,
            adj_sid: self.sids.adjacency(arc),
        };
        Some(([from, to].map(|node| network.node(node).router_id.into()), link))
    }

    /// A request as the PCC is given it.
    pub fn request(
        &self,
        network: &Network,
        (request, procedure): (&Request, Procedure),
        settings: &Settings,
    ) -> PathRequest {
        let router = |end: &Endpoint| Router {
            id: network.node(end.node).router_id.into(),
            domains: match procedure {
                Procedure::Flat => end.domains.clone(),
                _ => network.serving_domains(end.node),
            },
        };
        // An operator tells the PCC to accept loose hops where some domain is confidential.
        let may_hide = procedure != Procedure::Flat || settings.discreet_flat;
        let has_secrets = network.pces.iter().any(|pce| pce.confidential != Confidentiality::None);
        let &Request {
            name: _,
            ref sources,
            ref destinations,
            ref backup,
            goal,
            // The sequence travels beside the request, and the settings have a say in its search.
            sequence: _,
            sequence_search: _,
            metric,
            ref filter,
            bounds,
            ref via,
            structure,
            structure_required: is_required,
            supply_structure,
            sr: _,
        } = request;
        let mut asked = PathRequest {
            procedure,
            sources: sources.iter().map(router).collect(),
            destinations: destinations.iter().map(router).collect(),
            backup: None,
            via: via.iter().map(router).collect(),
            goal,
            metric,
            constraints: self.constraints(network, filter),
            bounds,
            shared_srlgs: SharedSrlgs::default(),
            structure: structure.map(|structure| StructureRequest { structure, is_required }),
            supply_structure,
            accepts_loose_hops: may_hide && has_secrets && !settings.strict,
            sr: network.sr_limits(request),
            options: Options::of(settings, settings.sequence_search_for(request)),
        };
        if let (Some(ends), Goal::Diverse(_)) = (backup, goal) {
            asked.set_backup(ends.map(router));
        }
        asked
    }

    pub fn constraints(&self, network: &Network, filter: &Filter) -> Constraints {
        // The PCC turns an existing path into exclusions, as RFC 5521 section 1 has it.
        let filter = &*filter.spelt_out(network);
        let Filter {
            bandwidth,
            rules,
            exclude_nodes,
            exclude_links,
            exclude_srlgs,
            exclude_domains,
            bidirectional,
            reoptimize,
            diverse_from: _,
        } = filter;
        let router_id = |node: NodeId| RouterId::from(network.node(node).router_id);
        let both_ends = |link: &LinkId| self.interfaces[link.index()];
        let recorded = |&arc: &ArcId| {
            let crosses_lan = network.link(arc.link()).lan.is_some();
            let start = crosses_lan.then(|| self.interface(arc.reversed()));
            start.into_iter().chain([self.interface(arc)])
        };
        Constraints {
            bandwidth: *bandwidth,
            rules: rules.clone(),
            exclude_routers: sorted_set(exclude_nodes.iter().copied().map(router_id).collect()),
            exclude_interfaces: sorted_set(exclude_links.iter().flat_map(both_ends).collect()),
            exclude_arrivals: Vec::new(),
            exclude_sets: Vec::new(),
            exclude_srlgs: exclude_srlgs.clone(),
            exclude_domains: exclude_domains.clone(),
            bidirectional: *bidirectional,
            reoptimize: reoptimize.as_ref().map(|lsp| RecordedRoute {
                head_end: lsp.arcs.first().map(|&arc| router_id(network.ends(arc).0)),
                interfaces: lsp.arcs.iter().flat_map(recorded).collect(),
                bandwidth: lsp.bandwidth,
            }),
        }
    }
}

fn end_of(interfaces: &[[Interface; 2]], arc: ArcId) -> Interface {
    interfaces[arc.link().index()][usize::from(arc.is_forward())]
}

/// The interfaces of each link, and of each LAN. One whose address is not its own alone is taken to
/// be unnumbered, and gets an interface id that no other has.
fn name_interfaces(network: &Network) -> (Vec<[Interface; 2]>, Vec<Arc<Vec<Interface>>>) {
    let links = network.point_to_point_links();
    let members = network.lans.iter().flat_map(|lan| &lan.members);
    // Addresses mostly come in ascending runs, which a merge sort takes in one pass each.
    let stated = links
        .iter()
        .flat_map(|link| [(link.from, link.addresses[0]), (link.to, link.addresses[1])]);
    let stated = stated.chain(members.map(|it| (it.node, it.address)));
    let mut sorted: Vec<Interface> = stated
        .clone()
        .map(|(node, address)| network.interface_name(node, address).into())
        .collect();
    sorted.sort();
    let repeated: FxHashSet<_> =
        sorted.windows(2).filter(|it| it[0] == it[1]).map(|it| it[0]).collect();
    drop(sorted);
    let mut last_id = stated.filter_map(|(_, address)| interface_index(address)).max().unwrap_or(0);
    let mut name = |node: NodeId, address: IpAddr| -> Interface {
        let own = network.interface_name(node, address).into();
        if !repeated.contains(&own) {
            return own;
        }
        last_id += 1;
        // The subobject has room for a 32-bit router id only (RFC 3477 section 4).
        let router = match network.node(node).router_id {
            IpAddr::V4(router_id) => router_id,
            IpAddr::V6(_) => Ipv4Addr::UNSPECIFIED,
        };
        InterfaceName::Unnumbered { router, id: last_id }.into()
    };
    let ends = |link: &Link| [name(link.from, link.addresses[0]), name(link.to, link.addresses[1])];
    let mut interfaces: Vec<_> = links.iter().map(ends).collect();
    let mut lans = Vec::new();
    for lan in &network.lans {
        let members: Vec<_> = lan.members.iter().map(|it| name(it.node, it.address)).collect();
        // In the order in which a LAN numbers its links.
        for (index, &later) in members.iter().enumerate() {
            interfaces.extend(members[..index].iter().map(|&earlier| [earlier, later]));
        }
        lans.push(Arc::new(sorted_set(members)));
    }
    (interfaces, lans)
}
