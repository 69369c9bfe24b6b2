//! Paths as EROs, each with its METRIC objects.

use rustc_hash::FxHashSet;

use super::*;
use crate::pcep::wire::numbers::metric;

impl Lowering<'_> {
    pub(super) fn ero(&self, path: &Path) -> Object {
        self.route(class::ERO, path.start, &path.hops)
    }

    /// The first node's router id, then each hop (RFC 5441 section 6). A path key is followed by
    /// the node that it leads to (RFC 5520 section 2).
    fn route(&self, class: u8, start: NodeId, steps: &[Hop]) -> Object {
        let mut hops = vec![self.router(start).strict()];
        for (count, hop) in (1..).zip(steps) {
            let address = Element::host(self.book.hop_address(hop, count == steps.len()), 0);
            match hop.over {
                Over::Link(_) => hops.push(address.strict()),
                Over::Loose(_) => hops.push(address.loose()),
                Over::Key(hidden) => hops.extend([self.path_key(hidden), address.strict()]),
            }
        }
        Body::Route { class, hops }.optional()
    }

    pub(super) fn path_key(&self, hidden: Hidden) -> Subobject {
        let pce = self.book.speaker(Speaker::Pce(self.book.pce_of(hidden.domain)));
        Element::PathKey { key: hidden.key as u16, pce: pce.into() }.strict()
    }

    /// What a path claims of domains still to be computed, as an XRO in its attribute list (RFC
    /// 5521 section 2.1.1).
    pub(super) fn claims(&self, path: &Path) -> Option<Object> {
        let claimed = path.claims.iter().map(|claim| match *claim {
            Claim::Node(node, _) => self.excluded_node(node),
            Claim::Srlg(srlg) => Element::Srlg(srlg.0),
        });
        constraints::xro(claimed).map(Body::optional)
    }

    /// An ERO to the first leaf and an SERO from each further leaf's branch node (RFC 8306 section
    /// 3.2), each with its metrics from the root, and then the cost of the whole tree.
    pub(super) fn tree(&self, tree: &Offer, objective: Metric) -> Vec<Object> {
        let (mut objects, mut drawn) = (Vec::new(), FxHashSet::default());
        for path in &tree.paths {
            let steps = || path.steps().map(|(from, hop)| (from, hop.over, hop.node));
            let shared = steps().take_while(|step| drawn.contains(step)).count();
            drawn.extend(steps());
            let (trunk, branch) = path.hops.split_at(shared);
            let class = if objects.is_empty() { class::ERO } else { class::SERO };
            objects.push(self.route(
                class,
                trunk.last().map_or(path.start, |hop| hop.node),
                branch,
            ));
            objects.extend(metrics(objective, path.total));
            objects.extend(self.claims(path));
        }
        objects.push(computed(tree_metric_type(objective), tree.cost).optional());
        objects
    }

    /// As on the inter-AS slides: the downstream interface, then the upstream router id.
    pub(super) fn cro(&self, link: &Path) -> Object {
        let interfaces = link.arcs().map(|arc| Element::host(self.book.interface(arc), 0));
        let hops = interfaces.chain([self.router(link.start)]).map(Element::strict).collect();
        Body::Route { class: class::CRO, hops }.optional()
    }
}

/// The cost first, then the hop count and the delay unless the cost already is one of them.
pub(super) fn metrics(objective: Metric, total: Metrics) -> Vec<Object> {
    let mut objects = vec![computed(metric_type(objective), total.cost).optional()];
    if objective != Metric::Hops {
        objects.push(computed(metric::HOPS, total.hops.into()).optional());
    }
    if objective != Metric::Delay {
        objects.push(computed(metric::DELAY, total.delay.0).optional());
    }
    objects
}

/// A METRIC with the C flag. Its 32-bit float rounds values above 2^24.
pub(super) fn computed(kind: u8, value: u64) -> Body {
    Body::Metric { kind, bound: false, computed: true, value: value as f32 }
}

pub(super) fn metric_type(objective: Metric) -> u8 {
    match objective {
        Metric::Te => metric::TE,
        Metric::Igp => metric::IGP,
        Metric::Delay => metric::DELAY,
        Metric::Hops => metric::HOPS,
    }
}

pub(super) fn tree_metric_type(objective: Metric) -> u8 {
    match objective {
        Metric::Te => metric::TREE_TE,
        Metric::Igp => metric::TREE_IGP,
        Metric::Delay => metric::TREE_DELAY,
        Metric::Hops => metric::TREE_HOPS,
    }
}
