//! Single paths across one domain: the best, the k best, or those that trade cost against a bound.

use super::{Stretch, loops};
use crate::cspf::{Extender, Extension, Keep, Rules, cover};
use crate::model::*;
use crate::pce::machine::Turn;

/// Extends `seeds` across the domain to each of `targets`.
pub fn extend(
    turn: &mut Turn,
    stretch: &Stretch,
    seeds: &[Path],
    targets: &[NodeId],
    keep: Keep,
) -> Vec<Path> {
    if seeds.is_empty() || targets.is_empty() {
        return Vec::new();
    }
    let (request, direction, via) = (stretch.request, stretch.direction, stretch.via());
    let lens = stretch.ted.lens(request);
    let shortcuts = keep.count == Count::ONE && via.is_empty();
    let plain = shortcuts && request.bounds.is_empty() && lens.keeps_all_trees();
    let claims = |it: &Extension| stretch.claims(&it.local, &seeds[it.seed], shortcuts);
    let uncontested = |it: &Extension| {
        let (first, second) = direction.order(&seeds[it.seed], &it.local);
        claims(it).is_empty() && !(stretch.ted.has_abrs && loops(first, second))
    };
    let (mut extender, mut extensions) = (None, Vec::new());
    for &target in targets {
        if plain {
            let nearest = lens.nearest_seed(seeds, direction, target);
            if nearest.as_ref().is_none_or(uncontested) {
                extensions.extend(nearest);
                continue;
            }
        }
        let rules = Rules { direction, via: &via, bounds: request.bounds, keep };
        let extender = extender.get_or_insert_with(|| Extender::new(&lens, seeds, rules));
        let contested =
            |it: &Extension| claimed_nodes(&claims(it)).filter(|&node| node != target).collect();
        for passed in (0..=via.len()).filter(|&passed| rest_lies_ahead(stretch, passed)) {
            let solve =
                |avoid: &[NodeId], budget: &mut _| extender.reach(target, passed, avoid, budget);
            extensions.extend(cover(&mut turn.memory.budget, solve, contested));
        }
    }
    let finish = |it: Extension| {
        let (claims, seed) = (claims(&it), &seeds[it.seed]);
        let local = turn.conceal(it.local, stretch.ted, request);
        let (first, second) = direction.order(seed, &local);
        Path { claims, ..first.joined(second) }
    };
    extensions.into_iter().map(finish).collect()
}

pub fn claimed_nodes(claims: &[Claim]) -> impl Iterator<Item = NodeId> + '_ {
    claims.iter().filter_map(|claim| match *claim {
        Claim::Node(node, _) => Some(node),
        Claim::Srlg(_) => None,
    })
}

/// Whether the via nodes not yet passed can all be passed in the domains ahead.
fn rest_lies_ahead(stretch: &Stretch, passed: usize) -> bool {
    let via = &stretch.request.via;
    let (rest, _) = stretch.direction.order(&via[passed..], &via[..via.len() - passed]);
    rest.iter().all(|via| via.domains.iter().any(|domain| stretch.ahead().contains(domain)))
}

/// RFC 5441 section 8: each entry node takes its nearest exit from which the destination can be
/// reached, whatever the rest of the way costs.
pub fn extend_by_nearest_exit(
    turn: &mut Turn,
    stretch: &Stretch,
    seeds: &[Path],
    targets: &[NodeId],
) -> Vec<Path> {
    let (ted, request) = (stretch.ted, stretch.request);
    let leaves_by_link = |seed: &Path| {
        let next = stretch.next();
        ted.boundary_node(seed.start)
            .is_some_and(|exit| !next.is_some_and(|next| exit.domains.contains(&next)))
    };
    let crossing = |seed: &Path| {
        Path::new(seed.start, seed.hops[..usize::from(leaves_by_link(seed))].to_vec())
    };
    let (lens, mut paths) = (ted.lens(request), Vec::new());
    for &target in targets {
        let Some(spread) = lens.spread(target, Direction::Forward) else { continue };
        let ways = seeds.iter().filter_map(|seed| {
            let local = spread.path(seed.start)?;
            let fits = !loops(&local, seed) && request.bounds.admit(local.total + seed.total);
            fits.then(|| (local, crossing(seed), seed))
        });
        let ways: Vec<_> = ways.collect();
        let nearest =
            ways.iter().min_by_key(|(local, crossing, _)| (local.total + crossing.total).rank());
        for (local, _, seed) in
            ways.iter().filter(|way| nearest.is_some_and(|nearest| nearest.1 == way.1))
        {
            let claims = stretch.claims(local, seed, true);
            paths.push(Path { claims, ..turn.conceal(local.clone(), ted, request).joined(seed) });
        }
    }
    paths
}
