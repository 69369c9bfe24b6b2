//! The shape that shows each domain: the plainest one that takes in no other domain's nodes.

use super::geometry::{Curve, Point, Rect, point};
use super::sketch::{Sketch, Tie};
use crate::model::{DomainId, Network};

/// Between a region's edge and its nodes.
pub const PADDING: f64 = 14.0;
/// Above the nodes of a boxed region.
pub const TITLE_ROOM: f64 = 40.0;

pub enum Shape {
    /// With the best place for its title.
    Box { frame: Rect, title: Point },
    /// The corners of a convex hull, to be drawn with a wide round outline.
    Hull(Vec<Point>),
    /// A band along the domain's nodes and links, for one that is woven through others.
    Band(Vec<Curve>),
}

pub struct Region {
    pub domain: DomainId,
    pub shape: Shape,
    /// Around its nodes.
    pub extent: Rect,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrangement {
    /// Side by side, so the boxes get one height.
    Row,
    /// A long chain that winds back and forth.
    Folded,
    Grid,
    Map,
}

pub fn regions(
    network: &Network,
    sketch: &Sketch,
    (bodies, curves): (&[Rect], &[Curve]),
    arrangement: Arrangement,
    side_room: f64,
) -> Vec<Region> {
    let everything = Rect::around(bodies.iter().copied());
    let middle = |members: &[usize]| Rect::around(members.iter().map(|&it| bodies[it])).centre().x;
    let region = |(&domain, members): (&DomainId, &Vec<usize>)| {
        let extent = Rect::around(members.iter().map(|&member| bodies[member]));
        let strangers = (0..bodies.len()).filter(|vertex| !members.contains(vertex));
        let strangers: Vec<Point> = strangers.map(|vertex| bodies[vertex].centre()).collect();

        let mut frame = extent;
        if arrangement == Arrangement::Row {
            (frame.min.y, frame.max.y) = (everything.min.y, everything.max.y);
        }
        frame = frame.grown(PADDING);
        (frame.min.x, frame.max.x) = (frame.min.x - side_room, frame.max.x + side_room);
        frame.max.y += side_room / 2.0;
        // Boxes that overlap at their ABRs are told apart by reaching up and down in turn.
        let has_abr = members.iter().any(|&it| sketch.vertices[it].domains.len() > 1);
        let place =
            sketch.members.values().filter(|others| middle(others) < middle(members)).count();
        let title = if has_abr && arrangement == Arrangement::Row && place % 2 == 1 {
            (frame.min.y, frame.max.y) = (frame.min.y + 5.0, frame.max.y + TITLE_ROOM);
            point(frame.centre().x, frame.max.y - TITLE_ROOM / 2.0 - 1.0)
        } else {
            frame.min.y -= TITLE_ROOM;
            point(frame.centre().x, frame.min.y + TITLE_ROOM / 2.0 + 2.0)
        };
        if arrangement != Arrangement::Map && !strangers.iter().any(|&it| frame.contains(it)) {
            return Region { domain, shape: Shape::Box { frame, title }, extent };
        }

        let hull = convex_hull(members.iter().map(|&member| bodies[member].centre()).collect());
        let enclosed = strangers.iter().filter(|&&stranger| encloses(&hull, stranger)).count();
        // On a map a backbone has a node in every country, which the country's hull must bear.
        let bearable = if arrangement == Arrangement::Map { members.len() * 2 / 3 + 1 } else { 0 };
        if enclosed <= bearable {
            return Region { domain, shape: Shape::Hull(hull), extent };
        }
        let is_own = |tie| matches!(tie, Tie::Link(id) if network.link(id).domain == Some(domain));
        let links = sketch.edges.iter().zip(curves).filter(|(edge, _)| is_own(edge.tie));
        let dots = members.iter().map(|&it| bodies[it].centre()).map(|it| Curve::bent(it, it, 0.0));
        let band = links.map(|(_, &curve)| curve).chain(dots).collect();
        Region { domain, shape: Shape::Band(band), extent }
    };
    sketch.members.iter().map(region).collect()
}

/// Andrew's monotone chain.
fn convex_hull(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    if points.len() < 3 {
        return points;
    }
    let half = |points: &mut dyn Iterator<Item = &Point>| {
        let mut chain: Vec<Point> = Vec::new();
        for &next in points {
            while matches!(chain[..], [.., a, b] if (b - a).cross(next - a) <= 0.0) {
                chain.pop();
            }
            chain.push(next);
        }
        chain.pop();
        chain
    };
    [half(&mut points.iter()), half(&mut points.iter().rev())].concat()
}

fn encloses(hull: &[Point], spot: Point) -> bool {
    let sides = || hull.iter().zip(hull.iter().cycle().skip(1));
    sides().all(|(&a, &b)| (b - a).cross(spot - a) > 0.0)
        || sides().any(|(&a, &b)| spot.distance_to_segment(a, b) < PADDING)
}
