//! Makes distances on the page follow distances in the graph, by the stochastic gradient descent
//! of Zheng, Pawar and Goodman ("Graph Drawing by Stochastic Gradient Descent").

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::Wishes;
use super::order::{Chain, Separation};
use crate::visual::picture::geometry::{Point, point};
use crate::visual::picture::sketch::{Sketch, Tie};

/// First step sizes: one that can move anything anywhere, and one that keeps the shape.
pub const FROM_SCRATCH: f64 = 40.0;
pub const GENTLY: f64 = 1.5;

/// A number below `bound`. The generator's raw output is used, as only that is fixed for good.
pub fn below(bound: usize, random: &mut ChaCha8Rng) -> usize {
    random.next_u32() as usize % bound
}

pub fn scatter(count: usize, random: &mut ChaCha8Rng) -> Vec<Point> {
    let mut coordinate = || below(1000, random) as f64 / 1000.0;
    (0..count).map(|_| point(coordinate(), coordinate())).collect()
}

/// Height counts for more than width, which flattens a picture to suit a slide.
fn felt(apart: Point) -> f64 {
    (apart.x * apart.x + 1.7 * apart.y * apart.y).sqrt()
}

/// How far apart each two vertices should be; infinite where it does not matter.
pub struct Distances(Vec<Vec<f64>>);

impl Distances {
    pub fn new(sketch: &Sketch, chain: Option<&Chain>) -> Self {
        // A chain can be folded only if far vertices do not push each other apart.
        let near_only = chain.is_some_and(Chain::is_folded);
        // In a mesh, large domains need long links between them to keep out of each other's way.
        let average = sketch.vertices.len() as f64 / sketch.members.len().max(1) as f64;
        let between_domains = if chain.is_some() { 1.3 } else { (average * 0.35).clamp(1.3, 3.5) };
        let count = sketch.vertices.len();
        let mut table = vec![vec![f64::INFINITY; count]; count];
        let mut tie = |a: usize, b: usize, length: f64| {
            table[a][b] = table[a][b].min(length);
            table[b][a] = table[a][b];
        };
        (0..count).for_each(|vertex| tie(vertex, vertex, 0.0));
        for members in sketch.members.values() {
            // A domain holds together even where no link shows it: it may be confidential.
            let across = (members.len() as f64).sqrt() * if near_only { 1.4 } else { 1.2 };
            for &a in members {
                members.iter().for_each(|&b| tie(a, b, across.max(2.0)));
            }
        }
        for edge in &sketch.edges {
            let [a, b] = edge.ends.map(|end| &sketch.vertices[end].domains);
            let is_inside = a.is_empty() || a.iter().any(|domain| b.contains(domain));
            let length = match edge.tie {
                Tie::Gap => 1.5,
                _ if is_inside => 1.0,
                _ => between_domains,
            };
            tie(edge.ends[0], edge.ends[1], length);
        }
        for via in 0..count {
            let from_via = table[via].clone();
            for row in table.iter_mut().filter(|row| row[via].is_finite()) {
                let to_via = row[via];
                row.iter_mut().zip(&from_via).for_each(|(it, rest)| *it = it.min(to_via + rest));
            }
        }
        let widest = table.iter().flatten().filter(|it| it.is_finite()).fold(1.0, |a, &b| b.max(a));
        for distance in table.iter_mut().flatten() {
            if near_only && *distance > 3.5 {
                *distance = f64::INFINITY;
            } else if distance.is_infinite() {
                *distance = widest * 0.7 + 1.0;
            }
        }
        Self(table)
    }

    pub fn between(&self, a: usize, b: usize) -> f64 {
        self.0[a][b]
    }

    /// How badly the places of all others fit that of `vertex`.
    pub fn stress(&self, vertex: usize, spots: &[Point]) -> f64 {
        let mut sum = 0.0;
        for (&wanted, &other) in self.0[vertex].iter().zip(spots) {
            if wanted > 0.0 && wanted.is_finite() {
                let error = felt(other - spots[vertex]) / wanted - 1.0;
                sum += error * error;
            }
        }
        sum
    }
}

pub fn relax(wishes: &Wishes, spots: &mut [Point], first_step: f64, random: &mut ChaCha8Rng) {
    let mut pairs: Vec<(usize, usize, f64)> = (0..spots.len())
        .flat_map(|a| (0..a).map(move |b| (a, b, wishes.distances.between(a, b))))
        .filter(|(_, _, wanted)| wanted.is_finite())
        .collect();
    for last in 1..pairs.len() {
        pairs.swap(last, below(last + 1, random));
    }
    let mut step = first_step;
    while step > 0.03 {
        pairs.reverse();
        for &(a, b, wanted) in &pairs {
            let apart = spots[b] - spots[a];
            let share = (step / (wanted * wanted)).min(1.0) / 2.0;
            let pull = apart * ((1.0 - wanted / felt(apart).max(0.01)) * share);
            spots[a] += pull;
            spots[b] -= pull;
        }
        for lean in wishes.leans {
            let push = lean.shortfall(spots) * (2.0 * step * lean.strength).min(1.0) / 2.0;
            spots[lean.from].x -= push;
            spots[lean.to].x += push;
        }
        enforce(&wishes.separations, spots);
        step *= 0.85;
    }
    (0..10).for_each(|_| enforce(&wishes.separations, spots));
}

fn enforce(separations: &[Separation], spots: &mut [Point]) {
    for separation in separations {
        let push = separation.axis.step(separation.shortfall(spots) / 2.0);
        spots[separation.before] -= push;
        spots[separation.after] += push;
    }
}
