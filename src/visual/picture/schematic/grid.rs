//! Snaps vertices to a grid of whole columns and half rows, then moves them one at a time to
//! where fewer links cross, slant or run over a node.

use rand_chacha::ChaCha8Rng;

use super::Wishes;
use super::flow::Lean;
use super::order::Separation;
use super::stress::{Distances, below};
use crate::visual::picture::geometry::{Point, point, segments_cross};
use crate::visual::picture::sketch::Sketch;

// What each flaw costs, against a stress of 1 for a link of twice its length.
const COLLISION: f64 = 60.0;
const OUT_OF_REGION: f64 = 25.0;
const LINK_OVER_NODE: f64 = 4.0;
const CROSSING: f64 = 1.2;
const AGAINST_FLOW: f64 = 1.0;
const SLANT: f64 = 0.3;

/// Returns what the remaining flaws cost.
pub fn tidy(sketch: &Sketch, wishes: &Wishes, spots: &mut [Point], random: &mut ChaCha8Rng) -> f64 {
    let judge = Judge::new(sketch, wishes);
    for spot in spots.iter_mut() {
        *spot = point((spot.x + 0.5).floor(), (spot.y * 2.0 + 0.5).floor() / 2.0);
    }
    part_collisions(spots);
    let size = spots.len() + judge.edges.len();
    let rounds = (3000 / size.max(1)).clamp(8, 40);
    for round in 0..rounds {
        // Early on a slightly worse place is taken too, to get out of dead ends.
        let slack = (0.5 - f64::from(round as u32) / f64::from(rounds as u32) * 0.8).max(0.0);
        for vertex in 0..spots.len() {
            judge.improve(vertex, spots, slack, random);
        }
    }
    part_collisions(spots);
    (0..spots.len()).map(|vertex| judge.flaws(vertex, spots)).sum()
}

struct Judge<'a> {
    distances: &'a Distances,
    leans: Vec<Vec<Lean>>,
    /// Parallel edges count once.
    edges: Vec<[usize; 2]>,
    neighbours: Vec<Vec<usize>>,
    separations: Vec<Vec<Separation>>,
}

impl<'a> Judge<'a> {
    fn new(sketch: &Sketch, wishes: &'a Wishes) -> Self {
        let ordered = |[a, b]: [usize; 2]| [a.min(b), a.max(b)];
        let mut edges: Vec<_> = sketch.edges.iter().map(|edge| ordered(edge.ends)).collect();
        edges.sort_unstable();
        edges.dedup();
        let mut neighbours = vec![Vec::new(); sketch.vertices.len()];
        for &[a, b] in &edges {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        let mut separations = vec![Vec::new(); sketch.vertices.len()];
        for &separation in &wishes.separations {
            separations[separation.before].push(separation);
            separations[separation.after].push(separation);
        }
        let mut leans = vec![Vec::new(); sketch.vertices.len()];
        for &lean in wishes.leans {
            leans[lean.from].push(lean);
            leans[lean.to].push(lean);
        }
        Self { distances: wishes.distances, leans, edges, neighbours, separations }
    }

    /// Tries a few nearby places for `vertex`, swapping with whatever stands there.
    fn improve(&self, vertex: usize, spots: &mut [Point], slack: f64, random: &mut ChaCha8Rng) {
        let mut present = self.flaws(vertex, spots);
        for _ in 0..4 {
            let home = spots[vertex];
            let reach = 1 + below(2, random) * below(2, random);
            let mut offset = |most: usize| below(2 * most + 1, random) as f64 - most as f64;
            let target = home + point(offset(reach), offset(2 * reach) / 2.0);
            let other = spots.iter().position(|&spot| spot == target);
            if target == home {
                continue;
            }
            let of_other = |spots: &[Point]| other.map_or(0.0, |other| self.flaws(other, spots));
            let put = |spots: &mut [Point], own: Point, others: Point| {
                spots[vertex] = own;
                other.into_iter().for_each(|other| spots[other] = others);
            };
            let bar = present + of_other(spots) + slack;
            put(spots, target, home);
            // Most moves fail on the cheap tests, and are spared the count of crossings.
            let mut moved = self.misplacement(vertex, spots);
            if moved < bar {
                moved += self.tangle(vertex, spots);
            }
            if moved < bar && moved + of_other(spots) < bar {
                present = moved;
            } else {
                put(spots, home, target);
            }
        }
    }

    fn flaws(&self, vertex: usize, spots: &[Point]) -> f64 {
        self.misplacement(vertex, spots) + self.tangle(vertex, spots)
    }

    fn misplacement(&self, vertex: usize, spots: &[Point]) -> f64 {
        let collisions = spots.iter().filter(|&&other| collide(other, spots[vertex])).count() - 1;
        let shortfall: f64 = self.separations[vertex].iter().map(|it| it.shortfall(spots)).sum();
        let against: f64 =
            self.leans[vertex].iter().map(|it| it.strength * it.shortfall(spots)).sum();
        self.distances.stress(vertex, spots)
            + COLLISION * collisions as f64
            + OUT_OF_REGION * shortfall
            + AGAINST_FLOW * against
    }

    fn tangle(&self, vertex: usize, spots: &[Point]) -> f64 {
        let here = spots[vertex];
        let mut sum = 0.0;
        for &[a, b] in self.edges.iter().filter(|ends| ends[0] != vertex && ends[1] != vertex) {
            let edge = [spots[a], spots[b]];
            if runs_over(edge, here) {
                sum += LINK_OVER_NODE;
            }
            for &neighbour in &self.neighbours[vertex] {
                let own = [here, spots[neighbour]];
                if !are_clear(own, edge) && segments_cross(own, edge) {
                    sum += CROSSING;
                }
            }
        }
        for &neighbour in &self.neighbours[vertex] {
            let there = spots[neighbour];
            if here.x != there.x && here.y != there.y {
                sum += SLANT;
            }
            for (other, &spot) in spots.iter().enumerate() {
                if other != vertex && other != neighbour && runs_over([here, there], spot) {
                    sum += LINK_OVER_NODE;
                }
            }
        }
        sum
    }
}

/// Where two vertices are in one place, opens a new row for one of them.
fn part_collisions(spots: &mut [Point]) {
    for vertex in 0..spots.len() {
        while let Some(other) = (0..vertex).find(|&other| collide(spots[other], spots[vertex])) {
            let lower = if spots[vertex].y < spots[other].y { other } else { vertex };
            let row = spots[lower].y;
            spots.iter_mut().filter(|spot| spot.y > row).for_each(|spot| spot.y += 0.5);
            spots[lower].y += 0.5;
        }
    }
}

fn collide(a: Point, b: Point) -> bool {
    a.x == b.x && (a.y - b.y).abs() < 1.0
}

/// A quick test that two segments lie in different columns.
fn are_clear([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    (a.x < c.x && a.x < d.x && b.x < c.x && b.x < d.x)
        || (a.x > c.x && a.x > d.x && b.x > c.x && b.x > d.x)
}

fn runs_over(edge: [Point; 2], spot: Point) -> bool {
    !are_clear(edge, [spot, spot]) && spot.distance_to_segment(edge[0], edge[1]) < 0.34
}
