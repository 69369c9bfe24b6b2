//! Adding a PCE's domains to a virtual shortest path tree, for BRPC and DRPC.

mod pairs;
mod paths;
mod reverse_links;
mod stitch;

use std::collections::BTreeMap;

pub use stitch::{select, stitch};

use super::machine::Turn;
use super::{Ted, TreeKind};
use crate::cspf::{Keep, vias_passed};
use crate::model::*;
use crate::pcep::*;

/// A tree, and why it may lack something.
#[derive(Debug)]
pub struct Grown {
    pub tree: Vspt,
    pub doubt: Option<Doubt>,
}

/// One domain of a sequence, as a tree that grows in one direction meets it.
struct Stretch<'a> {
    ted: &'a Ted,
    request: &'a Request,
    sequence: &'a [DomainId],
    position: usize,
    direction: Direction,
}

impl Stretch<'_> {
    fn previous(&self) -> Option<DomainId> {
        self.sequence[..self.position].last().copied()
    }

    fn next(&self) -> Option<DomainId> {
        self.sequence.get(self.position + 1).copied()
    }

    /// The domains that the tree has still to cross.
    fn ahead(&self) -> &[DomainId] {
        self.direction.order(&self.sequence[self.position + 1..], &self.sequence[..self.position]).0
    }

    fn via(&self) -> Vec<NodeId> {
        self.request.via.iter().map(|via| via.node).collect()
    }

    /// What the domains ahead must know of `local`, a path in this domain, and of the `seed` that it
    /// extends.
    ///
    /// With `shortcuts`, only the one best path matters. That never meets an ABR twice if the ABR
    /// lies in every domain in between, since skipping the loop would be better still; so such an
    /// ABR needs no claim. Nor does the node at which the next domain takes over.
    fn claims(&self, local: &Path, seed: &Path, shortcuts: bool) -> Vec<Claim> {
        let ahead = self.ahead();
        let matters =
            |claim: &Claim| !matches!(claim, Claim::Node(_, domain) if !ahead.contains(domain));
        let mut claims: Vec<_> = seed.claims.iter().copied().filter(matters).collect();
        if !self.ted.has_abrs {
            return claims;
        }
        for abr in local.nodes().filter_map(|node| self.ted.boundary_node(node)) {
            let mut in_turn = ahead.to_vec();
            if self.direction == Direction::Backward {
                in_turn.reverse();
            }
            let harmless = shortcuts || abr.node == local.tip(self.direction);
            let beyond =
                in_turn.into_iter().skip_while(|domain| harmless && abr.domains.contains(domain));
            claims.extend(
                beyond
                    .filter(|domain| abr.domains.contains(domain))
                    .map(|domain| Claim::Node(abr.node, domain)),
            );
        }
        sorted_set(claims)
    }

    /// Why nothing got across this domain, given whether anything arrived at it.
    fn dead_end(&self, arrived: bool, has_way_on: bool) -> NoPath {
        let (request, domain) = (self.request, self.ted.domain);
        let upstream = self.previous().map(|previous| NoPath::Between(previous, domain));
        let downstream = self.next().map(|next| NoPath::Between(domain, next));
        let (behind, ahead) = self.direction.order(upstream, downstream);
        if !request.filter.allows_domain(domain) {
            NoPath::Within(domain)
        } else if self.ted.strands_end_point(request, self.sequence) {
            NoPath::CutOff(domain)
        } else {
            behind
                .filter(|_| !arrived)
                .or(ahead.filter(|_| !has_way_on))
                .unwrap_or(NoPath::Within(domain))
        }
    }

    fn tree(&self, offers: Vec<Offer>, why_empty: impl FnOnce() -> NoPath) -> Vspt {
        let no_path = offers.is_empty().then(why_empty);
        Vspt {
            direction: self.direction,
            domain: self.ted.domain,
            offers,
            cros: Vec::new(),
            no_path,
        }
    }
}

/// The SRLGs that `domains` and those `upstream` of them hold, if the request cares.
pub fn srlgs_held(
    turn: &Turn,
    request: &Request,
    upstream: &[Srlg],
    domains: &[DomainId],
) -> Vec<Srlg> {
    if request.goal != Goal::Pair(Diversity::Srlg) {
        return Vec::new();
    }
    let own = domains.iter().flat_map(|&domain| turn.pce.ted(domain).srlgs());
    sorted_set(own.chain(upstream.iter().copied()).collect())
}

/// VSPT(1,i) for the first of this PCE's domains at `place`. At the source's domain its offers are
/// the answer. `downstream` is `None` at the destination's.
pub fn grow_backward(
    turn: &mut Turn,
    query: &Query,
    place: &Place,
    srlgs: &[Srlg],
    downstream: Option<Grown>,
) -> Grown {
    grow(turn, query, place, Direction::Backward, downstream, |turn, stretch, tree| {
        let upstream_srlgs = srlgs_held(
            turn,
            stretch.request,
            srlgs,
            &place.sequence[place.position..stretch.position],
        );
        backward_step(turn, stretch, query.settings.reverse_links, &upstream_srlgs, tree)
    })
}

/// VSPT(0,i) for the last of this PCE's domains at `place`. `upstream` is `None` at the source's.
pub fn grow_forward(
    turn: &mut Turn,
    query: &Query,
    place: &Place,
    upstream: Option<Grown>,
) -> Grown {
    grow(turn, query, place, Direction::Forward, upstream, forward_step)
}

/// One computation covers all the consecutive domains of a PCE (RFC 5441 section 4.2). A tree that
/// is already empty is passed on as it is.
fn grow(
    turn: &mut Turn,
    query: &Query,
    place: &Place,
    direction: Direction,
    so_far: Option<Grown>,
    mut step: impl FnMut(&mut Turn, &Stretch, Option<Vspt>) -> Vspt,
) -> Grown {
    let (request, sequence) = (&query.request, &place.sequence[..]);
    let mut doubt = so_far.as_ref().and_then(|grown| grown.doubt);
    let mut positions = turn.directory.leg(sequence, place.position);
    let mut tree = so_far.map(|grown| grown.tree);
    if tree.as_ref().is_none_or(|tree| tree.no_path.is_none()) {
        turn.out.compute();
    }
    loop {
        let position =
            if direction == Direction::Forward { positions.next() } else { positions.next_back() };
        match (position, tree.take_if(|tree| tree.no_path.is_some() || position.is_none())) {
            (_, Some(tree)) => return Grown { tree, doubt },
            (position, None) => {
                let position = position.unwrap_or(place.position);
                let stretch = Stretch {
                    ted: turn.pce.ted(sequence[position]),
                    request,
                    sequence,
                    position,
                    direction,
                };
                let on_its_own = stretch.ted.per_domain_only && stretch.next().is_some();
                doubt = doubt.max(on_its_own.then_some(Doubt::PerDomain));
                doubt = doubt.max(turn.applied(request).doubt.filter(|_| sequence.len() > 1));
                tree = Some(step(turn, &stretch, tree));
            }
        }
    }
}

fn backward_step(
    turn: &mut Turn,
    stretch: &Stretch,
    method: ReverseLinks,
    srlgs: &[Srlg],
    downstream: Option<Vspt>,
) -> Vspt {
    let (ted, request) = (stretch.ted, stretch.request);
    let seeds = match downstream {
        Some(tree) if request.filter.bidirectional => {
            reverse_links::receive(turn, stretch, method, &tree)
        }
        Some(tree) => across(&ted.crossings(tree.domain, request), &tree.offers),
        None => {
            let arrived = ted.own(&request.destinations, &request.filter).into_iter().map(Path::at);
            let is_pair = matches!(request.goal, Goal::Pair(_));
            arrived
                .map(
                    |path| {
                        if is_pair {
                            Offer::pair([path.clone(), path])
                        } else {
                            Offer::single(path)
                        }
                    },
                )
                .collect()
        }
    };
    let (targets, keep) = match stretch.previous() {
        Some(previous) => (ted.entries(previous, &request.filter), turn.applied(request).keep),
        None => (ted.own(&request.sources, &request.filter), Keep::cheapest(request.goal.count())),
    };
    let arrived = !seeds.is_empty();
    let offers = if let Goal::Pair(diversity) = request.goal {
        pairs::extend(turn, stretch, seeds, &targets, diversity, srlgs)
    } else {
        let seeds: Vec<_> = seeds.into_iter().flat_map(|offer| offer.paths).collect();
        let mut paths = match ted.per_domain_only && stretch.next().is_some() {
            true => paths::extend_by_nearest_exit(turn, stretch, &seeds, &targets),
            false => paths::extend(turn, stretch, &seeds, &targets, keep),
        };
        if stretch.previous().is_none() {
            keep.thin(&mut paths, &mut turn.memory.budget);
        }
        paths.into_iter().map(Offer::single).collect()
    };
    let mut tree = stretch.tree(offers, || stretch.dead_end(arrived, !targets.is_empty()));
    if let Some(previous) = stretch.previous() {
        if request.filter.bidirectional {
            reverse_links::attach(turn, stretch, method, previous, &mut tree);
        }
        turn.note_tree(TreeKind::Backward, ted.domain, request, || tree.offers.clone());
        if request.filter.bidirectional && method == ReverseLinks::Ivspt {
            turn.note_tree(TreeKind::Ivspt, ted.domain, request, || {
                tree.cros.iter().cloned().map(Offer::single).collect()
            });
        }
    }
    tree
}

/// DRPC section 4.2: the tree runs on over the inter-domain links to the next domain's entry nodes.
fn forward_step(turn: &mut Turn, stretch: &Stretch, upstream: Option<Vspt>) -> Vspt {
    let (ted, request, via) = (stretch.ted, stretch.request, stretch.via());
    let seeds: Vec<_> = match upstream {
        Some(tree) => tree.offers.into_iter().flat_map(|offer| offer.paths).collect(),
        None => ted.own(&request.sources, &request.filter).into_iter().map(Path::at).collect(),
    };
    let crossings = stretch.next().map_or(Vec::new(), |next| ted.crossings(next, request));
    let mut exits: Vec<_> = crossings.iter().map(|crossing| crossing.start).collect();
    exits.dedup();
    let keep = turn.applied(request).keep;
    let mut by_entry = BTreeMap::<_, Vec<Path>>::new();
    for path in paths::extend(turn, stretch, &seeds, &exits, keep) {
        for crossing in crossings
            .iter()
            .filter(|crossing| crossing.start == path.end() && !loops(&path, crossing))
        {
            let longer = path.joined(crossing);
            if let Some(passed) = vias_passed(&longer, &via, Direction::Forward)
                && request.bounds.admit(longer.total)
            {
                by_entry.entry((longer.end(), passed)).or_default().push(longer);
            }
        }
    }
    by_entry.values_mut().for_each(|paths| keep.thin(paths, &mut turn.memory.budget));
    let offers = by_entry.into_values().flatten().map(Offer::single).collect();
    let tree = stretch.tree(offers, || stretch.dead_end(true, !crossings.is_empty()));
    turn.note_tree(TreeKind::Forward, ted.domain, request, || tree.offers.clone());
    tree
}

/// Whether joining the two would visit a node twice.
fn loops(first: &Path, second: &Path) -> bool {
    let (short, long) =
        if first.hops.len() <= second.hops.len() { (first, second) } else { (second, first) };
    short.nodes().any(|node| node != second.start && long.nodes().any(|other| other == node))
}

/// Every way of putting one of `crossings` in front of each path of each offer.
fn across(crossings: &[Path], offers: &[Offer]) -> Vec<Offer> {
    let ways = |tail: &Path| -> Vec<Path> {
        let fitting = crossings
            .iter()
            .filter(|crossing| crossing.end() == tail.start && !loops(crossing, tail));
        fitting.map(|crossing| crossing.joined(tail)).collect()
    };
    let mut longer = Vec::new();
    for offer in offers {
        match &offer.paths[..] {
            [first, second] => {
                let seconds = ways(second);
                for first in ways(first) {
                    let apart = |second: &&Path| {
                        first.hops.is_empty() || first.hops.first() != second.hops.first()
                    };
                    longer.extend(
                        seconds
                            .iter()
                            .filter(apart)
                            .map(|second| Offer::pair([first.clone(), second.clone()])),
                    );
                }
            }
            paths => longer.extend(paths.iter().flat_map(ways).map(Offer::single)),
        }
    }
    longer
}
