//! A network with SIDs, the paths that they force, and the fewest labels for a route.

use rand::RngExt;
use serde_json::Value;

use super::*;
use crate::support::list;

/// One direction of a link.
type Arc = (NodeNo, LinkNo, NodeNo);

pub struct SrWorld {
    pub world: World,
    /// With the ways across its LANs.
    links: Vec<Link>,
    without_sid: Vec<NodeNo>,
    without_adj_sids: Vec<LinkNo>,
}

/// Who pushes the labels.
#[derive(Clone, Copy, PartialEq)]
pub enum HeadEnd {
    TakesMadeUp,
    Router,
}

/// Routers differ in their blocks, so a label is right only for the router that reads it.
fn srgb(node: NodeNo) -> u64 {
    16_000 + 1_000 * (node as u64 % 3)
}

fn adj_sid(link: &Link, from: NodeNo) -> u64 {
    9_000 + 2 * link.number as u64 + u64::from(from != link.from)
}

impl SrWorld {
    /// Every link has its adjacency SIDs, and most routers have a prefix SID.
    pub fn new(random: &mut Random) -> Self {
        let world = any_world(random);
        let without_sid = world.nodes().into_iter().filter(|_| random.random_ratio(1, 6)).collect();
        Self { links: world.links.clone(), world, without_sid, without_adj_sids: Vec::new() }
    }

    /// All, some or none of the SIDs of each kind are stated. It may get LANs, which have none.
    pub fn partly_stated(random: &mut Random, world: World) -> Self {
        let world = if random.random_ratio(1, 4) { world.with_lans(random) } else { world };
        let [nodes, links] = [(); 2].map(|()| pick(random, &[0.0, 0.2, 0.2, 0.5, 1.0]));
        let without_sid = world.nodes().into_iter().filter(|_| random.random_bool(nodes)).collect();
        let numbers = world.links.iter().map(|link| link.number);
        let mut without_adj_sids: Vec<_> = numbers.filter(|_| random.random_bool(links)).collect();
        without_adj_sids.extend(world.lans.iter().map(|lan| lan.number));
        let links = world.links.iter().cloned().chain(world.lans.iter().flat_map(Lan::links));
        Self { links: links.collect(), world, without_sid, without_adj_sids }
    }

    pub fn file(&self, queries: &[Query]) -> String {
        let mut file: Value = serde_json::from_str(&self.world.file(queries)).unwrap();
        let add_adj_sids = |links: &mut Value| {
            for keys in links.as_array_mut().unwrap() {
                let link = self.link_named(&keys["id"]);
                if self.without_adj_sids.contains(&link.number) {
                    continue;
                }
                keys["adj_sid"] = adj_sid(link, link.from).into();
                if link.reverse.is_some() {
                    keys["reverse"]["adj_sid"] = adj_sid(link, link.to).into();
                }
            }
        };
        add_adj_sids(&mut file["links"]);
        for domain in file["domains"].as_array_mut().unwrap() {
            add_adj_sids(&mut domain["links"]);
            for keys in domain["nodes"].as_array_mut().unwrap() {
                let node = self.node_named(&keys["id"]);
                keys["srgb"] = srgb(node).into();
                if !self.without_sid.contains(&node) {
                    keys["sid"] = node.into();
                }
            }
        }
        file.to_string()
    }

    fn node_named(&self, name: &Value) -> NodeNo {
        self.world.nodes().into_iter().find(|&node| *name == node_name(node)).unwrap()
    }

    fn link_named(&self, name: &Value) -> &Link {
        self.world.links.iter().find(|link| *name == link_name(link.number)).unwrap()
    }

    fn domain_of(&self, arc: Arc) -> Option<DomainNo> {
        self.links.iter().find(|link| link.number == arc.1).unwrap().domain
    }

    /// Both directions of every link, each with its IGP metric.
    fn arcs(&self) -> impl Iterator<Item = (&Link, Arc, u64)> {
        self.links.iter().flat_map(|link| {
            let forward = (link, (link.from, link.number, link.to), link.forward.igp_metric);
            let back = |metric| (link, (link.to, link.number, link.from), metric);
            std::iter::once(forward).chain(link.reverse.as_ref().map(|it| back(it.igp_metric)))
        })
    }

    /// Where the IGP of `domain` takes a packet; `None` if some router has more than one next hop.
    fn igp_path(&self, domain: DomainNo, from: NodeNo, to: NodeNo) -> Option<Vec<Arc>> {
        let arcs: Vec<_> = self.arcs().filter(|(link, ..)| link.domain == Some(domain)).collect();
        let mut distance = [u64::MAX / 2; 128];
        distance[to] = 0;
        for _ in &self.world.domains[domain].nodes {
            for &(_, (tail, _, head), metric) in &arcs {
                distance[tail] = distance[tail].min(distance[head] + metric);
            }
        }
        let (mut path, mut at) = (Vec::new(), from);
        while at != to {
            let is_next_hop = |&&(_, (tail, _, head), metric): &&(_, Arc, u64)| {
                tail == at && distance[at] == distance[head] + metric && distance[at] < u64::MAX / 2
            };
            let [&(_, arc, _)] = arcs.iter().filter(is_next_hop).collect::<Vec<_>>()[..] else {
                return None;
            };
            path.push(arc);
            at = arc.2;
        }
        Some(path)
    }

    /// Checks that the labels of `path`, all stated, lead over exactly its links, and that no fewer
    /// would.
    pub fn replay(&self, path: &Value) {
        let nodes: Vec<_> = list(&path["nodes"]).iter().map(|it| self.node_named(it)).collect();
        let links = list(&path["links"]).iter().map(|it| self.link_named(it).number);
        let stated: Vec<_> = links.zip(nodes.windows(2)).map(|(l, n)| (n[0], l, n[1])).collect();
        let mut taken: Vec<Arc> = Vec::new();
        for label in list(&path["labels"]).iter().map(|label| label.as_u64().unwrap()) {
            let at = taken.last().map_or(nodes[0], |arc| arc.2);
            let mut own = self.arcs().filter(|(_, arc, _)| arc.0 == at);
            if let Some((_, arc, _)) = own.find(|(link, ..)| adj_sid(link, at) == label) {
                taken.push(arc);
                continue;
            }
            let target = (label - srgb(at)) as NodeNo;
            assert!(!self.without_sid.contains(&target), "{path}");
            let domain = self.domain_of(stated[taken.len()]).unwrap();
            taken.extend(self.igp_path(domain, at, target).unwrap_or_else(|| panic!("{path}")));
        }
        assert_eq!(taken, stated, "{path}");
        assert_eq!(Some(list(&path["labels"]).len()), self.fewest(&stated, false), "{path}");
    }

    /// The fewest labels for `arcs`, over every way of cutting them into segments.
    fn fewest(&self, arcs: &[Arc], may_make_up: bool) -> Option<usize> {
        let is_one_segment = |part: &[Arc]| {
            let (from, to) = (part[0].0, part[part.len() - 1].2);
            let by_igp = || self.igp_path(self.domain_of(part[0])?, from, to);
            part.len() == 1 && (may_make_up || !self.without_adj_sids.contains(&part[0].1))
                || (may_make_up || !self.without_sid.contains(&to))
                    && by_igp().as_deref() == Some(part)
        };
        let mut least = vec![Some(0)];
        for end in 1..=arcs.len() {
            let starts = (0..end).filter(|&start| is_one_segment(&arcs[start..end]));
            least.push(starts.filter_map(|start| Some(least[start]? + 1)).min());
        }
        least[arcs.len()]
    }

    /// How many labels `route` gets under `command`; `None` if `head_end` cannot take them.
    pub fn depth(
        &self,
        route: &Route,
        query: &Query,
        command: &str,
        head_end: HeadEnd,
    ) -> Option<usize> {
        let world = &self.world;
        let hides = |domain: Option<DomainNo>| {
            let settings = domain.map(|it| &world.pces[world.pce_of(it)].settings);
            !command.contains("flat") && settings.is_some_and(|it| it.contains_key("confidential"))
        };
        let runs_on = |a: &Step, b: &Step| {
            let is_in_sight = world.is_abr(a.to) || query.via.contains(&a.to);
            a.domain == b.domain && a.domain.is_some() && !(hides(a.domain) && is_in_sight)
        };
        let of_stretch = |steps: &[Step]| {
            let arcs: Vec<_> = steps.iter().map(|it| (it.from, it.link, it.to)).collect();
            let stated = self.fewest(&arcs, false);
            match (hides(steps[0].domain), head_end) {
                (false, HeadEnd::TakesMadeUp) => stated.or_else(|| self.fewest(&arcs, true)),
                (false, HeadEnd::Router) => stated,
                (true, HeadEnd::TakesMadeUp) => Some(1),
                (true, HeadEnd::Router) => stated.filter(|&labels| labels == 1),
            }
        };
        route.steps.chunk_by(runs_on).map(of_stretch).sum()
    }

    /// For each depth from 0 to that of the deepest route: `query` with only the routes that fit.
    pub fn by_depth<'a>(
        &'a self,
        query: &'a Query,
        command: &str,
        head_end: HeadEnd,
    ) -> Vec<Case<'a>> {
        let depth = |route: &Route| self.depth(route, query, command, head_end);
        let all = Case::new(&self.world, query);
        let measured = |routes: Vec<Route>| -> Vec<_> {
            routes.into_iter().filter_map(|route| Some((depth(&route)?, route))).collect()
        };
        let (first, second) = (measured(all.routes), all.backup_routes.map(measured));
        let deepest = first.iter().chain(second.iter().flatten()).map(|it| it.0).max();
        let within = |most| {
            let fitting = |all: &Vec<(usize, Route)>| {
                all.iter().filter(|it| it.0 <= most).map(|it| it.1.clone()).collect()
            };
            let (routes, backup_routes) = (fitting(&first), second.as_ref().map(fitting));
            Case { world: &self.world, query, routes, backup_routes }
        };
        (0..=deepest.unwrap_or(0)).map(within).collect()
    }
}
