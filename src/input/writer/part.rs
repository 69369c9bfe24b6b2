//! One PCE's part of a network, as `pcepath split` writes it.

use rustc_hash::FxHashSet;

use super::from_network::WrittenAddresses;
use super::{
    DomainEntry, LinkAttributes, LinkEntry, NodeEntry, NodeIndex, ReverseDirection, TopologyFile,
};
use crate::input::affinity::bit_name;
use crate::input::output::{Entries, Output};
use crate::input::topology::keys::TopKey;
use crate::input::{Process, Syntax};
use crate::model::{
    ColorId, DomainId, Health, LinkId, Network, NodeId, PceConfig, PceId, Speaker, Timing,
};

/// The YAML file of the PCE that `process` runs.
///
/// A PCE gets its own domains, the outgoing direction of the links that leave them, and the routers
/// at their far ends (RFC 5441 section 7). The parent gets the boundary nodes and the links between
/// domains (RFC 6805 section 4.4). Both get the names and numbers of all domains and PCEs.
pub fn write_part(network: &Network, process: &Process) -> String {
    let me = process.runs;
    let own_domains = network.config(me).map_or(&[][..], |config| &config.domains);
    let domains_of = |node: NodeIndex| &network.node(NodeId(node)).domains;
    let is_own = |node| domains_of(node).iter().any(|domain| own_domains.contains(domain));

    let mut file =
        TopologyFile::of(&without_others_policies(network, me), &[], WrittenAddresses::All);
    // In H-PCE the parent adds the links between domains to a path, so it keeps their SIDs too.
    if me != Speaker::Parent {
        file.links.retain(|link| is_own(link.from) || is_own(link.to));
        for link in &mut file.links {
            hide_incoming(link, [link.from, link.to].map(is_own));
        }
    }
    let ends: FxHashSet<_> = file.links.iter().flat_map(|link| [link.from, link.to]).collect();
    let is_known = |node| {
        is_own(node) || ends.contains(&node) || me == Speaker::Parent && domains_of(node).len() > 1
    };
    for (domain, id) in file.domains.iter_mut().zip((0..).map(DomainId)) {
        if !own_domains.contains(&id) {
            domain.nodes.retain(|&node| is_known(node));
            *domain = DomainEntry {
                srgb: None,
                links: Vec::new(),
                lans: Vec::new(),
                ..std::mem::take(domain)
            };
        }
    }
    for (node, _) in file.nodes.iter_mut().zip(0..).filter(|&(_, index)| !is_own(index)) {
        // The parent joins paths at boundary nodes, so it must know which carry no transit.
        let overload = node.overload && me == Speaker::Parent;
        let NodeEntry { name, router_id, .. } = std::mem::take(node);
        *node = NodeEntry { name, router_id, overload, ..NodeEntry::default() };
    }

    let name = |speaker| network.speaker_name(speaker).to_owned();
    let addresses =
        process.listen.iter().map(|(&it, address)| (name(it).into(), address.to_string().into()));
    file.settings.put(TopKey::Runs, name(me));
    file.settings.put_map(TopKey::Listen, Entries(addresses.collect()));
    let ends_of = |id| [network.link(id).from, network.link(id).to];
    let is_held = |id| match network.link(id).domain {
        Some(domain) => own_domains.contains(&domain),
        None => me == Speaker::Parent || ends_of(id).iter().any(|end| is_own(end.0)),
    };
    let is_sole = |&id: &LinkId| is_held(id) && network.joins_abrs(id) && !network.has_parallel(id);
    let pair = |id| Output::list(ends_of(id).map(|end| network.node(end).name.to_string()));
    let links = (0..network.links.len()).map(LinkId::new);
    file.settings.put_list(TopKey::SoleLinks, Vec::from_iter(links.filter(is_sole).map(pair)));
    file.header = vec![format!("What {} may know. `pcepath serve` runs it.", name(me))];
    if me != Speaker::Parent {
        let remark =
            "The direction of a link that leads into its domains has no true attributes here.";
        file.header.push(remark.to_owned());
    }
    file.to_text(Syntax::Yaml)
}

/// Keeps of a link between domains only the directions that start at a router of one's own.
fn hide_incoming(link: &mut LinkEntry, [owns_from, owns_to]: [bool; 2]) {
    if !owns_from {
        let forward = std::mem::take(&mut link.forward);
        if let ReverseDirection::Same = link.reverse {
            link.reverse = ReverseDirection::Different(Box::new(forward));
        }
        link.adj_sids[0] = None;
    }
    if !owns_to && !matches!(link.reverse, ReverseDirection::Absent) {
        link.reverse = ReverseDirection::Different(Box::<LinkAttributes>::default());
        link.adj_sids[1] = None;
    }
}

/// The network without the policies that are not `me`'s, and without what only the simulator heeds.
fn without_others_policies(network: &Network, me: Speaker) -> Network {
    let mut network = network.clone();
    // A colour is a bit on the wire, and no file has all the colours from which to work it out.
    network.colors = (0..network.colors.len()).map(ColorId::new).map(bit_name).collect();
    network.timing = Timing { timeout: network.timing.timeout, ..Timing::default() };
    for domain in &mut network.domains {
        if !domain.pces().any(|pce| Speaker::Pce(pce) == me) {
            (domain.metric_scale, domain.per_domain_only) = (1, false);
            domain.color_map.clear();
            // A child tells its parent which boundary nodes it closes.
            domain.exclude_boundary.retain(|_| me == Speaker::Parent);
        }
    }
    let pces = (0..).map(PceId).map(Speaker::Pce).zip(&mut network.pces);
    for (speaker, config) in pces.chain([(Speaker::Parent, &mut network.parent)]) {
        if speaker != me {
            let public =
                PceConfig::new(config.name.clone(), config.address, config.domains.clone());
            let sessions = config.sessions.iter().copied().filter(|&it| Speaker::Pce(it) == me);
            *config = PceConfig {
                sessions: sessions.collect(),
                place_in_file: config.place_in_file,
                ..public
            };
        }
        (config.health, config.processing) = (Health::Up, None);
    }
    network
}
