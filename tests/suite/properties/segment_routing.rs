//! Label stacks, replayed hop by hop as routers would forward them.

use rand::RngExt;
use serde_json::{Value, json};

use super::{Kind, every_procedure, queries};
use crate::oracle::{
    DomainNo, Link, LinkNo, NodeNo, Query, Random, World, any_world, compute, for_seeds, link_name,
    node_name, ordinary, pick, routes,
};
use crate::support::list;

/// One direction of a link.
type Step = (NodeNo, LinkNo, NodeNo);

/// A network in which every link has its adjacency SIDs, and most routers have a prefix SID.
struct SrWorld {
    world: World,
    without_sid: Vec<NodeNo>,
}

/// Routers differ in their blocks, so a label is right only for the router that reads it.
fn srgb(node: NodeNo) -> u64 {
    16_000 + 1_000 * (node as u64 % 3)
}

fn adj_sid(link: &Link, from: NodeNo) -> u64 {
    9_000 + 2 * link.number as u64 + u64::from(from != link.from)
}

impl SrWorld {
    fn new(random: &mut Random) -> Self {
        let world = any_world(random);
        let without_sid = world.nodes().into_iter().filter(|_| random.random_ratio(1, 6)).collect();
        Self { world, without_sid }
    }

    fn file(&self, queries: &[Query]) -> String {
        let mut file: Value = serde_json::from_str(&self.world.file(queries)).unwrap();
        let add_adj_sids = |links: &mut Value| {
            for keys in links.as_array_mut().unwrap() {
                let link = self.link_named(&keys["id"]);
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

    fn domain_of(&self, step: Step) -> Option<DomainNo> {
        self.world.links.iter().find(|link| link.number == step.1).unwrap().domain
    }

    /// Both directions of every link, each with its IGP metric.
    fn arcs(&self) -> impl Iterator<Item = (&Link, Step, u64)> {
        self.world.links.iter().flat_map(|link| {
            let forward = (link, (link.from, link.number, link.to), link.forward.igp_metric);
            let back = |metric| (link, (link.to, link.number, link.from), metric);
            std::iter::once(forward).chain(link.reverse.as_ref().map(|it| back(it.igp_metric)))
        })
    }

    /// Where the IGP of `domain` takes a packet; `None` if some router has more than one next hop.
    fn igp_path(&self, domain: DomainNo, from: NodeNo, to: NodeNo) -> Option<Vec<Step>> {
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
            let is_next_hop = |&&(_, (tail, _, head), metric): &&(_, Step, u64)| {
                tail == at && distance[at] == distance[head] + metric && distance[at] < u64::MAX / 2
            };
            let [&(_, step, _)] = arcs.iter().filter(is_next_hop).collect::<Vec<_>>()[..] else {
                return None;
            };
            path.push(step);
            at = step.2;
        }
        Some(path)
    }

    /// Checks that the labels of `path` lead over exactly its links, and that no fewer would.
    fn replay(&self, path: &Value) {
        let nodes: Vec<_> = list(&path["nodes"]).iter().map(|it| self.node_named(it)).collect();
        let links = list(&path["links"]).iter().map(|it| self.link_named(it).number);
        let stated: Vec<_> = links.zip(nodes.windows(2)).map(|(l, n)| (n[0], l, n[1])).collect();
        let mut taken: Vec<Step> = Vec::new();
        for label in list(&path["labels"]).iter().map(|label| label.as_u64().unwrap()) {
            let at = taken.last().map_or(nodes[0], |step| step.2);
            let mut own = self.arcs().filter(|(_, step, _)| step.0 == at);
            if let Some((_, step, _)) = own.find(|(link, ..)| adj_sid(link, at) == label) {
                taken.push(step);
                continue;
            }
            let target = (label - srgb(at)) as NodeNo;
            assert!(!self.without_sid.contains(&target), "{path}");
            let domain = self.domain_of(stated[taken.len()]).unwrap();
            taken.extend(self.igp_path(domain, at, target).unwrap_or_else(|| panic!("{path}")));
        }
        assert_eq!(taken, stated, "{path}");
        assert_eq!(list(&path["labels"]).len(), self.least_depth(&stated), "{path}");
    }

    /// The fewest labels for `steps`, over every way of cutting them into segments.
    fn least_depth(&self, steps: &[Step]) -> usize {
        let is_one_segment = |part: &[Step]| {
            let (from, to) = (part[0].0, part[part.len() - 1].2);
            let by_igp = || self.igp_path(self.domain_of(part[0])?, from, to);
            part.len() == 1 || !self.without_sid.contains(&to) && by_igp().as_deref() == Some(part)
        };
        let mut least = vec![0];
        for end in 1..=steps.len() {
            let starts = (0..end).filter(|&start| is_one_segment(&steps[start..end]));
            least.push(starts.map(|start| least[start] + 1).min().unwrap());
        }
        least[steps.len()]
    }
}

/// The answers to a file's requests, which `--wire` must not change.
fn answers(file: &str, command: &str) -> Vec<Value> {
    let (typed, wired) = (compute(file, command), compute(file, &format!("{command} --wire")));
    assert_eq!(typed.stdout, wired.stdout, "{command} on {file}");
    assert!(typed.code <= 1, "{command} on {file}: {typed:?}");
    typed.json_lines()
}

#[test]
fn replaying_a_label_stack_gives_exactly_the_path() {
    for_seeds(14, |random, trial| {
        let network = SrWorld::new(random);
        let kind = pick(random, &Kind::POINT_TO_POINT);
        let file = network.file(&queries(random, |random| kind.query(random, &network.world)));
        for command in kind.commands_and_baseline(random).into_iter().chain(["--algo flat".into()])
        {
            let labelled = answers(&file, &format!("{command} --sr"));
            for (answer, plain) in labelled.iter().zip(compute(&file, &command).json_lines()) {
                list(&answer["paths"]).iter().for_each(|path| network.replay(path));
                assert_eq!(answer["paths"][0]["cost"], plain["paths"][0]["cost"], "{answer}");
            }
            trial.answers.extend(labelled);
        }
    })
    .saw_variety()
    .saw(10, "have a node SID for several hops", |answer| {
        let path = &answer["paths"][0];
        path["labels"].as_array().is_some_and(|it| Some(it.len() as u64) < path["hops"].as_u64())
    });
}

/// The cost and the least depth of each route that `command` may find, cheapest first.
fn costs_and_depths(network: &SrWorld, query: &Query, command: &str) -> Vec<(u64, usize)> {
    let searches_all = ["flat", "fspc", "hpce"].iter().any(|it| command.contains(it));
    let sequence = query.domains.as_ref().filter(|_| !searches_all);
    let mut routes = routes(&network.world, query);
    routes.retain(|route| sequence.is_none_or(|it| route.follows(&network.world, it)));
    let measured = routes.iter().map(|route| {
        let steps: Vec<_> = route.steps.iter().map(|it| (it.from, it.link, it.to)).collect();
        (route.cost, network.least_depth(&steps))
    });
    measured.collect()
}

#[test]
fn under_an_msd_the_cheapest_path_that_fits_is_found() {
    let mut dearer_paths = 0;
    for_seeds(25, |random, trial| {
        let network = SrWorld::new(random);
        for query in queries(random, |random| ordinary(random, &network.world)) {
            if routes(&network.world, &query).len() > 60 {
                continue;
            }
            let commands = every_procedure(random);
            let command = pick(random, &commands);
            let options = costs_and_depths(&network, &query, &command);
            // The cheapest path is one label too deep.
            let Some(msd @ 1..) = options.first().map(|it| it.1.saturating_sub(1)) else {
                continue;
            };
            let file = network.file(std::slice::from_ref(&query));
            let flags = format!("{command} --msd {msd} --work-limit 1000000");
            let answer = answers(&file, &flags).remove(0);
            for path in list(&answer["paths"]) {
                network.replay(path);
                assert!(list(&path["labels"]).len() <= msd, "{answer}");
            }
            if answer["exact"] == true {
                let best = options.iter().find(|&&(_, depth)| depth <= msd).map(|&(cost, _)| cost);
                assert_eq!(answer["paths"][0]["cost"], json!(best), "{flags} on {file}");
                let needed = options.iter().map(|&(_, depth)| depth).min().unwrap();
                let reason = answer["no_path"]["reason"].as_str();
                assert!(reason.is_none_or(|it| it.contains(&format!("least {needed} label"))));
                dearer_paths += usize::from(best > Some(options[0].0));
            }
            trial.answers.push(answer);
        }
    })
    .saw(30, "are exact", |answer| answer["exact"] == true);
    assert!(dearer_paths > 0);
}
