//! Which links should point rightward. Think of the links as resistors, with a voltage between
//! the source and the destination: a link that carries much current lies along the way, and one
//! that carries none is a rung or a spur.

use super::stress::Distances;
use crate::visual::picture::disclosure::Role;
use crate::visual::picture::geometry::Point;
use crate::visual::picture::sketch::Sketch;

/// `to` should lie a column to the right of `from`.
#[derive(Clone, Copy)]
pub struct Lean {
    pub from: usize,
    pub to: usize,
    /// From 0 to 1, or more along the path of a thinned picture.
    pub strength: f64,
}

impl Lean {
    pub fn shortfall(&self, spots: &[Point]) -> f64 {
        (spots[self.from].x + 1.0 - spots[self.to].x).max(0.0)
    }
}

pub fn leans(sketch: &Sketch, distances: &Distances) -> Vec<Lean> {
    let Some((&source, sinks)) = sketch.poles.split_first() else { return Vec::new() };
    let wires = wires(sketch);
    let mut neighbours = vec![Vec::new(); sketch.vertices.len()];
    for &[a, b] in &wires {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    // Distances give a close first guess, which averaging over neighbours then refines.
    let guess = |vertex: usize| {
        let behind = distances.between(source, vertex);
        let ahead = sinks.iter().map(|&it| distances.between(it, vertex)).fold(1e9, f64::min);
        behind / (behind + ahead).max(1e-9)
    };
    let mut volts: Vec<f64> = (0..neighbours.len()).map(guess).collect();
    for _ in 0..100 {
        for (vertex, others) in neighbours.iter().enumerate() {
            if !others.is_empty() && !sketch.poles.contains(&vertex) {
                volts[vertex] =
                    others.iter().map(|&it| volts[it]).sum::<f64>() / others.len() as f64;
            }
        }
    }
    let current = |&[a, b]: &[usize; 2]| f64::abs(volts[a] - volts[b]);
    let greatest = wires.iter().map(current).fold(1e-9, f64::max);
    let lean = |wire: &[usize; 2]| {
        let [from, to] = if volts[wire[0]] < volts[wire[1]] { *wire } else { [wire[1], wire[0]] };
        Lean { from, to, strength: (2.5 * current(wire) / greatest - 0.25).min(1.0) }
    };
    // A pole on a boundary needs no column of its own: it can stand among the other boundary nodes.
    let is_rung = |&&[a, b]: &&[usize; 2]| {
        let (one, other) = (&sketch.vertices[a], &sketch.vertices[b]);
        (sketch.poles.contains(&a) || sketch.poles.contains(&b))
            && one.domains == other.domains
            && one.role != Role::Inner
            && other.role != Role::Inner
    };
    let mut leans: Vec<Lean> = wires
        .iter()
        .filter(|wire| !is_rung(wire))
        .map(lean)
        .filter(|it| it.strength > 0.0)
        .collect();
    // A whole network keeps one layout whatever the answer, so that slides of it can be compared.
    if sketch.omission.is_some() {
        let hops = sketch.spine.windows(2);
        leans.extend(hops.map(|hop| Lean { from: hop[0], to: hop[1], strength: 1.3 }));
    }
    leans
}

/// The edges, and for a domain that shows none of its links a wire between every two vertices.
fn wires(sketch: &Sketch) -> Vec<[usize; 2]> {
    let mut wires: Vec<[usize; 2]> = sketch.edges.iter().map(|edge| edge.ends).collect();
    for members in sketch.members.values().filter(|members| members.len() <= 8) {
        let is_inside = |ends: &[usize; 2]| ends.iter().all(|end| members.contains(end));
        if !sketch.edges.iter().any(|edge| edge.link().is_some() && is_inside(&edge.ends)) {
            let pairs = members.iter().flat_map(|&a| members.iter().map(move |&b| [a, b]));
            wires.extend(pairs.filter(|[a, b]| a < b));
        }
    }
    wires
}
