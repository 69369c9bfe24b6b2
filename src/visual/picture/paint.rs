//! Turns a picture and one answer into SVG elements. The classes are styled by `map.css`, and the
//! `data-` attributes are how the page's script finds things.

use std::collections::BTreeSet;

use super::disclosure::Role;
use super::geometry::{Curve, Point, Rect, point, px};
use super::labels::{self, Label, Labels, Owner};
use super::lettering::xml;
use super::load;
use super::regions::{Region, Shape};
use super::routes::{self, DrawnRoute};
use super::sketch::{Span, Tie};
use super::{Marks, Picture};
use crate::model::{ArcId, Constraints, DomainId, Endpoint, Goal, LinkId, Network, Request, Te};
use crate::report::Report;
use crate::sim::Addresses;

/// How many tints `map.css` has for domains.
const TINTS: usize = 8;
/// Of many sources or destinations, how many get the word.
const MOST_TAGS: usize = 12;

pub struct Painting {
    /// One `g` element.
    pub markup: String,
    pub bounds: Rect,
    pub routes: Vec<DrawnRoute>,
    /// Whether the request's constraints rule out any link in sight.
    pub shows_unusable: bool,
    pub some_labels_dropped: bool,
}

pub fn paint(picture: &Picture, report: Option<&Report>) -> Painting {
    let routes = report.map_or_else(Vec::new, |report| routes::routes(picture, report));
    let tags = report.map_or_else(Vec::new, |report| end_point_tags(picture, report.request));
    let labels = labels::place(picture, &routes, &tags[..tags.len().min(MOST_TAGS)]);
    let strokes = routes.iter().flat_map(|route| &route.strokes);
    let painter = Painter {
        picture,
        asked: report.map(|report| {
            let (filter, addresses) = (&report.request.filter, &*report.outcome.observer.addresses);
            let mut constraints = addresses.constraints(report.network, filter);
            constraints.keep_off_unfit_links(report.request.sr.is_some(), report.request.metric);
            (addresses, constraints)
        }),
        lit_edges: strokes.clone().filter_map(|stroke| stroke.leg.edge()).collect(),
        lit: strokes.flat_map(|stroke| [stroke.leg.from, stroke.leg.to]).collect(),
        ends: tags.iter().map(|&(vertex, _)| vertex).collect(),
        is_single: routes.len() == 1,
    };
    let (vertices, edges) = (0..picture.bodies.len(), 0..picture.curves.len());
    let layers = [
        layer("regions", picture.regions.iter().map(|region| painter.region(region))),
        layer("links", edges.clone().filter_map(|edge| painter.link(edge))),
        layer("leaders", labels.placed.iter().filter_map(leader)),
        layer("routes", routes.iter().enumerate().rev().map(|(at, it)| painter.route(at, it))),
        layer("nodes", vertices.map(|vertex| painter.node(vertex, labels.badges[vertex]))),
        layer("labels", labels.placed.iter().map(|label| painter.label(label))),
    ];
    let density = match picture.marks {
        Marks::Boxes => "boxes",
        Marks::Dots => "dots",
        Marks::Specks if report.is_some() => "specks muted",
        Marks::Specks => "specks",
    };
    Painting {
        markup: format!("<g class=\"map answered {density}\">\n{}</g>\n", layers.concat()),
        bounds: bounds(picture, &labels),
        shows_unusable: edges.into_iter().any(|edge| painter.is_unusable(edge)),
        some_labels_dropped: labels.some_dropped,
        routes,
    }
}

fn layer(class: &str, elements: impl Iterator<Item = String>) -> String {
    let lines: String = elements.map(|element| element + "\n").collect();
    format!("<g class=\"{class}\">\n{lines}</g>\n")
}

fn end_point_tags(picture: &Picture, request: &Request) -> Vec<(usize, &'static str)> {
    let last = if matches!(request.goal, Goal::Tree(_)) { "leaf" } else { "destination" };
    let groups =
        [(&request.sources, "source"), (&request.destinations, last), (&request.via, "via")];
    let tagged = groups.into_iter().flat_map(|(ends, tag)| ends.iter().map(move |end| (end, tag)));
    let backup = request.backup.iter().flat_map(|ends| {
        [(&ends.source, "backup source"), (&ends.destination, "backup destination")]
    });
    let is_new = |(end, _): &(&Endpoint, _)| !groups.iter().any(|(ends, _)| ends.contains(end));
    let tagged = tagged.chain(backup.filter(is_new));
    tagged.filter_map(|(end, tag)| Some((picture.sketch.vertex_of(end.node)?, tag))).collect()
}

fn bounds(picture: &Picture, labels: &Labels) -> Rect {
    let regions = picture.regions.iter().map(|region| match region.shape {
        Shape::Box { frame, .. } => frame,
        _ => region.extent.grown(20.0),
    });
    let bulges = picture.curves.iter().map(|curve| Rect::at(curve.at(0.5)));
    let plates = labels.placed.iter().map(|label| label.plate);
    Rect::around(regions.chain(bulges).chain(plates).chain(picture.bodies.clone())).grown(8.0)
}

fn leader(label: &Label) -> Option<String> {
    let line = Curve::bent(label.leader?, label.plate.centre(), 0.0).stopped_at(label.plate);
    Some(format!(r#"<path class="leader" d="{line}"/>"#))
}

/// The outline of a node, which tells its role.
pub fn outline(role: Role, body: Rect) -> String {
    let (centre, size) = (body.centre(), body.size());
    match role {
        Role::Inner => {
            format!(r#"<rect class="body" {} rx="{}"/>"#, body.attributes(), size.y / 2.0)
        }
        Role::Border => format!(r#"<rect class="body" {} rx="2"/>"#, body.attributes()),
        Role::Abr => {
            let slope = if size.x > size.y { 10.0 } else { size.x / 2.0 };
            let (left, right) = (body.min.x + slope, body.max.x - slope);
            let corners = [
                point(body.min.x, centre.y),
                point(left, body.min.y),
                point(right, body.min.y),
                point(body.max.x, centre.y),
                point(right, body.max.y),
                point(left, body.max.y),
            ];
            format!(r#"<path class="body" d="{}"/>"#, polygon(&corners))
        }
    }
}

fn polygon(corners: &[Point]) -> String {
    let corners: Vec<String> = corners.iter().map(Point::to_string).collect();
    format!("M{}Z", corners.join("L"))
}

/// Text whose middle is at `centre`. The baseline is worked out here, as slide programs ignore
/// `dominant-baseline`.
fn text(class: &str, centre: Point, size: f64, words: &str) -> String {
    let (x, y) = (px(centre.x), px(centre.y + size * 0.35));
    format!(r#"<text class="{class}" x="{x}" y="{y}" font-size="{size}">{}</text>"#, xml(words))
}

struct Painter<'a> {
    picture: &'a Picture<'a>,
    /// The request's constraints, as the PCEs judge links by them.
    asked: Option<(&'a Addresses, Constraints)>,
    /// The vertices on the answer, and those that the request names.
    lit: BTreeSet<usize>,
    ends: BTreeSet<usize>,
    lit_edges: BTreeSet<usize>,
    is_single: bool,
}

impl Painter<'_> {
    /// Neighbours in the file, which are mostly neighbours on the page, differ.
    fn tint(&self, domain: DomainId) -> usize {
        self.picture.sketch.members.range(..domain).count() % TINTS
    }

    fn region(&self, region: &Region) -> String {
        let shape = match &region.shape {
            Shape::Box { frame, .. } => {
                format!(r#"<rect class="frame" {} rx="14"/>"#, frame.attributes())
            }
            Shape::Hull(corners) => format!(r#"<path class="hull" d="{}"/>"#, polygon(corners)),
            Shape::Band(curves) => {
                let band: String = curves.iter().map(Curve::to_string).collect();
                format!(r#"<path class="band" d="{band}"/>"#)
            }
        };
        let (tint, number) = (self.tint(region.domain), region.domain.0);
        let name = xml(&self.picture.network.domain(region.domain).name);
        format!(
            r#"<g class="region t{tint}" data-domain="{number}"><title>{name}</title>{shape}</g>"#
        )
    }

    fn is_unusable(&self, edge: usize) -> bool {
        let (network, tie) = (self.picture.network, self.picture.sketch.edges[edge].tie);
        let (Some((addresses, constraints)), Tie::Link(id)) = (&self.asked, tie) else {
            return false;
        };
        // Reservations have changed the links since the request was answered.
        if network.ledger.has_changed() {
            return false;
        }
        let (link, forward) = (network.link(id), ArcId::forward(id));
        let passes = |arc| {
            addresses
                .te_link(network, arc)
                .is_some_and(|(_, it)| constraints.check_link(&it).is_ok())
        };
        let ways = [passes(forward), passes(forward.reversed())];
        let is_open = |node| constraints.allows(&network.router(node));
        !(if constraints.bidirectional { ways == [true, true] } else { ways.contains(&true) }
            && is_open(link.from)
            && is_open(link.to)
            && link.domain.is_none_or(|domain| constraints.allows_domain(domain)))
    }

    fn link(&self, edge: usize) -> Option<String> {
        let (picture, network) = (self.picture, self.picture.network);
        let (sketched, curve) = (&picture.sketch.edges[edge], picture.curves[edge]);
        let id = match sketched.tie {
            Tie::Gap => return None,
            Tie::Adjacency => return Some(format!(r#"<g class="link"><path d="{curve}"/></g>"#)),
            Tie::Link(id) => id,
        };
        let link = network.link(id);
        let mut class = match link.domain {
            Some(domain) if picture.is_map() => format!("link t{}", self.tint(domain)),
            Some(_) => "link".into(),
            None => "link between".into(),
        };
        if link.lan.is_some() {
            class += " lan";
        }
        if self.is_unusable(edge) {
            class += " unusable";
        }
        if self.lit_edges.contains(&edge) {
            class += " taken";
        }
        if let Some(band) = load::band(network, id) {
            class += &format!(" load{band}");
        }
        let mut head = String::new();
        if link.reverse.is_none() {
            let length = if picture.marks == Marks::Specks { 6.0 } else { 10.0 };
            let (_, tip) = picture.arrow(curve, sketched.ends[1], length);
            head = format!(r#"<path class="head" d="{tip}"/>"#);
        }
        let title = xml(&describe_link(network, id));
        Some(format!(
            r#"<g class="{class}" data-edge="{edge}"><title>{title}</title><path d="{curve}"/>{head}</g>"#
        ))
    }

    fn route(&self, index: usize, route: &DrawnRoute) -> String {
        let (picture, network) = (self.picture, self.picture.network);
        let name = |vertex: usize| {
            picture.sketch.vertices[vertex].node.map(|node| xml(&network.node(node).name))
        };
        let mut hops = String::new();
        for stroke in &route.strokes {
            let leg = stroke.leg;
            let (class, link) = match leg.span {
                Span::Edge(edge) => match picture.sketch.edges[edge].tie {
                    Tie::Link(id) => {
                        ("hop", format!(r#" data-link="{}""#, xml(&network.link_name(id))))
                    }
                    _ => ("hop", String::new()),
                },
                Span::Hidden(_) | Span::Skipped(_) => ("hop gap", String::new()),
            };
            let length = match (self.is_single, stroke.is_alone) {
                (true, _) if picture.marks != Marks::Specks => 13.0,
                (_, true) => 11.0,
                _ => 6.0,
            };
            let (shaft, head) = picture.arrow(stroke.curve, leg.to, length);
            let [from, to] = [leg.from, leg.to].map(|end| name(end).unwrap_or_default());
            hops += &format!(
                r#"<g class="{class}" data-from="{from}" data-to="{to}"{link}><path d="{shaft}"/><path class="head" d="{head}"/></g>"#
            );
            hops.push('\n');
        }
        let class = route_class(index, self.is_single);
        format!("<g class=\"{class}\" data-route=\"{index}\">\n{hops}</g>")
    }

    fn node(&self, index: usize, badge: Point) -> String {
        let (picture, vertex) = (self.picture, &self.picture.sketch.vertices[index]);
        let mut body = picture.bodies[index];
        // On a map regions overlap, so a node's own tint must say whose it is.
        let mut class = match vertex.domains[..] {
            [domain] if picture.is_map() => format!("node t{}", self.tint(domain)),
            _ => "node plain".into(),
        };
        let is_lit = self.lit.contains(&index) && self.is_single;
        let is_end = self.ends.contains(&index);
        for (applies, word) in
            [(vertex.role != Role::Inner, " boundary"), (is_lit, " lit"), (is_end, " end")]
        {
            class += if applies { word } else { "" };
        }
        if picture.marks == Marks::Specks && (is_lit || is_end) {
            body = body.grown(1.5);
        }
        let name = match picture.marks {
            Marks::Boxes => text("name", body.centre(), labels::NAME_IN_BOX, &vertex.label),
            _ => String::new(),
        };
        let (title, outline) = (xml(&vertex.description), outline(vertex.role, body));
        format!(
            r#"<g class="{class}" data-vertex="{index}" data-badge="{badge}"><title>{title}</title>{outline}{name}</g>"#
        )
    }

    fn label(&self, label: &Label) -> String {
        let (class, data) = match label.owner {
            Owner::Vertex(vertex) => {
                let lit = if self.lit.contains(&vertex) { " lit" } else { "" };
                (format!("of-node{lit}"), format!(r#" data-vertex="{vertex}""#))
            }
            Owner::Edge(edge) => ("weight".into(), format!(r#" data-edge="{edge}""#)),
            Owner::Region(domain) => (
                format!("of-region t{}", self.tint(domain)),
                format!(r#" data-domain="{}""#, domain.0),
            ),
            Owner::EndPoint => ("of-end".into(), String::new()),
            Owner::Route(index) => (format!("of-answer number r{index}"), String::new()),
            Owner::Gap => ("of-answer weight".into(), String::new()),
        };
        let backing = if label.covers_link { " backed" } else { "" };
        let mut markup = format!(r#"<rect class="plate" {} rx="7"/>"#, label.plate.attributes());
        let mut top = label.plate.min.y + 0.5;
        for (index, (words, size)) in label.lines.iter().enumerate() {
            let centre = point(label.plate.centre().x, top + size * 0.6);
            markup += &text(if index == 0 { "first" } else { "second" }, centre, *size, words);
            top += size * 1.2;
        }
        format!(r#"<g class="label {class}{backing}"{data}>{markup}</g>"#)
    }
}

/// The classes that give the route at `index` its colour, width and dashes.
pub fn route_class(index: usize, is_single: bool) -> String {
    format!("route r{index}{}", if is_single { " single" } else { "" })
}

fn describe_link(network: &Network, id: LinkId) -> String {
    let describe = |arc| {
        let Te { metric, delay, bandwidth, .. } = network.te(arc)?;
        let to = &network.node(network.ends(arc).1).name;
        let reserved = load::shown(network, arc).filter(|load| load.reserved.0 > 0);
        let reserved =
            reserved.map(|it| format!(" left, {} reserved", it.reserved)).unwrap_or_default();
        Some(format!("; to {to}: metric {metric}, delay {delay}, bandwidth {bandwidth}{reserved}"))
    };
    let forward = ArcId::forward(id);
    let ways: String = [forward, forward.reversed()].into_iter().filter_map(describe).collect();
    let kind = if network.link(id).lan.is_some() { "LAN" } else { "Link" };
    format!("{kind} {}{ways}", network.link_name(id))
}
