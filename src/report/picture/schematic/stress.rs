//! Makes distances on the page follow distances in the graph, by the stochastic gradient descent
//! of Zheng, Pawar and Goodman ("Graph Drawing by Stochastic Gradient Descent").

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::order::Separation;
use crate::report::picture::geometry::{Point, point};
use crate::report::picture::sketch::{Sketch, Tie};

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

/// How far apart each two vertices should be; infinite where it does not matter.
pub struct Distances(Vec<Vec<f64>>);

impl Distances {
    /// With `near_only`, far vertices do not push each other apart, so a chain can be folded.
    pub fn new(sketch: &Sketch, near_only: bool) -> Self {
        let count = sketch.vertices.len();
        let mut table = vec![vec![f64::INFINITY; count]; count];
        let mut tie = |a: usize, b: usize, length: f64| {
            table[a][b] = table[a][b].min(length);
            table[b][a] = table[a][b];
        };
        (0..count).for_each(|vertex| tie(vertex, vertex, 0.0));
        for members in sketch.members.values() {
            // A domain holds together even where no link shows it: it may be confidential.
            let across = (members.len() as f64).sqrt() * 1.2;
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
                _ => 1.3,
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

    /// How badly the places of all others fit that of `vertex`.
    pub fn stress(&self, vertex: usize, spots: &[Point]) -> f64 {
        let mut sum = 0.0;
        for (&wanted, &other) in self.0[vertex].iter().zip(spots) {
            if wanted > 0.0 && wanted.is_finite() {
                let error = (other - spots[vertex]).length() / wanted - 1.0;
                sum += error * error;
            }
        }
        sum
    }

    pub fn relax(
        &self,
        spots: &mut [Point],
        separations: &[Separation],
        first_step: f64,
        random: &mut ChaCha8Rng,
    ) {
        let mut pairs: Vec<(usize, usize)> =
            (0..spots.len()).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
        pairs.retain(|&(a, b)| self.0[a][b].is_finite());
        for last in 1..pairs.len() {
            pairs.swap(last, below(last + 1, random));
        }
        let mut step = first_step;
        while step > 0.03 {
            pairs.reverse();
            for &(a, b) in &pairs {
                let (wanted, apart) = (self.0[a][b], spots[b] - spots[a]);
                let share = (step / (wanted * wanted)).min(1.0) / 2.0;
                let pull = apart.unit() * ((apart.length() - wanted) * share);
                spots[a] += pull;
                spots[b] -= pull;
            }
            enforce(separations, spots);
            step *= 0.85;
        }
        (0..10).for_each(|_| enforce(separations, spots));
    }
}

fn enforce(separations: &[Separation], spots: &mut [Point]) {
    for separation in separations {
        let push = separation.axis.step(separation.shortfall(spots) / 2.0);
        spots[separation.before] -= push;
        spots[separation.after] += push;
    }
}
