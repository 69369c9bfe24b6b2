//! Places every piece of text so that none lies on another or on a node. What matters most is
//! placed first, and what matters least is dropped if there is no room.

use std::collections::BTreeSet;

use super::disclosure::Role;
use super::geometry::{Curve, Point, Rect, point};
use super::lettering::{shortened, width};
use super::regions::{Region, Shape};
use super::routes::DrawnRoute;
use super::sketch::{Span, Tie, weights};
use super::{Marks, Picture};
use crate::model::{DomainId, LinkId, Metric, Network, Over};

pub const NAME_IN_BOX: f64 = 13.0;
/// The room kept beside a node for the cost that a tree gives it.
const BADGE: Point = point(40.0, 18.0);

/// What a label belongs to.
#[derive(Debug, Clone, Copy)]
pub enum Owner {
    Vertex(usize),
    Edge(usize),
    Region(DomainId),
    /// The words `source`, `destination` and the like.
    EndPoint,
    /// The number of one of several routes.
    Route(usize),
    /// What a dotted stretch of a route stands for.
    Gap,
}

pub struct Label {
    pub owner: Owner,
    /// Each line with its size in pixels.
    pub lines: Vec<(String, f64)>,
    pub plate: Rect,
    /// Whether a link runs under it, so that it needs a backing.
    pub covers_link: bool,
    /// What it belongs to, if it had to stand far off.
    pub leader: Option<Point>,
}

pub struct Labels {
    pub placed: Vec<Label>,
    /// For each vertex, where a cost can stand.
    pub badges: Vec<Point>,
    pub some_dropped: bool,
}

/// One number, or where the directions differ, each behind an arrow that points its way.
fn weight_text(network: &Network, link: LinkId, metric: Metric, heading: Point) -> String {
    let [Some(forward), reverse] = weights(network, link, metric) else { return String::new() };
    let Some(reverse) = reverse.filter(|reverse| *reverse != forward) else { return forward };
    let is_level = heading.x.abs() >= heading.y.abs();
    let is_onward = if is_level { heading.x > 0.0 } else { heading.y > 0.0 };
    let (onward, back) = if is_onward { (forward, reverse) } else { (reverse, forward) };
    if is_level { format!("←{back} {onward}→") } else { format!("↑{back} {onward}↓") }
}

/// How long a level edge must be to show its number and an arrowhead.
pub fn room(network: &Network, tie: Tie, metric: Metric) -> f64 {
    match tie {
        Tie::Link(link) => width(&weight_text(network, link, metric, point(1.0, 0.0)), 12.0) + 38.0,
        Tie::Gap => 110.0,
        Tie::Adjacency => 30.0,
    }
}

/// `tags` are the words for the request's end points, by vertex.
pub fn place(picture: &Picture, routes: &[DrawnRoute], tags: &[(usize, &str)]) -> Labels {
    let legs = || routes.iter().flat_map(|route| &route.strokes).map(|stroke| stroke.leg);
    let tagged = tags.iter().map(|&(vertex, _)| vertex);
    let lit: BTreeSet<usize> = legs().flat_map(|leg| [leg.from, leg.to]).chain(tagged).collect();
    let lit_edges: BTreeSet<usize> = legs().filter_map(|leg| leg.edge()).collect();
    let (vertices, edges) = (0..picture.bodies.len(), 0..picture.curves.len());
    let mut placer = Placer::new(picture, routes);

    let boxed = |region: &&Region| matches!(region.shape, Shape::Box { .. });
    picture.regions.iter().filter(boxed).for_each(|region| placer.title(region));
    lit.iter().for_each(|&vertex| placer.name(vertex, Need::Essential));
    lit_edges.iter().for_each(|&edge| placer.weight(edge, routes.len() > 1));
    placer.gaps(routes);
    for &(vertex, tag) in tags {
        let spots = |size| around(picture.bodies[vertex], size, &BELOW_FIRST, Need::Essential);
        let anchor = Some(picture.bodies[vertex]);
        placer.add(Owner::EndPoint, vec![(tag.into(), 11.5)], anchor, spots);
    }
    if routes.len() > 1 {
        routes.iter().enumerate().for_each(|(index, route)| placer.number(index, route));
    }
    picture.regions.iter().filter(|it| !boxed(it)).for_each(|region| placer.title(region));

    let is_boundary = |vertex: &usize| picture.sketch.vertices[*vertex].role != Role::Inner;
    let unlit = vertices.clone().filter(|vertex| !lit.contains(vertex));
    if picture.marks == Marks::Specks {
        // Beside a path, only a few far-flung names are wanted, for the reader's bearings.
        let (margin, most_near) = if tags.is_empty() { (30.0, 2) } else { (42.0, 1) };
        let stands_apart = |vertex: &usize| {
            let near = |body: &&Rect| body.grown(margin).overlaps(picture.bodies[*vertex]);
            picture.bodies.iter().filter(near).count() <= most_near
        };
        let (first, rest): (Vec<_>, Vec<_>) =
            unlit.partition(|it| tags.is_empty() && is_boundary(it));
        let named = first.into_iter().chain(rest.into_iter().filter(stands_apart));
        named.for_each(|vertex| placer.name(vertex, Need::Optional));
        placer.some_dropped = true;
    } else {
        unlit.for_each(|vertex| placer.name(vertex, Need::Essential));
        edges.filter(|edge| !lit_edges.contains(edge)).for_each(|edge| placer.weight(edge, false));
    }
    // Trees end at boundary nodes and end points, so only those have costs to show.
    let has_cost =
        |vertex: &usize| is_boundary(vertex) || tags.iter().any(|(end, _)| end == vertex);
    let badges = vertices
        .map(
            |vertex| {
                if has_cost(&vertex) { placer.badge(vertex) } else { picture.bodies[vertex].min }
            },
        )
        .collect();
    Labels { placed: placer.placed, badges, some_dropped: placer.some_dropped }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    /// It may stand far off, with a line to its owner.
    Essential,
    Optional,
}

/// How much less a label is liked beside its link than on it.
const ASIDE: f64 = 4.0;

/// Directions from a node, best first.
type Compass = [(f64, f64); 8];
const ABOVE_FIRST: Compass =
    [(0., -1.), (0., 1.), (1., 0.), (-1., 0.), (1., -1.), (-1., -1.), (1., 1.), (-1., 1.)];
const BELOW_FIRST: Compass =
    [(0., 1.), (0., -1.), (-1., 0.), (1., 0.), (1., 1.), (-1., 1.), (1., -1.), (-1., -1.)];

/// A place for a label's centre, and how much less it is liked than the best.
type Spot = (Point, f64);

fn around(body: Rect, size: Point, compass: &Compass, need: Need) -> Vec<Spot> {
    let rings: &[f64] = match need {
        Need::Essential => &[2.0, 9.0, 20.0, 36.0, 56.0, 84.0],
        Need::Optional => &[2.0],
    };
    let mut spots = Vec::new();
    for &ring in rings {
        let reach = (body.size() + size) * 0.5 + point(ring, ring);
        for (rank, &(x, y)) in compass.iter().enumerate() {
            // A label off a corner tucks in, so that it is as near as one off a side.
            let tuck = if x != 0.0 && y != 0.0 { (body.size().x / 2.0).min(9.0) } else { 0.0 };
            let centre = body.centre() + point(x * (reach.x - tuck), y * reach.y);
            spots.push((centre, rank as f64 * 0.04 + (ring - 2.0) * 0.09));
        }
    }
    spots
}

/// On the curve near its middle, or beside it, which is liked `aside` less.
fn along(curve: Curve, size: Point, aside: f64) -> Vec<Spot> {
    let mut spots = Vec::new();
    for t in [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74] {
        let (on, across) = (curve.at(t), curve.heading(t).normal());
        let clear = (across.x.abs() * size.x + across.y.abs() * size.y) / 2.0
            + if aside < 0.0 { 8.0 } else { 4.0 };
        let dislike = f64::abs(t - 0.5) * 2.0;
        spots.push((on, dislike));
        spots.extend([-clear, clear].map(|side| (on + across * side, dislike + aside)));
    }
    spots
}

struct Placer<'a> {
    picture: &'a Picture<'a>,
    taken: Vec<Rect>,
    /// Straight pieces of links, each with what it costs to cover it.
    lines: Vec<([Point; 2], f64)>,
    placed: Vec<Label>,
    some_dropped: bool,
}

impl<'a> Placer<'a> {
    fn new(picture: &'a Picture, routes: &[DrawnRoute]) -> Self {
        let weight = if picture.marks == Marks::Specks { 0.25 } else { 0.8 };
        let links = picture.curves.iter().map(|&curve| (curve, weight));
        let strokes = routes.iter().flat_map(|route| &route.strokes).map(|it| (it.curve, 2.5));
        let pieces = |(curve, cost): (Curve, f64)| curve.segments().map(move |piece| (piece, cost));
        let mut lines: Vec<_> = links.chain(strokes).flat_map(pieces).collect();
        for region in &picture.regions {
            if let Shape::Box { frame: Rect { min, max }, .. } = region.shape {
                let (a, b) = (point(max.x, min.y), point(min.x, max.y));
                lines.extend([[min, a], [a, max], [max, b], [b, min]].map(|side| (side, 0.6)));
            }
        }
        let taken = picture.bodies.iter().map(|body| body.grown(1.5)).collect();
        Self { picture, taken, lines, placed: Vec::new(), some_dropped: false }
    }

    /// The free spot that covers the least, and whether it covers anything.
    fn best(&self, size: Point, spots: Vec<Spot>) -> Option<(Rect, bool)> {
        let mut best: Option<(f64, Rect, bool)> = None;
        for (centre, dislike) in spots {
            let plate = Rect::centred(centre, size);
            if best.is_some_and(|(least, ..)| least <= dislike)
                || self.taken.iter().any(|taken| taken.overlaps(plate))
            {
                continue;
            }
            let covered = self.lines.iter().filter(|(piece, _)| plate.meets_segment(*piece));
            let cost: f64 = covered.map(|(_, cost)| cost).sum();
            if best.is_none_or(|(least, ..)| dislike + cost < least) {
                best = Some((dislike + cost, plate, cost > 0.0));
            }
        }
        best.map(|(_, plate, covers)| (plate, covers))
    }

    fn add(
        &mut self,
        owner: Owner,
        lines: Vec<(String, f64)>,
        anchor: Option<Rect>,
        spots: impl FnOnce(Point) -> Vec<Spot>,
    ) {
        let widest = lines.iter().map(|(text, size)| width(text, *size)).fold(0.0, f64::max);
        let height: f64 = lines.iter().map(|(_, size)| size * 1.2).sum();
        let size = point((widest + 6.0).max(height + 1.0), height + 1.0);
        let Some((plate, covers_link)) = self.best(size, spots(size)) else {
            self.some_dropped = true;
            return;
        };
        let leader = anchor.filter(|body| !body.grown(12.0).overlaps(plate)).map(Rect::centre);
        self.taken.push(plate.grown(1.0));
        self.placed.push(Label { owner, lines, plate, covers_link, leader });
    }

    fn name(&mut self, vertex: usize, need: Need) {
        let (picture, body) = (self.picture, self.picture.bodies[vertex]);
        if picture.marks != Marks::Boxes {
            let size = if need == Need::Essential { 13.0 } else { 11.0 };
            let lines = vec![(picture.sketch.vertices[vertex].label.clone(), size)];
            // A name that is as near to another node could be taken for that node's.
            let is_ambiguous = |plate: Rect| {
                picture
                    .bodies
                    .iter()
                    .any(|&other| other != body && other.grown(12.0).overlaps(plate))
            };
            let spots = |size| {
                let judge = |(at, dislike)| {
                    (at, dislike + if is_ambiguous(Rect::centred(at, size)) { 0.9 } else { 0.0 })
                };
                around(body.grown(1.5), size, &ABOVE_FIRST, need).into_iter().map(judge).collect()
            };
            self.add(Owner::Vertex(vertex), lines, Some(body), spots);
        }
    }

    /// The stretch of a curve that its two nodes leave in sight.
    fn between(&self, curve: Curve, [from, to]: [usize; 2]) -> Curve {
        let bodies = &self.picture.bodies;
        curve.stopped_at(bodies[to]).reversed().stopped_at(bodies[from]).reversed()
    }

    /// With `stands_aside` it leaves in sight the dashes that tell several routes apart.
    fn weight(&mut self, edge: usize, stands_aside: bool) {
        let (picture, sketched) = (self.picture, &self.picture.sketch.edges[edge]);
        if let (Tie::Link(link), false) = (sketched.tie, picture.metric == Metric::Hops) {
            let curve = self.between(picture.curves[edge], sketched.ends);
            let text = weight_text(picture.network, link, picture.metric, curve.heading(0.5));
            let aside = if stands_aside { -1.0 } else { ASIDE };
            self.add(Owner::Edge(edge), vec![(text, 12.0)], None, |size| along(curve, size, aside));
        }
    }

    fn gaps(&mut self, routes: &[DrawnRoute]) {
        let mut seen = BTreeSet::new();
        for stroke in routes.iter().flat_map(|route| &route.strokes) {
            let text = match stroke.leg.span {
                Span::Edge(_) => continue,
                Span::Hidden(Over::Key(hidden)) => format!("key {}", hidden.key),
                Span::Hidden(_) => "loose".into(),
                Span::Skipped(hops) => format!("{hops} hops"),
            };
            if seen.insert(stroke.leg) {
                let curve = self.between(stroke.curve, [stroke.leg.from, stroke.leg.to]);
                self.add(Owner::Gap, vec![(text, 12.0)], None, |size| along(curve, size, ASIDE));
            }
        }
    }

    /// Puts a route's number where it runs alone, if it anywhere does.
    fn number(&mut self, index: usize, route: &DrawnRoute) {
        let spots = |size| {
            let strokes = route.strokes.iter();
            let each = strokes.flat_map(|stroke| {
                let shared = if stroke.is_alone { 0.0 } else { 8.0 };
                along(stroke.curve, size, 1.0)
                    .into_iter()
                    .map(move |(at, cost)| (at, cost + shared))
            });
            each.collect()
        };
        self.add(Owner::Route(index), vec![(format!("#{}", index + 1), 12.5)], None, spots);
    }

    fn title(&mut self, region: &Region) {
        let (picture, network) = (self.picture, self.picture.network);
        let domain = network.domain(region.domain);
        let mut served_by = shortened(&network.pce(domain.pce).name, 22);
        if picture.disclosure.is_closed(region.domain) {
            served_by += " · confidential";
        }
        let lines = vec![(shortened(&domain.name, 22), 15.0), (served_by, 11.0)];
        let members = &picture.sketch.members[&region.domain];
        let spots = |size: Point| match region.shape {
            Shape::Box { frame, title } => {
                let slack = ((frame.size().x - size.x) / 2.0 - 8.0).max(0.0);
                let slid =
                    |share: f64| (title + point(slack * share, 0.0), share.abs() * 0.2 - 3.0);
                let inside = [0.0, -0.5, 0.5, -1.0, 1.0].map(slid);
                [&inside[..], &around(frame, size, &ABOVE_FIRST, Need::Essential)].concat()
            }
            // Beside one of its outermost nodes, on the side that faces away from the others.
            _ => {
                let centre = region.extent.centre();
                let bodies = members.iter().map(|&member| picture.bodies[member].grown(9.0));
                let spots = bodies.flat_map(|it| around(it, size, &ABOVE_FIRST, Need::Essential));
                let is_band = matches!(region.shape, Shape::Band(_));
                let pull = if is_band { 0.0 } else { 0.004 };
                spots.map(|(at, dislike)| (at, dislike + (at - centre).length() * pull)).collect()
            }
        };
        self.add(Owner::Region(region.domain), lines, None, spots);
    }

    fn badge(&mut self, vertex: usize) -> Point {
        let body = self.picture.bodies[vertex];
        // It sits on the rim of a box, so that it is plain whose it is.
        let (rim, size) = match self.picture.marks {
            Marks::Boxes => (body.grown(-6.0), BADGE),
            _ => (body.grown(1.0), point(1.5 * BADGE.x, BADGE.y)),
        };
        let own = std::mem::replace(&mut self.taken[vertex], rim);
        let free = self.best(size, around(rim, size, &ABOVE_FIRST, Need::Essential)[..24].to_vec());
        self.taken[vertex] = own;
        self.taken.extend(free.map(|(plate, _)| plate));
        free.map_or(body.centre(), |(plate, _)| plate.centre())
    }
}
