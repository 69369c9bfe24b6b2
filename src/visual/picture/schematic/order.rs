//! Which domain lies left of or above which, as constraints between pairs of vertices.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::DomainId;
use crate::visual::picture::geometry::{Point, Rect, point};
use crate::visual::picture::sketch::Sketch;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    X,
    Y,
}

impl Axis {
    pub fn of(self, spot: Point) -> f64 {
        if self == Self::X { spot.x } else { spot.y }
    }

    pub fn step(self, length: f64) -> Point {
        if self == Self::X { point(length, 0.0) } else { point(0.0, length) }
    }
}

/// One vertex lies at least `gap` beyond another.
#[derive(Debug, Clone, Copy)]
pub struct Separation {
    pub before: usize,
    pub after: usize,
    pub axis: Axis,
    pub gap: f64,
    /// Whether the edges of both their regions lie between them.
    pub is_across: bool,
}

impl Separation {
    pub fn shortfall(&self, spots: &[Point]) -> f64 {
        (self.gap - self.axis.of(spots[self.after] - spots[self.before])).max(0.0)
    }
}

/// Puts all of `first` before all of `second`, with the ABRs that they share in a line between.
fn separate(sketch: &Sketch, [first, second]: [DomainId; 2], axis: Axis) -> Vec<Separation> {
    let lies_in = |vertex: usize, domain| sketch.vertices[vertex].domains.contains(&domain);
    let mut separations = Vec::new();
    for &before in &sketch.members[&first] {
        for &after in sketch.members[&second].iter().filter(|&&after| after != before) {
            let shared = [lies_in(before, second), lies_in(after, first)];
            let gap = if shared == [true, true] { 0.0 } else { 1.0 };
            let is_across = shared == [false, false];
            separations.push(Separation { before, after, axis, gap, is_across });
        }
    }
    separations
}

/// Keeps every two domains apart along the axis on which they are already farthest apart.
pub fn as_they_lie(sketch: &Sketch, spots: &[Point]) -> Vec<Separation> {
    let extent = |members: &Vec<usize>| Rect::around(members.iter().map(|&it| Rect::at(spots[it])));
    let extents: Vec<(DomainId, Rect)> =
        sketch.members.iter().map(|(&domain, members)| (domain, extent(members))).collect();
    let mut separations = Vec::new();
    for (index, &(a, here)) in extents.iter().enumerate() {
        for &(b, there) in &extents[index + 1..] {
            let (apart, bulk) =
                (there.centre() - here.centre(), (here.size() + there.size()) * 0.5);
            let clear = |axis: Axis| axis.of(apart).abs() - axis.of(bulk);
            // Side by side suits a slide, so it wins whenever it is possible.
            let axis = if clear(Axis::X) >= clear(Axis::Y).min(0.7) { Axis::X } else { Axis::Y };
            let pair = if axis.of(apart) >= 0.0 { [a, b] } else { [b, a] };
            separations.extend(separate(sketch, pair, axis));
        }
    }
    separations
}

/// Turns the picture so that its longest stretch lies level.
pub fn lay_flat(spots: &mut [Point]) {
    let farthest_from = |from: Point| {
        let distance = |to: &Point| (*to - from).length();
        spots.iter().copied().max_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(from)
    };
    let right = farthest_from(spots.first().copied().unwrap_or_default());
    let rightward = (right - farthest_from(right)).unit();
    for spot in spots {
        *spot = point(spot.dot(rightward), spot.dot(rightward.normal()));
    }
}

/// Of two vertices in a column, the one that the file lists first should be the upper, as its
/// author most likely pictured it. Turns the picture over if that mostly does not hold.
pub fn put_first_on_top(spots: &mut [Point], separations: &mut [Separation]) {
    let pairs = (0..spots.len()).flat_map(|later| (0..later).map(move |first| (first, later)));
    let in_column = pairs.filter(|&(first, later)| spots[first].x == spots[later].x);
    if in_column.map(|(first, later)| (spots[later].y - spots[first].y).signum()).sum::<f64>() < 0.0
    {
        spots.iter_mut().for_each(|spot| spot.y = -spot.y);
        for separation in separations.iter_mut().filter(|it| it.axis == Axis::Y) {
            (separation.before, separation.after) = (separation.after, separation.before);
        }
    }
}

/// Domains that follow one another in a line.
pub struct Chain {
    domains: Vec<DomainId>,
    /// A long chain winds back and forth in rows of this many.
    per_row: usize,
}

impl Chain {
    /// In columns of nodes. A chain that is wider would be too thin a strip for a slide.
    const WIDEST_ROW: usize = 14;

    pub fn find(sketch: &Sketch) -> Option<Self> {
        let mut adjacent: BTreeMap<DomainId, BTreeSet<DomainId>> =
            sketch.members.keys().map(|&domain| (domain, BTreeSet::new())).collect();
        let domains_of = |vertex: usize| &sketch.vertices[vertex].domains;
        let apart =
            |&[a, b]: &[usize; 2]| !domains_of(a).iter().any(|it| domains_of(b).contains(it));
        let crossings = sketch.edges.iter().map(|edge| edge.ends).filter(apart);
        for [a, b] in crossings.chain((0..sketch.vertices.len()).map(|abr| [abr, abr])) {
            for &here in domains_of(a) {
                for &there in domains_of(b).iter().filter(|&&there| there != here) {
                    adjacent.entry(here).or_default().insert(there);
                    adjacent.entry(there).or_default().insert(here);
                }
            }
        }
        if adjacent.len() < 2 || adjacent.values().any(|others| others.len() > 2) {
            return None;
        }
        let (&end, _) = adjacent.iter().find(|(_, others)| others.len() == 1)?;
        let mut domains = vec![end];
        while let Some(&next) =
            adjacent[&domains[domains.len() - 1]].iter().find(|next| !domains.contains(next))
        {
            domains.push(next);
        }
        let place = |vertex: &usize| domains.iter().position(|it| domains_of(*vertex).contains(it));
        if sketch.poles.first().map(place) > sketch.poles.last().map(place) {
            domains.reverse();
        }
        let count = domains.len();
        // A path that starts midway and first visits the short arm would double back along the row.
        if count <= 5
            && sketch.poles.first().is_some_and(|&it| !domains_of(it).contains(&domains[0]))
        {
            return None;
        }
        let columns: usize = sketch.members.values().map(|members| members.len().isqrt()).sum();
        let fits = count <= 5 || columns <= Self::WIDEST_ROW;
        let per_row =
            if fits { count } else { count.div_ceil(count.div_ceil((count * 3).isqrt() + 1)) };
        (count == adjacent.len()).then_some(Self { domains, per_row })
    }

    pub fn is_folded(&self) -> bool {
        self.per_row < self.domains.len()
    }

    /// The column and row of the domain at `index`.
    fn cell(&self, index: usize) -> (usize, usize) {
        let (row, along) = (index / self.per_row, index % self.per_row);
        (if row % 2 == 0 { along } else { self.per_row - 1 - along }, row)
    }

    /// Moves each vertex to its domain's cell, and returns what keeps it there.
    pub fn arrange(&self, sketch: &Sketch, spots: &mut [Point]) -> Vec<Separation> {
        let mut separations = Vec::new();
        for (index, &domain) in self.domains.iter().enumerate() {
            let (column, row) = self.cell(index);
            for &vertex in &sketch.members[&domain] {
                let share = 3.0 / sketch.vertices[vertex].domains.len() as f64;
                spots[vertex] += point(column as f64, row as f64) * share;
            }
            for (other_index, &other) in self.domains.iter().enumerate() {
                let (other_column, other_row) = self.cell(other_index);
                if other_row == row + 1 {
                    separations.extend(separate(sketch, [domain, other], Axis::Y));
                } else if other_row == row && other_column > column {
                    separations.extend(separate(sketch, [domain, other], Axis::X));
                }
            }
        }
        separations
    }
}
