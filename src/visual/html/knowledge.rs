//! What each speaker knows of the picture: from the start, and from each message it receives.

use std::collections::BTreeSet;

use serde::Serialize;

use super::strokes::Strokes;
use crate::model::{DomainId, LinkId, NodeId, Path, RouterId, Speaker};
use crate::pcep::{Message, PathRequest, ReplyBody, RequestBody};
use crate::report::Report;
use crate::report::words::listed;
use crate::visual::picture::Picture;
use crate::visual::picture::disclosure::Role;
use crate::visual::picture::lettering::visible;
use crate::visual::picture::sketch::{Tie, weights};

/// A speaker, with what it knows before any message.
#[derive(Serialize)]
pub struct Viewpoint {
    name: String,
    /// A sentence on what it knows.
    about: String,
    domains: Vec<u32>,
    vertices: BTreeSet<usize>,
    edges: Vec<usize>,
    /// The inter-domain links of which it knows one direction only.
    outgoing: Vec<Outgoing>,
}

#[derive(Serialize)]
struct Outgoing {
    edge: usize,
    /// The far end, of which it knows only the name.
    vertex: usize,
    weight: String,
    head: String,
}

impl Viewpoint {
    pub fn new(picture: &Picture, speaker: Speaker) -> Self {
        let (network, sketch) = (picture.network, &picture.sketch);
        let own: Vec<DomainId> = match speaker {
            Speaker::Pce(pce) => network.pce(pce).domains.clone(),
            Speaker::Flat => sketch.members.keys().copied().collect(),
            Speaker::Pcc | Speaker::Parent => Vec::new(),
        };
        let is_parent = speaker == Speaker::Parent;
        let knows = |vertex: &usize| {
            let vertex = &sketch.vertices[*vertex];
            vertex.domains.iter().any(|it| own.contains(it))
                || is_parent && vertex.role != Role::Inner
        };
        let regions = sketch.members.keys().filter(|domain| is_parent || own.contains(domain));
        let mut viewpoint = Self {
            name: visible(network.speaker_name(speaker)),
            about: visible(&about(picture, speaker, &own)),
            domains: regions.map(|domain| domain.0).collect(),
            vertices: (0..sketch.vertices.len()).filter(knows).collect(),
            edges: Vec::new(),
            outgoing: Vec::new(),
        };
        for (index, edge) in sketch.edges.iter().enumerate() {
            let Tie::Link(link) = edge.tie else { continue };
            match (network.link(link).domain, edge.ends.map(|end| knows(&end))) {
                (Some(domain), _) if own.contains(&domain) => viewpoint.edges.push(index),
                (Some(_), _) | (None, [false, false]) => {}
                (None, [true, true]) => viewpoint.edges.push(index),
                (None, [is_forward, _]) => {
                    viewpoint.outgoing.extend(Outgoing::new(picture, index, link, is_forward));
                }
            }
        }
        viewpoint
    }
}

impl Outgoing {
    /// `None` for a one-way link that leads in.
    fn new(picture: &Picture, edge: usize, link: LinkId, is_forward: bool) -> Option<Self> {
        let [forward, reverse] = weights(picture.network, link, picture.metric);
        let ([from, to], curve) = (picture.sketch.edges[edge].ends, picture.curves[edge]);
        let (weight, curve, vertex) =
            if is_forward { (forward?, curve, to) } else { (reverse?, curve.reversed(), from) };
        Some(Self { edge, vertex, weight, head: picture.arrow(curve, vertex, 10.0).1 })
    }
}

fn about(picture: &Picture, speaker: Speaker, own: &[DomainId]) -> String {
    let network = picture.network;
    let name = network.speaker_name(speaker);
    match speaker {
        Speaker::Pcc => "The PCC knows the end points that it names, and what it is told.".into(),
        Speaker::Flat => format!("{name} is the reference: it alone sees the whole network."),
        Speaker::Parent => {
            format!("{name} knows the map of domains, the links between them, and what it is told.")
        }
        Speaker::Pce(_) => {
            let domains = listed(own.iter().map(|&domain| &network.domain(domain).name), "and");
            let is_closed = own.iter().any(|&domain| picture.disclosure.is_closed(domain));
            let inside = if is_closed { " (whose inside this page does not hold)" } else { "" };
            format!("{name} knows {domains}{inside}, the links that lead out, and what it is told.")
        }
    }
}

/// What messages have told one speaker so far.
#[derive(Serialize, Default, Clone)]
pub struct Told {
    strokes: BTreeSet<usize>,
    vertices: BTreeSet<usize>,
}

impl Told {
    /// Takes in a message, and returns what was new in it.
    pub fn learn(&mut self, report: &Report, message: &Message, strokes: &mut Strokes) -> Self {
        let (nodes, paths) = contents(report, message);
        let sketch = &strokes.picture.sketch;
        let passed = paths.iter().flat_map(Path::nodes);
        let vertices = nodes.into_iter().chain(passed).filter_map(|node| sketch.vertex_of(node));
        let vertices = vertices.filter(|&vertex| self.vertices.insert(vertex)).collect();
        let drawn = strokes.of_paths(&paths).into_iter();
        Self { vertices, strokes: drawn.filter(|&stroke| self.strokes.insert(stroke)).collect() }
    }
}

/// The nodes that a message names, and the paths that it carries.
fn contents(report: &Report, message: &Message) -> (Vec<NodeId>, Vec<Path>) {
    let observer = &report.outcome.observer;
    let named = |request: &PathRequest| -> Vec<RouterId> {
        request.routers().map(|router| router.id).collect()
    };
    let (mut routers, mut paths) = (Vec::new(), Vec::new());
    match message {
        Message::Request(message) => {
            routers = named(&message.request);
            match &message.body {
                RequestBody::Search(search) => {
                    paths.extend(
                        search
                            .list
                            .in_wire_order()
                            .iter()
                            .map(|it| report.path_of(&it.last_link())),
                    );
                }
                RequestBody::Onward { entry, passed, .. } => {
                    routers.extend(passed.iter().chain([entry]))
                }
                _ => {}
            }
        }
        Message::Reply(reply) => {
            let repeated = reply.drpc.as_ref().and_then(|target| target.request.as_ref());
            routers.extend(repeated.into_iter().flat_map(|(request, _)| named(request)));
            paths.extend(reply.body.routes().map(|route| report.path_of(route)));
            if let ReplyBody::Vspt(tree) = &reply.body {
                paths
                    .extend(tree.links.iter().map(|it| observer.inter_as_link(report.network, it)));
            }
        }
        _ => {}
    }
    (routers.into_iter().map(|router| observer.node(router)).collect(), paths)
}
