//! Places nodes that have no coordinates, as a textbook would: on a grid, each domain in a box of
//! its own, and the path running from left to right.
//!
//! [`stress`] finds the rough shape, [`order`] decides which domain lies on which side of which,
//! and [`grid`] tidies the result. Lengths here are in links until [`to_pixels`].

mod flow;
mod grid;
mod order;
mod stress;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::order::{Axis, Chain, Separation};
use super::geometry::{Point, point};
use super::regions::{Arrangement, PADDING, TITLE_ROOM};
use super::sketch::Sketch;

/// How much room things need, in pixels.
pub struct Spacing<'a> {
    /// Of each vertex.
    pub sizes: &'a [Point],
    /// The least distance between two columns, and between two rows.
    pub pitch: Point,
    /// The least length of each edge that leaves room for its metric.
    pub edge_room: &'a [f64],
    /// What a region adds on each side for the names of its nodes.
    pub side_room: f64,
}

/// What a good arrangement satisfies.
struct Wishes<'a> {
    distances: &'a stress::Distances,
    leans: &'a [flow::Lean],
    separations: Vec<Separation>,
}

pub fn place(sketch: &Sketch, spacing: &Spacing) -> (Vec<Point>, Arrangement) {
    let chain = Chain::find(sketch);
    let is_folded = chain.as_ref().is_some_and(Chain::is_folded);
    let distances = stress::Distances::new(sketch, chain.as_ref());
    let leans = if is_folded { Vec::new() } else { flow::leans(sketch, &distances) };
    let size = sketch.vertices.len() + sketch.edges.len();
    let attempt = |seed| {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut spots = stress::scatter(sketch.vertices.len(), random);
        let mut wishes = Wishes { distances: &distances, leans: &leans, separations: Vec::new() };
        if let Some(chain) = &chain {
            wishes.separations = chain.arrange(sketch, &mut spots);
            stress::relax(&wishes, &mut spots, stress::FROM_SCRATCH, random);
        } else {
            stress::relax(&wishes, &mut spots, stress::FROM_SCRATCH, random);
            if leans.is_empty() {
                order::lay_flat(&mut spots);
            }
            wishes.separations = order::as_they_lie(sketch, &spots);
            stress::relax(&wishes, &mut spots, stress::GENTLY, random);
        }
        let flaws = grid::tidy(sketch, &wishes, &mut spots, random);
        (flaws, spots, wishes.separations)
    };
    // Small pictures are looked at most closely, and are the cheapest to try again.
    let attempts = (400 / size.max(1)).clamp(1, 6) as u64;
    let best = (0..attempts).map(attempt).min_by(|a, b| a.0.total_cmp(&b.0));
    let (_, mut spots, mut separations) = best.unwrap_or_default();
    if !is_folded {
        order::put_first_on_top(&mut spots, &mut separations);
    }
    let arrangement = match chain {
        Some(_) if is_folded => Arrangement::Folded,
        Some(_) => Arrangement::Row,
        None => Arrangement::Grid,
    };
    (to_pixels(sketch, &spots, &separations, spacing), arrangement)
}

/// Makes each column and row as wide as what stands in it needs.
fn to_pixels(
    sketch: &Sketch,
    spots: &[Point],
    separations: &[Separation],
    spacing: &Spacing,
) -> Vec<Point> {
    let between_regions = point(30.0 + 2.0 * spacing.side_room, 26.0 + TITLE_ROOM);
    let along = |axis: Axis| {
        let bulk = |a: usize, b: usize| axis.of(spacing.sizes[a] + spacing.sizes[b]) / 2.0;
        let mut needs: Vec<(usize, usize, f64)> = Vec::new();
        for it in separations.iter().filter(|it| it.axis == axis) {
            let between = if it.is_across {
                axis.of(between_regions) + PADDING
            } else {
                20.0 + spacing.side_room
            };
            let title = if axis == Axis::Y && !it.is_across { TITLE_ROOM } else { 0.0 };
            needs.push((
                it.before,
                it.after,
                bulk(it.before, it.after) + PADDING + between + title,
            ));
        }
        if axis == Axis::X {
            for (edge, room) in sketch.edges.iter().zip(spacing.edge_room) {
                let [a, b] = edge.ends;
                needs.extend([(a, b, bulk(a, b) + room), (b, a, bulk(a, b) + room)]);
            }
            for a in 0..spots.len() {
                let level = (0..spots.len()).filter(|&b| (spots[a].y - spots[b].y).abs() < 1.0);
                needs.extend(level.map(|b| (a, b, bulk(a, b) + 16.0)));
            }
        }
        let lines: Vec<f64> = spots.iter().map(|&spot| axis.of(spot)).collect();
        stretch(&lines, axis.of(spacing.pitch), needs)
    };
    along(Axis::X).into_iter().zip(along(Axis::Y)).map(|(x, y)| point(x, y)).collect()
}

/// Maps each vertex's grid line to pixels. A need says how far one vertex must lie beyond another.
fn stretch(lines: &[f64], pitch: f64, mut needs: Vec<(usize, usize, f64)>) -> Vec<f64> {
    let mut distinct = lines.to_vec();
    distinct.sort_by(f64::total_cmp);
    distinct.dedup();
    let rank = |vertex: usize| distinct.partition_point(|&line| line < lines[vertex]);
    let ranks: Vec<usize> = (0..lines.len()).map(rank).collect();
    needs.retain(|&(before, after, _)| ranks[before] < ranks[after]);
    needs.sort_by_key(|&(_, after, _)| ranks[after]);
    let mut needs = needs.into_iter().peekable();
    let mut pixels = vec![0.0; distinct.len()];
    for line in 1..distinct.len() {
        pixels[line] = pixels[line - 1] + (distinct[line] - distinct[line - 1]).min(1.0) * pitch;
        while let Some((before, _, need)) = needs.next_if(|&(_, after, _)| ranks[after] == line) {
            pixels[line] = f64::max(pixels[line], (pixels[ranks[before]] + need).ceil());
        }
    }
    ranks.into_iter().map(|rank| pixels[rank]).collect()
}
