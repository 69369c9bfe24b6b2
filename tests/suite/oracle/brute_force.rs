//! Every simple path that a request allows, and the best among them, by plain enumeration.

use std::collections::BTreeMap;

use super::*;

/// One direction of a link that a request may use.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Step {
    pub link: LinkNo,
    pub from: NodeNo,
    pub to: NodeNo,
    pub domain: Option<DomainNo>,
    pub cost: u64,
    pub delay_us: u64,
    /// One bit for each group.
    srlgs: u128,
    /// One bit for each domain that it uses and that holds no end point.
    transit_domains: u128,
}

/// A simple path.
#[derive(Debug, Clone, PartialEq)]
pub struct Route {
    pub nodes: Vec<NodeNo>,
    pub steps: Vec<Step>,
    pub cost: u64,
    pub delay_us: u64,
    // Sets, one bit for each member.
    links: u128,
    node_set: u128,
    srlgs: u128,
    transit_domains: u128,
}

fn bits(members: impl Iterator<Item = usize>) -> u128 {
    members.fold(0, |set, member| set | 1 << member)
}

impl Route {
    fn new(start: NodeNo, steps: &[Step]) -> Self {
        Self {
            nodes: std::iter::once(start).chain(steps.iter().map(|step| step.to)).collect(),
            steps: steps.to_vec(),
            cost: steps.iter().map(|step| step.cost).sum(),
            delay_us: steps.iter().map(|step| step.delay_us).sum(),
            links: bits(steps.iter().map(|step| step.link)),
            node_set: bits(steps.iter().map(|step| step.to).chain([start])),
            transit_domains: steps.iter().fold(0, |set, step| set | step.transit_domains),
            srlgs: steps.iter().fold(0, |set, step| set | step.srlgs),
        }
    }

    pub fn hops(&self) -> u64 {
        self.steps.len() as u64
    }

    pub fn end(&self) -> NodeNo {
        self.nodes[self.steps.len()]
    }

    pub fn is_diverse_from(&self, other: &Route, diversity: Diversity) -> bool {
        let ends = |route: &Route| bits([route.nodes[0], route.end()].into_iter());
        let common_ends = ends(self) & ends(other);
        self.links & other.links == 0
            && (!diversity.of_nodes() || self.node_set & other.node_set == common_ends)
            && (!diversity.of_domains() || self.transit_domains & other.transit_domains == 0)
            && (!diversity.of_srlgs() || self.srlgs & other.srlgs == 0)
    }

    /// Whether it keeps clear of the existing path that `query` names, if there is one.
    fn avoids_existing_path(&self, world: &World, query: &Query) -> bool {
        let Some((diversity, links)) = &query.diverse_from else { return true };
        // A bidirectional path keeps clear of an SRLG on its way back too.
        let own_links = world.links.iter().filter(|link| self.links & 1 << link.number != 0);
        let both_ways: Vec<_> = own_links
            .filter(|_| query.bidirectional)
            .flat_map(|link| std::iter::once(&link.forward).chain(&link.reverse))
            .flat_map(|attributes| &attributes.srlgs)
            .collect();
        let has_srlg = |srlg: &u32| self.has_srlg(*srlg) || both_ways.contains(&srlg);
        links.iter().all(|&(number, from)| {
            let link = world.links.iter().find(|link| link.number == number).unwrap();
            let taken =
                if link.from == from { &link.forward } else { link.reverse.as_ref().unwrap() };
            let is_own = |node: &NodeNo| query.from.contains(node) || query.to.contains(node);
            let meets = |node: &NodeNo| !is_own(node) && self.nodes.contains(node);
            !(self.links & 1 << number != 0
                || diversity.of_nodes() && [link.from, link.to].iter().any(meets)
                || diversity.of_srlgs() && taken.srlgs.iter().any(has_srlg))
        })
    }

    pub fn has_srlg(&self, srlg: u32) -> bool {
        self.srlgs & 1 << srlg != 0
    }

    /// Whether the route starts in the first domain, ends in the last, and in between uses only
    /// links inside one of them or from one to the next, in order.
    pub fn follows(&self, world: &World, sequence: &[DomainNo]) -> bool {
        world.admits(sequence[0], self.nodes[0]) && self.follows_from(0, world, sequence)
    }

    /// The same, from the route's node at `index`, which lies in the first domain of `sequence`.
    fn follows_from(&self, index: usize, world: &World, sequence: &[DomainNo]) -> bool {
        let (here, node, step) = (sequence[0], self.nodes[index], self.steps.get(index));
        let moves_on = |entry: NodeNo, index: usize| {
            sequence.get(1).is_some_and(|&next| {
                world.admits(next, entry) && self.follows_from(index, world, &sequence[1..])
            })
        };
        moves_on(node, index)
            || match step {
                None => sequence.len() == 1,
                Some(step) if step.domain.is_none() => moves_on(step.to, index + 1),
                Some(step) => {
                    step.domain == Some(here) && self.follows_from(index + 1, world, sequence)
                }
            }
    }
}

/// Whether one direction of a link has the bandwidth, colours and SRLGs that the request wants.
fn suits(world: &World, query: &Query, link: &Link, from: NodeNo, it: &Attributes) -> bool {
    let holds = |lsp: &&Lsp| {
        let mut held = lsp.links.iter().filter(|(held, _)| *held == link.number);
        held.any(|&(_, start)| start == from || query.bidirectional)
    };
    let freed = query.reoptimize.as_ref().filter(holds).map_or(0, |lsp| lsp.bandwidth);
    let has = |color: &&str| match link.domain.and_then(|domain| world.domains[domain].color_map) {
        Some((asked, own)) if asked == *color => it.colors.contains(&own),
        _ => it.colors.contains(color),
    };
    it.bandwidth.is_none_or(|unreserved| unreserved + freed >= query.bandwidth)
        && (query.include_any.is_empty() || query.include_any.iter().any(has))
        && query.include_all.iter().all(has)
        && !query.exclude_any.iter().any(has)
        && !query.exclude_srlgs.iter().any(|srlg| it.srlgs.contains(srlg))
}

fn is_usable(world: &World, query: &Query, node: NodeNo) -> bool {
    !query.exclude_nodes.contains(&node)
        && (0..world.domains.len())
            .any(|domain| world.admits(domain, node) && !query.exclude_domains.contains(&domain))
}

fn usable_steps(world: &World, query: &Query) -> Vec<Step> {
    let mut usable = world.nodes();
    usable.retain(|&node| is_usable(world, query, node));
    let mut steps = Vec::new();
    let ends = query.from.iter().chain(&query.to).chain(query.backup.iter().flatten());
    let own = bits(ends.flat_map(|&end| world.domains_of(end)));
    for link in
        &Vec::from_iter(world.links.iter().cloned().chain(world.lans.iter().flat_map(Lan::links)))
    {
        let excluded = query.exclude_links.contains(&link.number)
            || link.domain.is_some_and(|domain| query.exclude_domains.contains(&domain))
            || world.is_closed(link)
            || !usable.contains(&link.from)
            || !usable.contains(&link.to);
        let forward = Some(&link.forward).filter(|it| suits(world, query, link, link.from, it));
        let reverse = link.reverse.as_ref().filter(|it| suits(world, query, link, link.to, it));
        if excluded || query.bidirectional && (forward.is_none() || reverse.is_none()) {
            continue;
        }
        let scale = link.domain.map_or(1, |domain| world.domains[domain].metric_scale);
        for (from, to, it) in [(link.from, link.to, forward), (link.to, link.from, reverse)] {
            steps.extend(it.map(|it| {
                Step {
                    link: link.number,
                    from,
                    to,
                    domain: link.domain,
                    cost: match query.metric {
                        Metric::Te => it.metric * scale,
                        Metric::Igp => it.igp_metric * scale,
                        Metric::Delay => it.delay_us,
                        Metric::Hops => 1,
                    },
                    delay_us: it.delay_us,
                    srlgs: bits(it.srlgs.iter().map(|&srlg| srlg as usize)),
                    transit_domains: match link.domain {
                        Some(domain) => 1 << domain & !own,
                        None => Some(bits(world.domains_of(to).into_iter()))
                            .filter(|it| it & own == 0)
                            .unwrap_or(0),
                    },
                }
            }));
        }
    }
    steps
}

/// Every simple path from a source to a destination or leaf that meets the constraints, cheapest
/// first. The domain sequence is not looked at.
pub fn routes(world: &World, query: &Query) -> Vec<Route> {
    let mut leaving = vec![Vec::new(); world.nodes().last().unwrap() + 1];
    for step in usable_steps(world, query) {
        leaving[step.from].push(step);
    }
    let mut found = Vec::new();
    for &source in query.from.iter().filter(|&&source| is_usable(world, query, source)) {
        extend(&leaving, &query.to, source, &mut Vec::new(), 1 << source, &mut found);
    }
    found.retain(|route| {
        let mut ahead = route.nodes.iter();
        query.via.iter().all(|via| ahead.any(|node| node == via))
            && route.avoids_existing_path(world, query)
            && query.max_cost.is_none_or(|max| route.cost <= max)
            && query.max_hops.is_none_or(|max| route.hops() <= max)
            && query.max_delay_us.is_none_or(|max| route.delay_us <= max)
    });
    found.sort_by_key(|route| route.cost);
    found
}

fn extend(
    leaving: &[Vec<Step>],
    ends: &[NodeNo],
    source: NodeNo,
    steps: &mut Vec<Step>,
    passed: u128,
    found: &mut Vec<Route>,
) {
    let here = steps.last().map_or(source, |step| step.to);
    if ends.contains(&here) {
        found.push(Route::new(source, steps));
        if ends.len() == 1 {
            return;
        }
    }
    for &step in leaving[here].iter().filter(|step| passed & 1 << step.to == 0) {
        steps.push(step);
        extend(leaving, ends, source, steps, passed | 1 << step.to, found);
        steps.pop();
    }
}

/// Every sequence of adjacent domains that names each at most once, shortest first.
pub fn sequences(world: &World) -> Vec<Vec<DomainNo>> {
    let domains = 0..world.domains.len();
    let neighbours = |from| domains.clone().filter(|&to| world.leads_to(from, to)).collect();
    let neighbours: Vec<Vec<_>> = domains.clone().map(neighbours).collect();
    let mut all: Vec<_> = domains.map(|domain| vec![domain]).collect();
    let mut next = 0;
    while let Some(sequence) = all.get(next).cloned() {
        let onward = neighbours[sequence[sequence.len() - 1]].iter();
        let fresh = onward.filter(|domain| !sequence.contains(domain));
        all.extend(fresh.map(|&domain| [&sequence[..], &[domain]].concat()));
        next += 1;
    }
    all
}

/// The least total cost of `count` mutually diverse routes, given cheapest first.
pub fn best_disjoint(routes: &[&Route], diversity: Diversity, count: usize) -> Option<u64> {
    if count == 1 {
        return routes.first().map(|route| route.cost);
    }
    let mut best: Option<u64> = None;
    for (index, first) in routes.iter().enumerate() {
        if best.is_some_and(|best| best <= first.cost * count as u64) {
            break;
        }
        let later = routes[index + 1..].iter().copied();
        let others: Vec<_> =
            later.filter(|other| first.is_diverse_from(other, diversity)).collect();
        let total = best_disjoint(&others, diversity, count - 1).map(|rest| first.cost + rest);
        best = best.into_iter().chain(total).min();
    }
    best
}

/// The least total cost of one route of each list, such that the two are diverse.
pub fn best_pair(first: &[&Route], second: &[Route], diversity: Diversity) -> Option<u64> {
    let with = |one: &&Route| {
        second
            .iter()
            .find(|other| one.is_diverse_from(other, diversity))
            .map(|it| one.cost + it.cost)
    };
    first.iter().filter_map(with).min()
}

/// Routes from one source that enter each node by one link only.
#[derive(Clone, Default)]
pub struct Tree {
    entered_by: BTreeMap<NodeNo, LinkNo>,
    pub cost: u64,
}

impl Tree {
    /// `None` if the route would merge into the tree again after leaving it.
    pub fn with(&self, route: &Route) -> Option<Tree> {
        let merges = |step: &Step| self.entered_by.get(&step.to).is_some_and(|&it| it != step.link);
        if route.steps.iter().any(merges) {
            return None;
        }
        let mut grown = self.clone();
        for step in &route.steps {
            if grown.entered_by.insert(step.to, step.link).is_none() {
                grown.cost += step.cost;
            }
        }
        Some(grown)
    }
}

/// The least cost of a tree that takes one route from each list, each given cheapest first.
pub fn best_tree(choices: &[Vec<&Route>]) -> Option<u64> {
    fn grow(tree: &Tree, choices: &[Vec<&Route>], best: &mut u64) {
        let Some((routes, rest)) = choices.split_first() else {
            *best = tree.cost;
            return;
        };
        for route in routes {
            if route.cost >= *best {
                break;
            }
            if let Some(grown) = tree.with(route).filter(|grown| grown.cost < *best) {
                grow(&grown, rest, best);
            }
        }
    }
    let mut best = u64::MAX;
    if choices.iter().all(|routes| !routes.is_empty()) {
        grow(&Tree::default(), choices, &mut best);
    }
    (best != u64::MAX).then_some(best)
}
