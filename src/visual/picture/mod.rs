//! One layout of a topology and its answers, which the SVG and the HTML page share.
//!
//! [`disclosure`] says what may be shown and [`thinning`] what is worth showing; the result is a
//! [`Sketch`]. [`schematic`] or [`geographic`] gives it places, which makes it a [`Picture`], and
//! [`paint`] turns that into SVG elements.

pub mod caption;
pub mod disclosure;
mod geographic;
pub mod geometry;
mod labels;
pub mod legend;
pub mod lettering;
pub mod load;
pub mod paint;
mod regions;
pub mod routes;
mod schematic;
pub mod sketch;
mod thinning;

use std::collections::BTreeMap;

use self::disclosure::{Disclosure, Role};
use self::geometry::{Curve, Point, Rect, point};
use self::regions::{Arrangement, Region};
use self::sketch::{DrawnLeg, Sketch, Span, Tie};
use crate::model::{Metric, Network};
use crate::report::Report;

/// The look of every map, and what changes in the dark.
pub const STYLE: &str = include_str!("map.css");
pub const DARK_STYLE: &str = include_str!("map-dark.css");

/// How many requests of a run get a picture.
pub const MOST_REQUESTS: usize = 50;

/// How nodes are drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Marks {
    /// Large enough to hold their names.
    Boxes,
    /// Small, with their names beside them.
    Dots,
    /// Smaller still, and named only where it matters and there is room.
    Specks,
}

pub struct Picture<'a> {
    pub network: &'a Network,
    pub disclosure: Disclosure,
    pub sketch: Sketch,
    /// What the numbers on the links are.
    pub metric: Metric,
    pub marks: Marks,
    arrangement: Arrangement,
    /// Where each vertex is.
    pub bodies: Vec<Rect>,
    /// Where each edge runs, from centre to centre.
    pub curves: Vec<Curve>,
    regions: Vec<Region>,
}

impl<'a> Picture<'a> {
    /// One layout that suits all of `reports`, which answer the same request. With none it is of
    /// the topology alone.
    pub fn new(network: &'a Network, reports: &[Report]) -> Self {
        Self::disclosing(network, reports, Disclosure::new(network, reports))
    }

    /// The topology alone, without what the pictures of `reports` withhold.
    pub fn of_loads(network: &'a Network, reports: &[Report]) -> Self {
        Self::disclosing(network, &[], Disclosure::new(network, reports))
    }

    fn disclosing(network: &'a Network, reports: &[Report], disclosure: Disclosure) -> Self {
        let sketch = Sketch::new(network, reports, &disclosure);
        let metric = reports.first().map_or(Metric::Te, |report| report.request.metric);
        let by_coordinates = geographic::place(&sketch);
        let is_map = by_coordinates.is_some();
        let marks = Marks::for_sketch(&sketch, is_map);
        let sizes: Vec<Point> = sketch.vertices.iter().map(|it| marks.size(it)).collect();
        let side_room = if marks == Marks::Boxes { 0.0 } else { 30.0 };
        let (centres, arrangement) = match by_coordinates {
            Some(centres) => (centres, Arrangement::Map),
            None => {
                let edge_room: Vec<f64> =
                    sketch.edges.iter().map(|it| labels::room(network, it.tie, metric)).collect();
                let pitch =
                    if marks == Marks::Boxes { point(52.0, 78.0) } else { point(92.0, 76.0) };
                // Many links for each node need more room for their metrics.
                let density = sketch.edges.len() as f64 / sketch.vertices.len().max(1) as f64;
                let excess = (density - 1.5).clamp(0.0, 1.0);
                let pitch = pitch + point(90.0, 26.0) * excess;
                let spacing =
                    schematic::Spacing { sizes: &sizes, pitch, edge_room: &edge_room, side_room };
                schematic::place(&sketch, &spacing)
            }
        };
        let bodies: Vec<Rect> =
            centres.into_iter().zip(sizes).map(|(at, size)| Rect::centred(at, size)).collect();
        let curves = curves(&sketch, &bodies, marks);

        let regions =
            regions::regions(network, &sketch, (&bodies, &curves), arrangement, side_room);
        Self { network, disclosure, sketch, metric, marks, arrangement, bodies, curves, regions }
    }

    /// Whether nodes stand by their coordinates.
    pub fn is_map(&self) -> bool {
        self.arrangement == Arrangement::Map
    }

    /// Whether the order of the domains from left to right is the order in which paths meet them.
    pub fn reads_left_to_right(&self) -> bool {
        matches!(self.arrangement, Arrangement::Row | Arrangement::Grid)
    }

    /// A curve that ends at `vertex` as an arrow: its shaft, and the SVG path of its head.
    pub fn arrow(&self, curve: Curve, vertex: usize, head_length: f64) -> (Curve, String) {
        let whole = curve.stopped_at(self.bodies[vertex].grown(1.0));
        (
            whole.stopped_at(Rect::at(whole.to).grown(head_length * 0.6)),
            whole.arrowhead(head_length),
        )
    }

    /// On a crowded map, the part around the answers, which a small pane should show first.
    pub fn focus(&self) -> Option<Rect> {
        let passed = self.sketch.vertices.iter().zip(&self.bodies).filter(|(it, _)| it.is_on_path);
        let bodies: Vec<Rect> = passed.map(|(_, &body)| body).collect();
        (self.marks == Marks::Specks && !bodies.is_empty())
            .then(|| Rect::around(bodies).grown(60.0))
    }

    /// Where a leg runs, from centre to centre.
    pub fn curve(&self, leg: DrawnLeg) -> Curve {
        let gap = [leg.from.min(leg.to), leg.from.max(leg.to)];
        let edge = match leg.span {
            Span::Edge(edge) => Some(edge),
            _ => self.sketch.edges.iter().position(|it| it.tie == Tie::Gap && it.ends == gap),
        };
        let (ends, curve) = match edge {
            Some(edge) => (self.sketch.edges[edge].ends, self.curves[edge]),
            None => (gap, clear_curve(gap, &self.bodies, self.marks, &[14.0, -14.0, 30.0, -30.0])),
        };
        if ends[0] == leg.from { curve } else { curve.reversed() }
    }
}

impl Marks {
    fn for_sketch(sketch: &Sketch, is_map: bool) -> Self {
        let is_short = |label: &str| label.chars().count() <= 8;
        match sketch.vertices.len() {
            61.. if is_map => Self::Specks,
            _ if !is_map && sketch.vertices.iter().all(|it| is_short(&it.label)) => Self::Boxes,
            _ => Self::Dots,
        }
    }

    fn size(self, vertex: &sketch::Vertex) -> Point {
        let side = match (self, vertex.role) {
            (Self::Boxes, role) => {
                let margin = if role == Role::Abr { 26.0 } else { 14.0 };
                let width = lettering::width(&vertex.label, labels::NAME_IN_BOX) + margin;
                return point(width.max(30.0).ceil(), 30.0);
            }
            (Self::Dots, Role::Inner) => 14.0,
            (Self::Dots, Role::Border) => 15.0,
            (Self::Dots, Role::Abr) => 19.0,
            (Self::Specks, Role::Inner) => 8.0,
            (Self::Specks, Role::Border) => 10.0,
            (Self::Specks, Role::Abr) => 13.0,
        };
        point(side, side)
    }
}

/// Edges between the same two vertices fan out; a single one bends only to miss other vertices.
fn curves(sketch: &Sketch, bodies: &[Rect], marks: Marks) -> Vec<Curve> {
    let mut bundles: BTreeMap<[usize; 2], Vec<usize>> = BTreeMap::new();
    for (index, edge) in sketch.edges.iter().enumerate() {
        let [a, b] = edge.ends;
        bundles.entry([a.min(b), a.max(b)]).or_default().push(index);
    }
    let apart = if marks == Marks::Specks { 7.0 } else { 24.0 };
    let curve = |(index, edge): (usize, &sketch::Edge)| {
        let [a, b] = edge.ends;
        let ends = [a.min(b), a.max(b)];
        let curve = match &bundles[&ends][..] {
            [_] if marks == Marks::Specks => clear_curve(ends, bodies, marks, &[0.0, 5.0, -5.0]),
            [_] => clear_curve(ends, bodies, marks, &[0.0, 12.0, -12.0, 26.0, -26.0, 40.0, -40.0]),
            bundle => {
                let lane = bundle.partition_point(|&other| other < index) as f64;
                let bulge = (lane - (bundle.len() - 1) as f64 / 2.0) * apart;
                Curve::bent(bodies[ends[0]].centre(), bodies[ends[1]].centre(), bulge)
            }
        };
        if a == ends[0] { curve } else { curve.reversed() }
    };
    sketch.edges.iter().enumerate().map(curve).collect()
}

/// The curve with the first of `bulges` that runs over the fewest other vertices.
fn clear_curve(ends: [usize; 2], bodies: &[Rect], marks: Marks, bulges: &[f64]) -> Curve {
    let [from, to] = ends.map(|end| bodies[end].centre());
    let margin = if marks == Marks::Specks { 1.0 } else { 4.0 };
    let others = (0..bodies.len()).filter(|vertex| !ends.contains(vertex));
    let reach = Rect::around([Rect::at(from), Rect::at(to)]).grown(60.0);
    let near: Vec<Rect> =
        others.map(|it| bodies[it].grown(margin)).filter(|it| it.overlaps(reach)).collect();
    let hits = |curve: &Curve| {
        near.iter().filter(|body| curve.segments().any(|piece| body.meets_segment(piece))).count()
    };
    let curves = bulges.iter().map(|&bulge| Curve::bent(from, to, bulge));
    curves.min_by_key(hits).unwrap_or(Curve::bent(from, to, 0.0))
}
