//! The lines that trees and messages draw over the map, each kept once and named by its index.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::model::Path;
use crate::visual::picture::sketch::{DrawnLeg, Span};
use crate::visual::picture::{Marks, Picture};

#[derive(Serialize)]
pub struct Stroke {
    /// SVG path data for the line, and for its arrowhead.
    line: String,
    head: String,
    /// `None` where it stands for hops that are hidden or not drawn.
    edge: Option<usize>,
}

pub struct Strokes<'a> {
    pub picture: &'a Picture<'a>,
    pub all: Vec<Stroke>,
    index: BTreeMap<([usize; 2], Option<usize>), usize>,
}

impl<'a> Strokes<'a> {
    pub fn new(picture: &'a Picture) -> Self {
        Self { picture, all: Vec::new(), index: BTreeMap::new() }
    }

    pub fn of_leg(&mut self, leg: DrawnLeg) -> usize {
        let edge = leg.edge();
        *self.index.entry(([leg.from, leg.to], edge)).or_insert_with(|| {
            let length = if self.picture.marks == Marks::Specks { 8.0 } else { 11.0 };
            let (line, head) = self.picture.arrow(self.picture.curve(leg), leg.to, length);
            self.all.push(Stroke { line: line.to_string(), head, edge });
            self.all.len() - 1
        })
    }

    /// Each once, in the order first met. A path with an end out of the picture draws only the
    /// links that are in it, since a line across a gap would then lead nowhere.
    pub fn of_paths<'p>(&mut self, paths: impl IntoIterator<Item = &'p Path>) -> Vec<usize> {
        let sketch = &self.picture.sketch;
        let mut found = Vec::new();
        for path in paths {
            let is_whole = sketch.vertex_of(path.start).and(sketch.vertex_of(path.end())).is_some();
            for leg in sketch.legs(path) {
                if is_whole || !matches!(leg.span, Span::Skipped(_)) {
                    let stroke = self.of_leg(leg);
                    if !found.contains(&stroke) {
                        found.push(stroke);
                    }
                }
            }
        }
        found
    }
}
