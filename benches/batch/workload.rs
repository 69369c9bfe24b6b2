//! The networks and requests that are measured, written both for pcepath and for the peers.

use std::fmt::Write;
use std::path::Path;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const NODES_IN_DOMAIN: usize = 1_000;
const LINKS_BETWEEN_NEIGHBOURS: usize = 4;
const SRLGS: u32 = 200;
const REQUESTS: usize = 20_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Load {
    /// Five link speeds and five sizes of request, so most requests see the same usable links.
    Classes,
    /// Every link has its own unreserved bandwidth, and every request its own size.
    Live,
    /// The same, and each request excludes an SRLG that about one link in 200 is in.
    Avoid,
}

#[derive(Clone, Copy)]
pub enum Shape {
    /// A domain is a ring with random chords: few hops and no small cuts.
    Random,
    /// A domain is a street grid with a fifth of its links gone, so paths are long.
    Planar,
}

struct Link {
    ends: [usize; 2],
    metric: u32,
    mbps: u32,
    /// 0 for none.
    srlg: u32,
}

struct Generator {
    load: Load,
    random: ChaCha8Rng,
}

fn name(node: usize) -> String {
    format!("d{}n{}", node / NODES_IN_DOMAIN, node % NODES_IN_DOMAIN)
}

/// Writes `topology.json` and `requests.jsonl` into `folder`, and for the peers `links.txt` and
/// `requests.txt`. The domains lie on a grid.
pub fn write(folder: &Path, load: Load, shape: Shape, domains: usize) {
    let mut generator = Generator { load, random: ChaCha8Rng::seed_from_u64(1) };
    let own: Vec<_> = (0..domains).map(|domain| generator.inside(domain, shape)).collect();
    let between = generator.between(domains);
    let domain = |(domain, links): (usize, &Vec<Link>)| {
        let nodes = (0..NODES_IN_DOMAIN).map(|node| name(domain * NODES_IN_DOMAIN + node));
        let nodes = serde_json::json!(nodes.collect::<Vec<_>>());
        format!(r#"{{"id":"d{domain}","nodes":{nodes},"links":[{}]}}"#, as_json(links))
    };
    let listed: Vec<_> = own.iter().enumerate().map(domain).collect();
    let topology =
        format!(r#"{{"domains":[{}],"links":[{}]}}"#, listed.join(","), as_json(&between));

    let mut links = format!("{}\n", domains * NODES_IN_DOMAIN);
    for Link { ends: [from, to], metric, mbps, srlg } in own.iter().flatten().chain(&between) {
        _ = writeln!(links, "{from} {to} {metric} {mbps} {srlg}");
    }
    let (mut requests, mut plain_requests) = (String::new(), String::new());
    for _ in 0..REQUESTS {
        let [from, to] = generator.two_nodes(0, domains * NODES_IN_DOMAIN);
        let (mbps, srlg) = (generator.request_size(), generator.srlg());
        let (ends, excluded) = (ends_as_json([from, to]), srlg_as_json("exclude_srlgs", srlg));
        _ = writeln!(requests, r#"{{{ends},"bandwidth":"{mbps}M"{excluded}}}"#);
        _ = writeln!(plain_requests, "{from} {to} {mbps} {srlg}");
    }
    for (file, text) in [
        ("topology.json", topology),
        ("requests.jsonl", requests),
        ("links.txt", links),
        ("requests.txt", plain_requests),
    ] {
        crate::support::write(folder, file, text);
    }
}

fn ends_as_json([from, to]: [usize; 2]) -> String {
    format!(r#""from":"{}","to":"{}""#, name(from), name(to))
}

fn srlg_as_json(key: &str, srlg: u32) -> String {
    if srlg == 0 { String::new() } else { format!(r#","{key}":[{srlg}]"#) }
}

fn as_json(links: &[Link]) -> String {
    let link = |&Link { ends, metric, mbps, srlg }: &Link| {
        let (ends, srlgs) = (ends_as_json(ends), srlg_as_json("srlgs", srlg));
        format!(r#"{{{ends},"metric":{metric},"bandwidth":"{mbps}M"{srlgs}}}"#)
    };
    links.iter().map(link).collect::<Vec<_>>().join(",")
}

impl Generator {
    fn inside(&mut self, domain: usize, shape: Shape) -> Vec<Link> {
        let (first, count) = (domain * NODES_IN_DOMAIN, NODES_IN_DOMAIN);
        let ends: Vec<_> = match shape {
            Shape::Random => {
                let ring = (0..count).map(|node| [first + node, first + (node + 1) % count]);
                ring.chain((0..count * 3 / 2).map(|_| self.two_nodes(first, count))).collect()
            }
            Shape::Planar => grid(count, count.isqrt())
                .filter(|_| self.random.random_bool(0.8))
                .map(|ends| ends.map(|node| first + node))
                .collect(),
        };
        ends.into_iter().map(|ends| self.link(ends)).collect()
    }

    fn between(&mut self, domains: usize) -> Vec<Link> {
        let mut links = Vec::new();
        for neighbours in grid(domains, (domains - 1).isqrt() + 1) {
            for _ in 0..LINKS_BETWEEN_NEIGHBOURS {
                let any_node = |domain| {
                    domain * NODES_IN_DOMAIN + self.random.random_range(0..NODES_IN_DOMAIN)
                };
                let ends = neighbours.map(any_node);
                links.push(self.link(ends));
            }
        }
        links
    }

    fn two_nodes(&mut self, first: usize, count: usize) -> [usize; 2] {
        let one = self.random.random_range(0..count);
        [first + one, first + (one + self.random.random_range(1..count)) % count]
    }

    fn link(&mut self, ends: [usize; 2]) -> Link {
        let speed = 1_000 * self.one_of(&[1, 10, 40, 100, 100, 100, 400, 400]);
        let mbps = match self.load {
            Load::Classes => speed,
            Load::Live | Load::Avoid => self.random.random_range(speed / 5..=speed),
        };
        Link { ends, metric: self.random.random_range(1..=100), mbps, srlg: self.srlg() }
    }

    /// In Mbit/s.
    fn request_size(&mut self) -> u32 {
        match self.load {
            Load::Classes => 1_000 * self.one_of(&[1, 2, 5, 10, 25]),
            Load::Live | Load::Avoid => {
                (10.0 * 1_000_f64.powf(self.random.random())).round() as u32
            }
        }
    }

    fn srlg(&mut self) -> u32 {
        if self.load == Load::Avoid { self.random.random_range(1..=SRLGS) } else { 0 }
    }

    fn one_of(&mut self, values: &[u32]) -> u32 {
        *values.choose(&mut self.random).expect("some values")
    }
}

/// The neighbours among `count` places that lie in rows of `width`.
fn grid(count: usize, width: usize) -> impl Iterator<Item = [usize; 2]> {
    let onward = move |place: usize| {
        let right = Some(place + 1).filter(|right| right % width != 0);
        right.into_iter().chain([place + width]).map(move |other| [place, other])
    };
    (0..count).flat_map(onward).filter(move |&[_, other]| other < count)
}
