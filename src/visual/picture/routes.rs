//! The answer as lines over the links: one for each of k paths or of a pair, and one for a tree.

use std::collections::{BTreeMap, BTreeSet};

use super::geometry::Curve;
use super::sketch::DrawnLeg;
use super::{Marks, Picture};
use crate::model::{Cost, Goal, Path};
use crate::report::Report;

/// As many as there are line styles that a reader can tell apart.
const MOST_ROUTES: usize = 6;
const MOST_LEAVES: usize = 40;

pub struct DrawnRoute {
    pub cost: Cost,
    /// In the LSP's order and direction.
    pub strokes: Vec<RouteStroke>,
}

pub struct RouteStroke {
    pub leg: DrawnLeg,
    /// In its own lane, where routes share an edge.
    pub curve: Curve,
    /// Whether no other route runs beside it.
    pub is_alone: bool,
}

fn is_tree(report: &Report) -> bool {
    matches!(report.request.goal, Goal::Tree(_))
}

/// The first paths of the answer, as many as a picture has room for.
pub fn drawn_paths<'a>(report: &Report<'a>) -> Vec<&'a Path> {
    let most = if is_tree(report) { MOST_LEAVES } else { MOST_ROUTES };
    report.answer_paths().map(|(_, path)| path).take(most).collect()
}

pub fn routes(picture: &Picture, report: &Report) -> Vec<DrawnRoute> {
    let paths = drawn_paths(report);
    let lines: Vec<(Cost, Vec<DrawnLeg>)> = match report.cost() {
        Some(cost) if is_tree(report) => {
            let mut seen = BTreeSet::new();
            let legs = paths.iter().flat_map(|path| picture.sketch.legs(path));
            vec![(cost, legs.filter(|&leg| seen.insert(leg)).collect())]
        }
        _ => paths.iter().map(|path| (path.total.cost, picture.sketch.legs(path))).collect(),
    };
    // Legs share a track if they are drawn on the same curve.
    let track = |leg: &DrawnLeg| (leg.from.min(leg.to), leg.from.max(leg.to), leg.edge());
    let mut users: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (index, (_, legs)) in lines.iter().enumerate() {
        legs.iter().for_each(|leg| users.entry(track(leg)).or_default().push(index));
    }
    let lane_width = if picture.marks == Marks::Boxes { 5.5 } else { 5.0 };
    let route = |(index, (cost, legs)): (usize, (Cost, Vec<DrawnLeg>))| {
        let stroke = |leg: DrawnLeg| {
            let users = &users[&track(&leg)];
            let lane = users.partition_point(|&user| user < index) as f64;
            let shift = (lane - (users.len() - 1) as f64 / 2.0) * lane_width;
            let curve = picture.curve(leg);
            let is_rightward = (curve.from.x, curve.from.y) < (curve.to.x, curve.to.y);
            let curve = curve.shifted(if is_rightward { shift } else { -shift });
            RouteStroke { leg, curve, is_alone: users.len() == 1 }
        };
        DrawnRoute { cost, strokes: legs.into_iter().map(stroke).collect() }
    };
    lines.into_iter().enumerate().map(route).collect()
}
