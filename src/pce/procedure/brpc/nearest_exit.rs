//! BRPC across a domain that picks its own exits (RFC 5441 section 8).

use crate::model::{Direction, Route, RouterId};
use crate::pce::Pce;
use crate::pce::procedure::vspt::DomainOnPath;

/// Each of `targets` takes its nearest exit from which the destination can be reached, whatever
/// the rest of the way costs.
pub fn extend(
    pce: &mut Pce,
    domain: &DomainOnPath,
    branches: &[Route],
    targets: &[RouterId],
) -> Vec<Route> {
    let DomainOnPath { ted, request, .. } = *domain;
    // How a branch leaves the domain: over its first link, or with no hop at a shared ABR.
    let crossing = |branch: &Route| {
        let domains = ted.domains_of(branch.start).unwrap_or_default();
        let is_abr = domain.next().is_some_and(|next| domains.contains(&next));
        Route::new(branch.start, branch.hops.iter().take(usize::from(!is_abr)).copied().collect())
    };
    let bounds = request.bounds.at_any_depth();
    let (pruned, mut routes) = (ted.pruned(request), Vec::new());
    for &target in targets {
        let Some(tree) = pruned.shortest_path_tree(target, Direction::Forward) else { continue };
        let way = |branch| {
            let local = tree.path(Route::tip(branch, Direction::Backward))?;
            let fits = !local.loops_with(branch) && bounds.admit(local.total + branch.total);
            fits.then(|| (local, crossing(branch), branch))
        };
        let ways: Vec<_> = branches.iter().filter_map(way).collect();
        let nearest = ways.iter().min_by_key(|(local, exit, _)| (local.total + exit.total).rank());
        let Some((_, nearest, _)) = nearest else { continue };
        for (local, _, branch) in ways.iter().filter(|(_, exit, _)| exit == nearest) {
            routes.push(domain.join(
                pce,
                local.clone(),
                branch,
                domain.shared(local, branch, true),
            ));
        }
    }
    routes
}
