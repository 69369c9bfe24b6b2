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
    ColorId, DomainId, Health, LinkId, Network, NodeId, NodeSr, PceConfig, PceId, Routing, Speaker,
    Timing, sorted_set,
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
            domain.srgb = None;
            keep_circuits_also_in(domain, own_domains);
        }
    }
    for (node, _) in file.nodes.iter_mut().zip(0..).filter(|&(_, index)| !is_own(index)) {
        let NodeEntry { name, router_id, addresses, overload, sr, .. } = std::mem::take(node);
        *node = NodeEntry { name, router_id, addresses, ..NodeEntry::default() };
        // The parent joins paths at boundary nodes, so it must know which carry no transit and
        // which no labels.
        if me == Speaker::Parent {
            let bare = |sr: NodeSr| NodeSr { is_enabled: sr.is_enabled, ..NodeSr::default() };
            node.sr = sr.into_iter().map(|(domain, sr)| (domain, bare(sr))).collect();
            node.overload = overload;
        }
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
    file.settings.put_list(TopKey::MadeUp, made_up_ranges(network));
    file.header = vec![format!("What {} may know. `pcepath serve` runs it.", name(me))];
    if me != Speaker::Parent {
        let remark =
            "The direction of a link that leads into its domains has no true attributes here.";
        file.header.push(remark.to_owned());
    }
    file.to_text(Syntax::Yaml)
}

/// Every part must agree on the addresses that the whole file lacks, and so states them. These
/// ranges let a PCE know them again, in any domain, and keep them from a router.
fn made_up_ranges(network: &Network) -> Vec<String> {
    let routers = network.nodes.iter().map(|node| node.router_id);
    let interfaces = network.links.iter().flat_map(|link| link.addresses);
    let others =
        network.pces.iter().map(|pce| pce.address).chain(network.stated_addresses.iter().copied());
    let all = sorted_set(routers.chain(interfaces).chain(others).collect());
    let runs = all.chunk_by(|&a, &b| network.is_made_up(a) == network.is_made_up(b));
    runs.filter(|run| network.is_made_up(run[0]))
        .map(|run| format!("{}-{}", run[0], run[run.len() - 1]))
        .collect()
}

/// Keeps of another's domain only the links and LANs that the IGP of one of `own` routes over too,
/// and of their attributes only the metrics that it gives them.
fn keep_circuits_also_in(domain: &mut DomainEntry, own: &[DomainId]) {
    let strip = |attributes: &mut LinkAttributes| {
        let mut also_in = attributes.routing().also_in.clone();
        also_in.retain(|(domain, _)| own.contains(domain));
        *attributes = LinkAttributes::default();
        attributes.set_routing(Routing { also_in, ..Routing::USUAL });
        attributes.routing.is_some()
    };
    domain.links.retain_mut(|link| {
        link.adj_sids = [None; 2];
        let keeps_reverse = match &mut link.reverse {
            ReverseDirection::Different(reverse) => strip(reverse),
            ReverseDirection::Same | ReverseDirection::Absent => false,
        };
        strip(&mut link.forward) || keeps_reverse
    });
    domain.lans.retain_mut(|lan| {
        lan.members.retain_mut(|member| {
            member.adj_sids.clear();
            strip(&mut member.attributes)
        });
        lan.members.len() >= 2
    });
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
        (config.health, config.processing, config.at) = (Health::Up, None, None);
    }
    network
}
