//! Places nodes that have no coordinates, as a textbook would: on a grid, each domain in a box of
//! its own, and the path running from left to right.
//!
//! [`stress`] finds the rough shape, [`order`] decides which domain lies on which side of which,
//! and [`grid`] tidies the result. Lengths here are in links until [`to_pixels`].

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
}

pub fn place(sketch: &Sketch, spacing: &Spacing) -> (Vec<Point>, Arrangement) {
    let chain = Chain::find(sketch);
    let is_folded = chain.as_ref().is_some_and(Chain::is_folded);
    let distances = stress::Distances::new(sketch, is_folded);
    let size = sketch.vertices.len() + sketch.edges.len();
    let attempt = |seed| {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut spots = stress::scatter(sketch.vertices.len(), random);
        let separations = match &chain {
            Some(chain) => chain.arrange(sketch, &mut spots),
            None => {
                distances.relax(&mut spots, &[], stress::FROM_SCRATCH, random);
                order::turn_to_read(sketch, &mut spots);
                order::as_they_lie(sketch, &spots)
            }
        };
        let step = if chain.is_some() { stress::FROM_SCRATCH } else { stress::GENTLY };
        distances.relax(&mut spots, &separations, step, random);
        let spine = if is_folded { &[] } else { &sketch.spine[..] };
        let flaws = grid::tidy(sketch, &distances, &separations, spine, &mut spots, random);
        (flaws, spots, separations)
    };
    // Small pictures are looked at most closely, and are the cheapest to try again.
    let attempts = (400 / size.max(1)).clamp(1, 6) as u64;
    let best = (0..attempts).map(attempt).min_by(|a, b| a.0.total_cmp(&b.0));
    let (_, spots, separations) = best.unwrap_or_default();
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
    const BETWEEN_REGIONS: Point = point(30.0, 26.0 + TITLE_ROOM);
    let along = |axis: Axis| {
        let bulk = |a: usize, b: usize| axis.of(spacing.sizes[a] + spacing.sizes[b]) / 2.0;
        let mut needs: Vec<(usize, usize, f64)> = Vec::new();
        for it in separations.iter().filter(|it| it.axis == axis) {
            let between = if it.is_across { axis.of(BETWEEN_REGIONS) + PADDING } else { 12.0 };
            let title = if axis == Axis::Y && !it.is_across { TITLE_ROOM / 2.0 } else { 0.0 };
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
