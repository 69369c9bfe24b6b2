//! What diverse paths would have to share, where there are none. Like the rest of an explanation,
//! this is found by asking the same PCEs for single paths under other exclusions.

use rustc_hash::FxHashSet;

use super::explain::{Found, Inquiry, NotFound};
use crate::model::{Diversity, Filter, Network, NodeId, PathElement, Request, sorted_set};
use crate::sim::{CommonPart, Sharing, Site};

/// The most elements that are named.
const MAX_NAMED: usize = 8;

/// The most elements that are tested, for each path.
const MAX_PROBES: usize = 64;

struct Overlap<'a> {
    inquiry: &'a Inquiry<'a>,
    network: &'a Network,
    /// The request without its diversity.
    single: &'a Request,
    diversity: Diversity,
    end_points: Vec<NodeId>,
}

/// `single` is `request` without its diversity, and `found` is a path for it. The site is that
/// of the first thing that the paths would share.
pub(super) fn explain(
    inquiry: &Inquiry,
    (request, single): (&Request, &Request),
    found: &Found,
) -> Option<(Sharing, Site)> {
    let (network, diversity) = (inquiry.simulator.network(), request.diversity()?);
    let (single, second) = match request.backup {
        Some(_) => (&request.single_paths().next()?, request.single_paths().nth(1)),
        None => (single, None),
    };
    let mut end_points = single.end_points();
    end_points.retain(|end| second.as_ref().is_none_or(|it| it.end_points().contains(end)));
    let overlap = Overlap { inquiry, network, single, diversity, end_points };
    let existing = request.filter.diverse_from.as_ref();
    let taken = existing.map_or_else(|| overlap.elements(found), |path| path.elements.clone());

    let is_needed = |filter: &Filter| {
        let lacks_path = |it: &Request| {
            inquiry.probe(&Request { filter: filter.clone(), ..it.clone() }).err()
                == Some(NotFound::Certain)
        };
        std::iter::once(single).chain(&second).all(lacks_path)
    };
    let passed = diversity.domains(network, &found.arcs, &request.end_points());
    let domains =
        existing.map_or(&passed, |path| &path.domains).iter().copied().filter(|&domain| {
            let exclude_domains =
                sorted_set([&single.filter.exclude_domains[..], &[domain]].concat());
            is_needed(&Filter { exclude_domains, ..single.filter.clone() })
        });
    let domains: Vec<_> = domains.take(MAX_NAMED).collect();
    if let Some(&first) = domains.first() {
        let parts = domains.into_iter().map(CommonPart::Domain).collect();
        return Some((Sharing { is_unavoidable: true, parts }, Site::Domain(first)));
    }

    let mut unavoidable = overlap.unavoidable(&taken, found);
    unavoidable
        .retain(|&it| second.is_none() || is_needed(&single.filter.excluding(network, &[it])));
    let is_unavoidable = !unavoidable.is_empty();
    // What is enough to share is worked out for copies of one path, and without domains.
    let elements = if is_unavoidable || diversity.domains || second.is_some() {
        unavoidable
    } else if existing.is_some() {
        overlap.enough(taken, found)
    } else {
        // Under a procedure that follows a sequence, all the paths follow the same.
        let single = &Request { sequence: found.set.sequence.clone(), ..single.clone() };
        Overlap { single, end_points: overlap.end_points.clone(), ..overlap }.enough(taken, found)
    };
    let site = overlap.site(*elements.first()?, found)?;
    let mut parts = Vec::new();
    for part in elements.into_iter().map(|element| overlap.disclosed(element)) {
        if !parts.contains(&part) {
            parts.push(part);
        }
    }
    (1..=MAX_NAMED).contains(&parts.len()).then_some((Sharing { is_unavoidable, parts }, site))
}

impl Overlap<'_> {
    fn elements(&self, path: &Found) -> Vec<PathElement> {
        self.diversity.elements(self.network, &path.arcs, &self.end_points)
    }

    /// Those of `taken` that `path` uses.
    fn in_common(&self, taken: &[PathElement], path: &Found) -> Vec<PathElement> {
        let own: FxHashSet<_> = self.elements(path).into_iter().collect();
        taken.iter().copied().filter(|element| own.contains(element)).collect()
    }

    /// A path that avoids `elements`.
    fn avoiding(&self, elements: &[PathElement]) -> Result<Found, NotFound> {
        let filter = self.single.filter.excluding(self.network, elements);
        self.inquiry.probe(&Request { filter, ..self.single.clone() })
    }

    /// Those of `taken` that every path uses. A link that ends at such a node is left out.
    fn unavoidable(&self, taken: &[PathElement], path: &Found) -> Vec<PathElement> {
        let (mut suspects, mut named) = (self.in_common(taken, path), Vec::new());
        suspects.reverse();
        for _ in 0..MAX_PROBES {
            let Some(suspect) = suspects.pop().filter(|_| named.len() < MAX_NAMED) else { break };
            if let PathElement::Link(link) = suspect {
                let ends = [self.network.link(link).from, self.network.link(link).to];
                if ends.iter().any(|&end| named.contains(&PathElement::Node(end))) {
                    continue;
                }
            }
            match self.avoiding(&[suspect]) {
                Ok(other) => suspects = self.in_common(&suspects, &other),
                Err(NotFound::Certain) => named.push(suspect),
                Err(NotFound::Inconclusive) => {}
            }
        }
        named
    }

    /// Elements that are enough to share. Each further path starts as a copy of `first`, and then
    /// gives up one after another of the elements that the paths before it have `taken`.
    fn enough(&self, mut taken: Vec<PathElement>, first: &Found) -> Vec<PathElement> {
        let mut shared = Vec::new();
        for _ in 1..self.diversity.paths {
            let (mut own, mut common) = (self.elements(first), self.in_common(&taken, first));
            for element in common.clone().into_iter().take(MAX_PROBES) {
                if !common.contains(&element) || shared.contains(&element) {
                    continue;
                }
                let is_kept = |it: &PathElement| {
                    *it != element && (common.contains(it) || shared.contains(it))
                };
                let others: Vec<_> = taken.iter().copied().filter(|it| !is_kept(it)).collect();
                if let Ok(path) = self.avoiding(&others) {
                    (own, common) = (self.elements(&path), self.in_common(&taken, &path));
                }
            }
            common.retain(|element| !shared.contains(element));
            shared.extend(common);
            if shared.len() > MAX_NAMED {
                return Vec::new();
            }
            taken.extend(own.into_iter().filter(|element| !shared.contains(element)));
        }
        shared
    }

    /// Where `element` lies: if it is on `path`, where that first meets it.
    fn site(&self, element: PathElement, path: &Found) -> Option<Site> {
        let network = self.network;
        let mut arcs = path.arcs.iter().copied().chain(network.arcs().flatten());
        let site =
            Site::of(network, arcs.find(|&arc| network.elements_of(arc).any(|it| it == element))?);
        match (element, site) {
            (PathElement::Node(node), Site::Boundary(..)) => {
                network.serving_domains(node).first().copied().map(Site::Domain)
            }
            _ => Some(site),
        }
    }

    /// `element`, unless a confidential domain holds it.
    fn disclosed(&self, element: PathElement) -> CommonPart {
        let network = self.network;
        let domains: Vec<_> = match element {
            PathElement::Node(node) => network.node(node).domains.to_vec(),
            PathElement::Link(link) => Vec::from_iter(network.link(link).domain),
            PathElement::Srlg(srlg) => {
                let holders = network.links.iter().filter(|link| {
                    let mut directions = std::iter::once(&link.forward).chain(&link.reverse);
                    directions.any(|te| te.srlgs().contains(&srlg))
                });
                holders.filter_map(|link| link.domain).collect()
            }
        };
        let secret = domains.into_iter().find(|&domain| network.is_confidential(domain));
        secret.map_or(CommonPart::Named(element), CommonPart::Inside)
    }
}
