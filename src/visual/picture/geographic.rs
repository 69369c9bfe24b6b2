//! Places nodes by their coordinates, giving crowded places more of the page than a map would.

use super::geometry::{Point, Rect, point};
use super::sketch::{Sketch, Vertex};
use crate::model::Position;

/// How much of each coordinate comes from its rank among the others rather than from its value.
const EVENING: f64 = 0.55;
/// The nodes of a path keep this far apart, to leave room for their names and metrics.
const ON_PATH: f64 = 66.0;

/// `None` unless most nodes have coordinates, and these differ.
pub fn place(sketch: &Sketch) -> Option<Vec<Point>> {
    let known: Vec<Position> = sketch.vertices.iter().filter_map(|it| it.position).collect();
    if known.len() * 2 <= sketch.vertices.len() || known.iter().all(|&it| it == known[0]) {
        return None;
    }
    let project = projection(&known);
    let spots = sketch.vertices.iter().map(|vertex| vertex.position.map(&project)).collect();
    let mut spots = near_their_neighbours(sketch, spots);
    let count = spots.len() as f64;
    // A few nodes get room for all their labels, and hundreds just enough to be told apart.
    let apart = (330.0 / count.sqrt()).clamp(18.0, 76.0);
    fit(&mut spots, (count.sqrt() * 170.0).clamp(420.0, 1050.0));
    let crowding = (count / 60.0).min(1.0);
    even_out(&mut spots, EVENING * crowding);
    widen(&mut spots, 1.0 + 0.45 * crowding);
    let claim = |vertex: &Vertex| if vertex.is_on_path { apart.max(ON_PATH) } else { apart } / 2.0;
    spread(&mut spots, &sketch.vertices.iter().map(claim).collect::<Vec<_>>());
    Some(spots)
}

/// An equirectangular projection that is true at the mean latitude, and cut at the widest stretch
/// of longitude without a node, so that a network across the date line stays in one piece.
fn projection(known: &[Position]) -> impl Fn(Position) -> Point + use<> {
    let mut longitudes: Vec<f64> = known.iter().map(|it| it.lon.rem_euclid(360.0)).collect();
    longitudes.sort_by(f64::total_cmp);
    longitudes.push(longitudes[0] + 360.0);
    let gaps = longitudes.windows(2).map(|pair| (pair[1] - pair[0], (pair[0] + pair[1]) / 2.0));
    let cut = gaps.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(180.0, |(_, middle)| middle);
    let latitude = known.iter().map(|it| it.lat).sum::<f64>() / known.len() as f64;
    // Bhaskara's formula for the cosine, which unlike `cos` rounds alike on every platform.
    let narrowing = (32400.0 - 4.0 * latitude * latitude) / (32400.0 + latitude * latitude);
    move |it| point((it.lon - cut).rem_euclid(360.0) * narrowing.max(0.2), -it.lat)
}

/// Gives each node without coordinates the mean of its neighbours', or else of its domain's.
fn near_their_neighbours(sketch: &Sketch, mut spots: Vec<Option<Point>>) -> Vec<Point> {
    loop {
        let before = spots.clone();
        for (vertex, spot) in spots.iter_mut().enumerate().filter(|(_, spot)| spot.is_none()) {
            let edges = sketch.edges.iter().filter(|edge| edge.ends.contains(&vertex));
            *spot = Point::mean(edges.flat_map(|edge| edge.ends).filter_map(|end| before[end]));
        }
        if spots == before {
            break;
        }
    }
    let centre = Point::mean(spots.iter().flatten().copied()).unwrap_or_default();
    let in_its_domain = |vertex: usize| {
        let members = sketch.vertices[vertex].domains.iter().flat_map(|it| &sketch.members[it]);
        Point::mean(members.filter_map(|&member| spots[member]))
    };
    (0..spots.len()).map(|it| spots[it].or_else(|| in_its_domain(it)).unwrap_or(centre)).collect()
}

/// Scales the map into a landscape page that is `width` wide.
fn fit(spots: &mut [Point], width: f64) {
    let extent = Rect::around(spots.iter().map(|&spot| Rect::at(spot)));
    let scale = width / extent.size().x.max(extent.size().y * 1.45).max(1e-9);
    spots.iter_mut().for_each(|spot| *spot = (*spot - extent.min) * scale);
}

/// Stretches crowded bands of the map and shrinks empty ones. West stays west and north north.
fn even_out(spots: &mut [Point], share: f64) {
    let size = Rect::around(spots.iter().map(|&spot| Rect::at(spot))).size();
    let original = spots.to_vec();
    let rank = |is_before: &dyn Fn(&&Point) -> bool| {
        original.iter().filter(is_before).count() as f64 / original.len() as f64
    };
    for spot in spots {
        let by_rank = point(rank(&|it| it.x < spot.x) * size.x, rank(&|it| it.y < spot.y) * size.y);
        *spot = *spot * (1.0 - share) + by_rank * share;
    }
}

/// Stretches the map toward the shape of a slide, by at most `most`.
fn widen(spots: &mut [Point], most: f64) {
    let size = Rect::around(spots.iter().map(|&spot| Rect::at(spot))).size();
    let factor = (1.6 * size.y / size.x.max(1.0)).clamp(1.0, most);
    spots.iter_mut().for_each(|spot| spot.x *= factor);
}

/// Pushes nodes away from each other, a little at a time, until each has its radius to itself.
fn spread(spots: &mut [Point], radii: &[f64]) {
    const ROUNDS: u32 = 60;
    for round in 1..=ROUNDS {
        let share = (f64::from(round) * 2.0 / f64::from(ROUNDS)).min(1.0);
        for a in 0..spots.len() {
            for b in 0..a {
                let wanted = (radii[a] + radii[b]) * share;
                if (spots[a].x - spots[b].x).abs() >= wanted {
                    continue;
                }
                let between = spots[a] - spots[b];
                let lack = wanted - between.length();
                if lack > 0.0 {
                    // Nodes in the very same place part in directions that their numbers give.
                    let nudge = point((a % 3) as f64 - 0.9, (a % 5) as f64 - 1.9) * 0.01;
                    let push = (between + nudge).unit() * (lack / 2.0);
                    spots[a] += push;
                    spots[b] -= push;
                }
            }
        }
    }
}
