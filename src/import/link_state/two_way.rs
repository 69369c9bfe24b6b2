//! The adjacencies of an area that its IGP would use.

use std::collections::{HashMap, HashSet};

use super::area::{Adjacency, Area, Neighbour, Pseudonode, Scope};
use super::te::{MAX_LINK_METRIC, TeLink};
use crate::import::graph::{Edge, Lan, LanMember};
use crate::import::notes::Notes;
use crate::model::DomainId;

const FAILS_TWO_WAY: &str = "adjacencies dropped, as they fail the two-way check";

/// The ends of the edges are positions among the area's routers.
#[derive(Default)]
pub struct Links {
    /// The number of their area, if they are the links that one IGP routes over.
    pub igp: Option<DomainId>,
    pub edges: Vec<Edge>,
    pub lans: Vec<Lan>,
}

impl Links {
    /// How many advertisements of routers they are made of.
    pub fn adjacencies(&self) -> usize {
        self.edges.len() + self.lans.iter().map(|lan| lan.members.len()).sum::<usize>()
    }
}

/// An adjacency counts only if the neighbour advertises one back (RFC 2328 section 16.1, step 2b;
/// ISO 10589 section 7.2.8.2). Between a router and a LAN, each must name the other.
pub fn usable_links(area: &Area, notes: &mut Notes) -> Links {
    let positions: HashMap<_, _> =
        area.routers.iter().enumerate().map(|(at, router)| (router.key.as_str(), at)).collect();
    let mut advertised = HashSet::new();
    for router in &area.routers {
        advertised.extend(router.adjacencies.iter().map(|to| (&*router.key, to.neighbour.key())));
    }
    for lan in &area.pseudonodes {
        advertised.extend(lan.members.iter().map(|member| (&*lan.key, &**member)));
    }
    let lan_keys: HashSet<_> = area.pseudonodes.iter().map(|lan| lan.key.as_str()).collect();
    let is_checked = !matches!(area.scope, Scope::TeDatabase | Scope::InterAs);

    let mut links = Links::default();
    let mut attached: HashMap<&str, Vec<(usize, &TeLink)>> = HashMap::new();
    for (from, router) in area.routers.iter().enumerate() {
        for Adjacency { neighbour, link } in &router.adjacencies {
            let key = neighbour.key();
            let to = positions.get(key).copied();
            let example =
                format!("{} to {}", router.name, to.map_or(key, |to| &area.routers[to].name));
            if to.is_none() && !lan_keys.contains(key) {
                notes.count_example(
                    "warning: adjacencies dropped, as no capture shows the neighbour",
                    &example,
                );
            } else if is_checked && !advertised.contains(&(key, &router.key)) {
                notes.count_example(FAILS_TWO_WAY, &example);
            } else if link.igp_metric == Some(MAX_LINK_METRIC) && !has_te_metric(link) {
                notes.count_example(
                    "adjacencies dropped, as they have the maximum metric",
                    &example,
                );
            } else {
                note_metrics(link, &example, notes);
                match (neighbour, to) {
                    (Neighbour::Router(_), Some(to)) => {
                        links.edges.push(edge(area, link, from, to))
                    }
                    _ => attached.entry(key).or_default().push((from, link)),
                }
            }
        }
    }
    for pseudonode in &area.pseudonodes {
        for absent in pseudonode.members.iter().filter(|key| !positions.contains_key(key.as_str()))
        {
            notes.count_example(
                "warning: members of LANs dropped, as no capture shows them",
                absent,
            );
        }
        for member in pseudonode.members.iter().filter_map(|key| positions.get(key.as_str())) {
            let router = &area.routers[*member];
            if is_checked && !advertised.contains(&(&*router.key, &*pseudonode.key)) {
                let example = format!("{} to {}", pseudonode.name, router.name);
                notes.count_example(FAILS_TWO_WAY, &example);
            }
        }
        let members = attached.remove(&*pseudonode.key).unwrap_or_default();
        add_lan(&mut links, area, pseudonode, members, &positions, notes);
    }
    links
}

fn has_te_metric(link: &TeLink) -> bool {
    link.te_metric.is_some_and(|metric| metric != MAX_LINK_METRIC)
}

fn note_metrics(link: &TeLink, example: &str, notes: &mut Notes) {
    match (link.igp_metric, link.te_metric) {
        (Some(MAX_LINK_METRIC), _) => notes.count_example(
            "adjacencies of the maximum IGP metric, kept for TE alone (`igp_metric: none`)",
            example,
        ),
        _ if link.is_igp_only => notes.count_example(
            "adjacencies without TE in an area that has it, which only --sr can use (`te_link: false`)",
            example,
        ),
        (Some(_), None) => notes.count("adjacencies without a TE metric, given their IGP metric"),
        _ => {}
    }
}

fn edge(area: &Area, link: &TeLink, from: usize, to: usize) -> Edge {
    Edge { adj_sid: link.adj_sid(&area.routers[to].key), ..link.edge(from, to) }
}

/// A LAN of two routers is an ordinary link.
fn add_lan(
    links: &mut Links,
    area: &Area,
    pseudonode: &Pseudonode,
    mut members: Vec<(usize, &TeLink)>,
    positions: &HashMap<&str, usize>,
    notes: &mut Notes,
) {
    members.sort_by_key(|(router, link)| (*router, link.igp_metric));
    members.dedup_by(|(router, _), (kept, _)| {
        if router == kept {
            let why = "interfaces dropped, as their router has a cheaper one on the same LAN";
            notes.count_example(why, &area.routers[*router].name);
        }
        router == kept
    });
    match members[..] {
        [] => {}
        [_] => notes.count_example("LANs dropped, as only one router is on them", &pseudonode.name),
        [first, second] => {
            for [(from, link), (to, far_end)] in [[first, second], [second, first]] {
                links.edges.push(Edge {
                    remote: far_end.local_names().next(),
                    ..edge(area, link, from, to)
                });
            }
        }
        _ => {
            let routers: HashSet<_> = members.iter().map(|(router, _)| *router).collect();
            let member = |&(router, link): &(usize, &TeLink)| {
                let labels = link.lan_adj_sids(pseudonode.designated.as_deref());
                let labels = labels
                    .into_iter()
                    .filter_map(|(key, label)| Some((*positions.get(key)?, label)));
                let adj_sids =
                    labels.filter(|(to, _)| *to != router && routers.contains(to)).collect();
                LanMember { edge: link.edge(router, router), adj_sids }
            };
            let name = format!("lan-{}", pseudonode.name);
            links.lans.push(Lan { name, members: members.iter().map(member).collect() });
        }
    }
}
