//! Small random networks, awkward on purpose.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::*;

pub const COLORS: [&str; 3] = ["red", "blue", "gold"];
pub const GIGABIT: u64 = 1_000_000_000;

/// Which domains are neighbours.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Layout {
    Chain,
    Tree,
    Mesh,
}

/// How neighbours are joined.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Joints {
    /// ASes.
    Links,
    /// Areas.
    Abrs,
    /// ASes made of areas.
    Mixed,
    /// The same, and some nodes lie in a further domain, near or far.
    Tangled,
}

pub fn pick<T: Clone>(random: &mut Random, choices: &[T]) -> T {
    choices.choose(random).unwrap().clone()
}

/// Up to `count` of `choices`, in random order.
pub fn some_of<T: Clone>(random: &mut Random, choices: &[T], count: usize) -> Vec<T> {
    let mut shuffled = choices.to_vec();
    shuffled.shuffle(random);
    shuffled.truncate(count);
    shuffled
}

pub fn any_world(random: &mut Random) -> World {
    let layout = pick(random, &[Layout::Chain, Layout::Mesh]);
    let joints = pick(random, &[Joints::Links, Joints::Abrs, Joints::Mixed, Joints::Tangled]);
    world(random, layout, joints)
}

pub fn world(random: &mut Random, layout: Layout, joints: Joints) -> World {
    let count = match layout {
        Layout::Chain => pick(random, &[1, 2, 2, 3, 3, 3, 4, 4, 5]),
        Layout::Tree | Layout::Mesh => pick(random, &[3, 3, 4, 4, 5]),
    };
    let mut world = World {
        domains: (0..count).map(|number| empty_domain(random, number)).collect(),
        pces: pces(random, count),
        latency_us: pick(random, &[0, 100, 1000, 1000, 5000]),
        ..World::default()
    };

    // The brute force pays for every cycle, so more neighbours get fewer ways to each.
    let neighbours = neighbours(random, layout, count);
    let widths: &[usize] = if neighbours.len() <= 3 { &[1, 2, 2, 3, 3] } else { &[1, 2, 2] };
    let (by_abrs, by_links): (Vec<_>, Vec<_>) =
        neighbours.into_iter().partition(|_| match joints {
            Joints::Links => false,
            Joints::Abrs => true,
            Joints::Mixed | Joints::Tangled => random.random_bool(0.6),
        });
    for domain in 0..count {
        let has_abrs = by_abrs.iter().any(|pair| pair.contains(&domain));
        let most = if has_abrs { 2 } else { 4 } + if count <= 2 { 3 } else { 0 };
        for _ in 0..random.random_range(most / 2..=most) {
            world.add_node(&[domain]);
        }
    }
    for pair in by_abrs {
        for _ in 0..pick(random, widths) {
            world.add_node(&pair);
        }
    }
    if joints == Joints::Tangled {
        for node in some_of(random, &world.nodes(), 2) {
            let domain = random.random_range(0..count);
            if !world.holds(domain, node) {
                world.domains[domain].nodes.push(node);
            }
        }
    }
    world.number_ases();

    let metrics: &[u64] = pick(random, &[&[0, 1, 1, 2, 3, 5, 8, 13], &[0, 0, 1, 1, 2], &[1, 2, 9]]);
    for domain in 0..count {
        world.wire_domain(random, domain, metrics);
    }
    for pair in by_links {
        for _ in 0..pick(random, widths) {
            let [from, to] = pair.map(|domain| pick(random, &world.domains[domain].nodes));
            if !world.domains_of(from).iter().any(|&domain| world.holds(domain, to)) {
                world.add_link(random, [from, to], None, metrics);
            }
        }
    }
    world
}

/// A short chain with room for three disjoint paths, and with many SRLGs that span domains.
pub fn dense_world(random: &mut Random) -> World {
    let count = pick(random, &[2, 3, 3, 4]);
    let mut world = World {
        domains: (0..count).map(|number| empty_domain(random, number)).collect(),
        pces: pces(random, count),
        latency_us: pick(random, &[0, 1000]),
        ..World::default()
    };
    let width = if count == 4 { 2 } else { 3 };
    let by_abrs: Vec<bool> = (1..count).map(|_| random.random()).collect();
    for domain in 0..count {
        let is_joined = |next: usize| (1..count).contains(&next) && by_abrs[next - 1];
        let is_end = domain == 0 || domain == count - 1;
        let own =
            if is_joined(domain) || is_joined(domain + 1) { usize::from(is_end) } else { width };
        (0..own).for_each(|_| world.add_node(&[domain]));
        if is_joined(domain + 1) {
            (0..width).for_each(|_| world.add_node(&[domain, domain + 1]));
        }
    }
    if random.random_bool(0.3) {
        let (node, domain) = (pick(random, &world.nodes()), random.random_range(0..count));
        if !world.holds(domain, node) {
            world.domains[domain].nodes.push(node);
        }
    }
    world.number_ases();

    let metrics: &[u64] = pick(random, &[&[0, 1, 1, 2, 3, 5, 8], &[1, 2, 9]]);
    for domain in 0..count {
        let nodes = some_of(random, &world.domains[domain].nodes, usize::MAX);
        // One node that reaches all the others, and a ring's worth of further links.
        for &other in &nodes[1..] {
            world.add_link(random, [nodes[0], other], Some(domain), metrics);
        }
        for _ in 0..3 {
            let [from, to] = some_of(random, &nodes, 2)[..] else { break };
            world.add_link(random, [from, to], Some(domain), metrics);
        }
    }
    for next in (1..count).filter(|&next| !by_abrs[next - 1]) {
        let [froms, tos] = [next - 1, next].map(|it| some_of(random, &world.domains[it].nodes, 3));
        for index in 0..=width {
            let (from, to) = (froms[index % froms.len()], tos[index % tos.len()]);
            if !world.domains_of(from).iter().any(|&domain| world.holds(domain, to)) {
                world.add_link(random, [from, to], None, metrics);
            }
        }
    }
    for link in &mut world.links {
        link.forward.srlgs.extend(random.random_bool(0.15).then(|| random.random_range(6..8)));
        // Few groups, so that each spans domains and the trees stay small.
        for attributes in std::iter::once(&mut link.forward).chain(&mut link.reverse) {
            attributes.srlgs = Vec::from_iter(attributes.srlgs.last().map(|srlg| 1 + srlg % 2));
        }
    }
    world
}

fn empty_domain(random: &mut Random, number: DomainNo) -> Domain {
    Domain {
        asn: 65001 + number,
        metric_scale: pick(random, &[1, 1, 1, 2, 3]),
        color_map: random
            .random_bool(0.3)
            .then(|| pick(random, &[("red", "blue"), ("gold", "red")])),
        ..Domain::default()
    }
}

fn neighbours(random: &mut Random, layout: Layout, count: usize) -> Vec<[DomainNo; 2]> {
    let mut before = |domain| match layout {
        Layout::Chain => domain - 1,
        Layout::Tree | Layout::Mesh => random.random_range(0..domain),
    };
    let mut pairs: Vec<_> = (1..count).map(|domain| [before(domain), domain]).collect();
    if layout == Layout::Mesh {
        let all = (0..count).flat_map(|to| (0..to).map(move |from| [from, to]));
        let unused: Vec<_> = all.filter(|pair| !pairs.contains(pair)).collect();
        let extra = random.random_range(1..=2);
        pairs.extend(some_of(random, &unused, extra));
    }
    pairs
}

/// Mostly one PCE for each domain; otherwise some serve several, next to each other or not.
fn pces(random: &mut Random, domains: usize) -> Vec<Pce> {
    let sharing = random.random_bool(0.35);
    let mut pces: Vec<Pce> = Vec::new();
    for domain in 0..domains {
        if sharing && domain > 0 && random.random_bool(0.5) {
            let pce = random.random_range(0..pces.len());
            pces[pce].domains.push(domain);
        } else {
            let processing = pick(random, &["0", "100us", "1ms", "1ms", "2ms", "5ms", "20ms"]);
            let settings = Settings::from_iter([("processing".into(), processing.into())]);
            pces.push(Pce { domains: vec![domain], settings });
        }
    }
    pces
}

fn attributes(random: &mut Random, metrics: &[u64], limited: bool) -> Attributes {
    Attributes {
        metric: pick(random, metrics),
        igp_metric: pick(random, metrics),
        delay_us: pick(random, &[0, 1, 100, 250, 1000, 1500, 4000]),
        bandwidth: limited.then(|| pick(random, &[1, 2, 4, 4, 10, 10, 10]) * GIGABIT),
        colors: (COLORS.into_iter().zip([0.85, 0.6, 0.15]))
            .filter_map(|(color, share)| random.random_bool(share).then_some(color))
            .collect(),
        srlgs: (1..=5).filter(|_| random.random_bool(0.08)).collect(),
    }
}

impl World {
    /// Joins three nodes by a LAN, in each of up to two domains.
    pub fn with_lans(mut self, random: &mut Random) -> Self {
        for domain in some_of(random, &Vec::from_iter(0..self.domains.len()), 2) {
            let nodes = some_of(random, &self.domains[domain].nodes, 3);
            if nodes.len() == 3 {
                let members =
                    nodes.into_iter().map(|it| (it, attributes(random, &[1, 2, 5], true)));
                let number = self.links.len() + self.lans.len();
                self.lans.push(Lan { number, domain, members: members.collect() });
            }
        }
        self
    }

    fn add_node(&mut self, domains: &[DomainNo]) {
        let node = self.nodes().len();
        for &domain in domains {
            self.domains[domain].nodes.push(node);
        }
    }

    /// Domains that share a node must be of one AS.
    fn number_ases(&mut self) {
        for node in self.nodes() {
            let asns: Vec<_> =
                self.domains_of(node).iter().map(|&it| self.domains[it].asn).collect();
            for domain in self.domains.iter_mut().filter(|domain| asns.contains(&domain.asn)) {
                domain.asn = asns[0];
            }
        }
    }

    /// Nearly always connected, with a few more links that may be parallel to others.
    fn wire_domain(&mut self, random: &mut Random, domain: DomainNo, metrics: &[u64]) {
        let nodes = some_of(random, &self.domains[domain].nodes, usize::MAX);
        for index in 1..nodes.len() {
            if random.random_bool(0.96) {
                let ends = [pick(random, &nodes[..index]), nodes[index]];
                self.add_link(random, ends, Some(domain), metrics);
            }
        }
        for _ in 0..random.random_range(1..=(7 / self.domains.len())) {
            if let [from, to] = some_of(random, &nodes, 2)[..] {
                self.add_link(random, [from, to], Some(domain), metrics);
            }
        }
    }

    fn add_link(
        &mut self,
        random: &mut Random,
        mut ends: [NodeNo; 2],
        domain: Option<DomainNo>,
        metrics: &[u64],
    ) {
        ends.shuffle(random);
        let limited = random.random_bool(0.8);
        let forward = attributes(random, metrics, limited);
        let reverse = match random.random_range(0..100) {
            0..8 => None,
            8..35 => Some(attributes(random, metrics, limited)),
            _ => Some(forward.clone()),
        };
        let [from, to] = ends;
        self.links.push(Link { number: self.links.len(), from, to, domain, forward, reverse });
    }
}
