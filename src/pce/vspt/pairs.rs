//! The disjoint VSPT: for each two entry nodes, the best disjoint pair of paths from them (RFC 6007
//! section 6.2).

use super::Stretch;
use super::paths::claimed_nodes;
use crate::cspf::{Bans, PairFinder, PairRules, Resource, cover};
use crate::model::*;
use crate::pce::machine::Turn;

/// Past the work limit this many more pairs of entry nodes get a quick try, so that there is still
/// something to offer. All of them could be tens of thousands.
const MAX_OVERTIME: usize = 32;

/// Which path of a pair may have to do without a resource; `None` stands for both.
type Side = Option<usize>;

/// For each side: its path in the domain, the seed path that this joins, and the claims of both.
type Solution<'a> = [(Path, &'a Path, Vec<Claim>); 2];

pub fn extend(
    turn: &mut Turn,
    stretch: &Stretch,
    seeds: Vec<Offer>,
    targets: &[NodeId],
    diversity: Diversity,
    upstream_srlgs: &[Srlg],
) -> Vec<Offer> {
    let (ted, request) = (stretch.ted, stretch.request);
    let seeds: Vec<[Path; 2]> =
        seeds.into_iter().filter_map(|offer| offer.paths.into_vec().try_into().ok()).collect();
    let lens = ted.lens(request);
    let terminals = [request.sources[0].node, request.destinations[0].node];
    let finder = PairFinder::new(&lens, &seeds, PairRules { diversity, terminals });
    let claims = |local: &Path, seed: &Path| {
        // Paths that may share nodes can skip a loop; node-diverse ones must know of every ABR.
        let mut claims = stretch.claims(local, seed, diversity != Diversity::Node);
        claims.extend(
            local
                .arcs()
                .flat_map(|arc| ted.topography.graph().srlgs_of(arc))
                .copied()
                .map(Claim::Srlg),
        );
        claims.retain(|claim| !matches!(claim, Claim::Srlg(srlg) if upstream_srlgs.binary_search(srlg).is_err()));
        sorted_set(claims)
    };
    let (mut offers, mut overtime) = (Vec::new(), 0);
    for (index, &first) in targets.iter().enumerate() {
        for &second in &targets[index..] {
            overtime += usize::from(turn.memory.budget.is_exhausted());
            if overtime > MAX_OVERTIME {
                return offers;
            }
            let same_starts = offers.len();
            let solve = |avoid: &[(Side, Resource)], budget: &mut _| -> Vec<Solution> {
                let found = finder.reach([first, second], &bans(avoid), budget);
                let claimed = |(local, seed): (Path, _)| (claims(&local, seed), local, seed);
                found
                    .map(|sides| {
                        sides.map(claimed).map(|(claims, local, seed)| (local, seed, claims))
                    })
                    .into_iter()
                    .collect()
            };
            for solution in cover(&mut turn.memory.budget, solve, |solution| {
                contested(solution, diversity, terminals)
            }) {
                let finish = |(local, seed, claims)| Path {
                    claims,
                    ..turn.conceal(local, ted, request).joined(seed)
                };
                let offer = Offer::pair(solution.map(finish)).cheapest_first();
                // From one entry node, a pair and its mirror image are the same offer.
                let mirrors =
                    |other: &Offer| offer.paths.iter().all(|path| other.paths.contains(path));
                if first != second || !offers[same_starts..].iter().any(mirrors) {
                    offers.push(offer);
                }
            }
        }
    }
    offers
}

fn bans(avoid: &[(Side, Resource)]) -> Bans {
    [0, 1].map(|side| {
        let mut bans: Vec<_> = avoid
            .iter()
            .filter(|(to, _)| to.is_none_or(|to| to == side))
            .map(|&(_, ban)| ban)
            .collect();
        bans.sort_unstable();
        bans
    })
}

/// What the upstream parts of the pair might need for themselves.
fn contested(
    solution: &Solution,
    diversity: Diversity,
    terminals: [NodeId; 2],
) -> Vec<(Side, Resource)> {
    let mut contested = Vec::new();
    for (side, (local, seed, claims)) in solution.iter().enumerate() {
        for node in claimed_nodes(claims) {
            let exclusive = diversity == Diversity::Node && !terminals.contains(&node);
            if node != local.start {
                contested.push((if exclusive { None } else { Some(side) }, Resource::Node(node)));
            }
            // An ABR's inter-domain link serves each of its domains, so the other path may meet it upstream.
            let touching = seed
                .steps()
                .filter(|&(from, hop)| !exclusive && (from == node || hop.node == node));
            contested.extend(
                touching.filter_map(|(_, hop)| Some((None, Resource::Link(hop.arc()?.link())))),
            );
        }
        contested.extend(claims.iter().filter_map(|claim| match *claim {
            Claim::Srlg(srlg) => Some((Some(side), Resource::Srlg(srlg))),
            Claim::Node(..) => None,
        }));
    }
    contested
}
