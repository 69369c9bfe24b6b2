//! What each speaker knows of the picture: from the start, and from each message it receives.

use std::collections::BTreeSet;

use serde::Serialize;

use super::strokes::Strokes;
use crate::model::*;
use crate::pcep::{Ask, Content, Message};
use crate::report::picture::Picture;
use crate::report::picture::disclosure::{Role, end_points};
use crate::report::picture::lettering::visible;
use crate::report::picture::sketch::{Tie, weights};
use crate::report::words::listed;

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
    pub fn learn(&mut self, message: &Message, strokes: &mut Strokes) -> Self {
        let (nodes, paths) = contents(message);
        let sketch = &strokes.picture.sketch;
        let passed = paths.iter().flat_map(Path::nodes);
        let vertices = nodes.into_iter().chain(passed).filter_map(|node| sketch.vertex_of(node));
        let vertices = vertices.filter(|&vertex| self.vertices.insert(vertex)).collect();
        let drawn = strokes.of_paths(&paths).into_iter();
        Self { vertices, strokes: drawn.filter(|&stroke| self.strokes.insert(stroke)).collect() }
    }
}

/// The nodes that a message names, and the paths that it carries.
fn contents(message: &Message) -> (Vec<NodeId>, Vec<Path>) {
    match message {
        Message::Request(request) => {
            let mut nodes: Vec<NodeId> = end_points(&request.query.request).collect();
            let mut paths = Vec::new();
            match &request.ask {
                Ask::Search { list, .. } => {
                    paths.extend(list.listed().into_iter().map(|it| it.segment))
                }
                Ask::Onward { entry, avoid, .. } => nodes.extend(avoid.iter().chain([entry])),
                Ask::Expand { from, hop } => nodes = vec![*from, hop.node],
                _ => {}
            }
            (nodes, paths)
        }
        Message::Reply(reply) => {
            let mut paths: Vec<Path> = reply.content.paths().into_iter().cloned().collect();
            if let Content::Vspt(tree) = &reply.content {
                paths.extend(tree.cros.iter().cloned());
            }
            (end_points(&reply.query.request).filter(|_| reply.echo).collect(), paths)
        }
        _ => (Vec::new(), Vec::new()),
    }
}
