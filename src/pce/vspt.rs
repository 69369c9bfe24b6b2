//! Extending a virtual shortest path tree across one domain, in either direction. BRPC and DRPC
//! both build on this.

use std::cell::Cell;

use super::{Accepted, Pce, Ted, decision};
use crate::cspf::{Budget, Dominance, Extender, Extension, Rules, with_alternatives};
use crate::model::{Count, Direction, DomainId, Route, RouterId, Sequence, Shared, sorted_set};
use crate::pcep::{Inexact, Limit, NoPath, PathRequest, Position, Reentry, Vspt};

/// On a sequence that enters a domain again, the alternatives of each visit get a budget of their
/// own: the work limit divided by this. They often use it up, and the best paths must not suffer.
const ALTERNATIVES_SHARE: u64 = 10;

/// A tree, and why it may lack something.
#[derive(Debug, Clone)]
pub struct ComputedVspt {
    pub vspt: Vspt,
    pub inexact: Option<Inexact>,
}

/// Domain(i) of a sequence, as a tree that grows in one direction meets it.
pub struct DomainOnPath<'a> {
    pub ted: &'a Ted,
    pub accepted: &'a Accepted,
    pub request: &'a PathRequest,
    pub sequence: &'a Sequence,
    /// From 0, so this is i - 1.
    pub index: usize,
    pub direction: Direction,
    /// Whether its tree lacks some alternatives that a second visit to a domain may need.
    is_cut_short: Cell<bool>,
}

/// Calls `add_domain` for each of this PCE's consecutive domains at `position`, since one
/// computation should cover them all (RFC 5441 section 4.2). `received` is the neighbour's tree, or
/// `None` at the end of the sequence. A tree without branches is passed on as it is.
pub fn add_own_domains(
    pce: &mut Pce,
    accepted: &Accepted,
    (position, direction): (&Position, Direction),
    received: Option<ComputedVspt>,
    mut add_domain: impl FnMut(&mut Pce, &DomainOnPath, Option<Vspt>) -> ComputedVspt,
) -> ComputedVspt {
    let has_no_branches = |tree: &ComputedVspt| tree.vspt.branches.is_err();
    let received = match received {
        Some(tree) if has_no_branches(&tree) => return tree,
        received => received,
    };
    pce.peers.compute();
    let sequence = &position.sequence;
    let mut add = |pce: &mut Pce, index: usize, so_far: Option<ComputedVspt>| {
        let ted = pce.ted(sequence[index]);
        let domain = DomainOnPath::new(ted, accepted, (sequence, index, direction));
        let (vspt, inexact) = so_far.map_or((None, None), |it| (Some(it.vspt), it.inexact));
        // Within one domain no VSPT is sent, so the negotiated structure loses nothing.
        let too_few_paths = accepted.applied.inexact.filter(|_| sequence.len() > 1);
        let longer = add_domain(pce, &domain, vspt);
        let cut_short = domain.is_cut_short.get().then_some(Inexact::Limit(Limit::Work));
        ComputedVspt {
            inexact: inexact.max(too_few_paths).max(longer.inexact).max(cut_short),
            ..longer
        }
    };
    let own = pce.peers.directory.consecutive_domains(sequence, position.index);
    let mut indexes: Vec<_> = own.collect();
    if direction == Direction::Backward {
        indexes.reverse();
    }
    let mut tree = add(pce, indexes[0], received);
    for &index in &indexes[1..] {
        if !has_no_branches(&tree) {
            tree = add(pce, index, Some(tree));
        }
    }
    tree
}

impl<'a> DomainOnPath<'a> {
    pub fn new(
        ted: &'a Ted,
        accepted: &'a Accepted,
        (sequence, index, direction): (&'a Sequence, usize, Direction),
    ) -> Self {
        let (request, is_cut_short) = (&*accepted.request, Cell::new(false));
        Self { ted, accepted, request, sequence, index, direction, is_cut_short }
    }

    pub fn position(&self) -> Position {
        Position { sequence: self.sequence.clone(), index: self.index }
    }

    /// Whether the sequence enters a domain again, and the visits must be kept apart.
    fn avoids_loops(&self) -> bool {
        self.request.options.reentry == Reentry::AvoidLoops
    }

    /// Domain(i-1).
    pub fn previous(&self) -> Option<DomainId> {
        self.sequence[..self.index].last().copied()
    }

    /// Domain(i+1).
    pub fn next(&self) -> Option<DomainId> {
        self.sequence.get(self.index + 1).copied()
    }

    /// The domains that the tree has still to cross, the nearest first.
    fn ahead(&self) -> impl Iterator<Item = DomainId> + '_ {
        let (before, after) = (&self.sequence[..self.index], &self.sequence[self.index + 1..]);
        let (backward, forward) = match self.direction {
            Direction::Backward => (before, &[][..]),
            Direction::Forward => (&[][..], after),
        };
        backward.iter().rev().chain(forward).copied()
    }

    fn is_any_ahead(&self, domains: &[DomainId]) -> bool {
        self.ahead().any(|domain| domains.contains(&domain))
    }

    /// Whether `router` lies in a domain still to be crossed. A router that this PCE does not know
    /// was named by an earlier PCE for that very reason. Where loops are allowed, a domain's second
    /// visit does not count.
    fn lies_ahead(&self, router: RouterId) -> bool {
        let allows_loops = self.request.options.reentry == Reentry::AllowLoops;
        let counts = |domains: &[DomainId]| domains.len() > 1 || !allows_loops;
        self.ted.domains_of(router).is_none_or(|it| counts(it) && self.is_any_ahead(it))
    }

    pub fn via(&self) -> Vec<RouterId> {
        self.request.via.iter().map(|via| via.id).collect()
    }

    /// A branch as the next PCE is told it: without the metrics and the router id of each hop. It
    /// still names the via nodes, and the routers that a domain ahead holds too, so that their PCEs
    /// can keep the path in order and free of loops.
    pub fn summarized(&self, branch: Route) -> Route {
        let is_via = |router| self.request.via.iter().any(|via| via.id == router);
        branch.summarized(|router| is_via(router) || self.lies_ahead(router))
    }

    /// Joins `local`, a path in this domain, to the `branch` that it extends, and hides what
    /// policy says.
    pub fn join(&self, pce: &mut Pce, local: Route, branch: &Route, shared: Vec<Shared>) -> Route {
        let mut local = pce.conceal(local, self.ted, self.request);
        // No domain ahead holds any of its routers, so `summarized` need not look each of them up.
        if !self.ted.has_abrs
            && self.request.via.is_empty()
            && !self.is_any_ahead(&[self.ted.domain])
        {
            local = local.summarized(|_| false);
        }
        let (first, second) = self.direction.order(branch, &local);
        let mut route = Route { shared, ..first.joined(second) };
        // With nothing after it, `local` ends at the destination (RFC 5441 section 6).
        if self.direction == Direction::Backward && branch.hops.is_empty() {
            route.forget_last_interface();
        }
        route
    }

    /// The ABRs and SRLGs on `local` and on its `branch` that the domains ahead may want for
    /// themselves. If this domain is among those, each of its routers is like an ABR.
    ///
    /// Two kinds of ABR are left out. One is the router at which the next domain takes over, as that
    /// domain deals with it. The other, if `only_best_matters`, is one that only the very next domain
    /// shares: the best path never meets it twice, since leaving out the loop would be better still.
    pub fn shared(&self, local: &Route, branch: &Route, only_best_matters: bool) -> Vec<Shared> {
        let still_matters = |shared: &Shared| match *shared {
            Shared::Router(router) => self.lies_ahead(router),
            Shared::Srlg(_) | Shared::Link(_) => true,
        };
        let mut shared: Vec<_> = branch.shared.iter().copied().filter(still_matters).collect();
        let routers = local.routers().filter(|_| self.ted.has_abrs || self.avoids_loops());
        for id in routers.filter(|&router| self.lies_ahead(router)) {
            let domains = self.ted.domains_of(id).unwrap_or_default();
            let domains_to_skip = match id == local.tip(self.direction) {
                true => self.ahead().take_while(|domain| domains.contains(domain)).count(),
                false => usize::from(only_best_matters),
            };
            if self.ahead().skip(domains_to_skip).any(|domain| domains.contains(&domain)) {
                shared.push(Shared::Router(id));
            }
        }
        sorted_set(shared)
    }

    /// Why no branch got across this domain, given whether any arrived at it and whether it has a
    /// way into the domain ahead.
    pub fn why_no_branch(&self, has_branch_at_exit: bool, reaches_next_domain: bool) -> NoPath {
        let domain = self.ted.domain;
        let upstream = self.previous().map(|previous| NoPath::Between(previous, domain));
        let downstream = self.next().map(|next| NoPath::Between(domain, next));
        let (behind, ahead) = self.direction.order(upstream, downstream);
        if !self.request.constraints.allows_domain(domain) {
            NoPath::Within(domain)
        } else if self.ted.cuts_off_end_point(self.request, self.sequence) {
            NoPath::CutOff(domain)
        } else {
            let at_boundary =
                behind.filter(|_| !has_branch_at_exit).or(ahead.filter(|_| !reaches_next_domain));
            at_boundary.unwrap_or(NoPath::Within(domain))
        }
    }

    /// The CSPF computation: extends `branches` across the domain to each of `targets`, and keeps
    /// for each target the paths that `dominance` says.
    pub fn extend(
        &self,
        pce: &mut Pce,
        branches: &[Route],
        targets: &[RouterId],
        dominance: Dominance,
    ) -> Vec<Route> {
        if branches.is_empty() {
            return Vec::new();
        }
        let (request, direction, via) = (self.request, self.direction, self.via());
        let pruned = self.ted.pruned(request);
        let only_best_matters = dominance.count == Count::ONE && via.is_empty();
        let is_plain =
            only_best_matters && request.bounds.is_empty() && self.ted.te_graph.keeps_paths();
        let shared =
            |it: &Extension| self.shared(&it.local, &branches[it.branch], only_best_matters);
        let needs_no_alternative = |it: &Extension| {
            let (first, second) = direction.order(&branches[it.branch], &it.local);
            let may_meet = self.ted.has_abrs || self.avoids_loops();
            shared(it).is_empty() && !(may_meet && first.loops_with(second))
        };
        let (mut extender, mut extensions) = (None, Vec::new());
        for &target in targets {
            // The plain case takes the best paths that the graph keeps.
            if is_plain {
                let nearest = pruned.nearest_branch(branches, direction, target);
                if nearest.as_ref().is_none_or(needs_no_alternative) {
                    extensions.extend(nearest);
                    continue;
                }
            }
            let rules = Rules { direction, via: &via, bounds: request.bounds, dominance };
            let extender = extender.get_or_insert_with(|| Extender::new(&pruned, branches, rules));
            let contested = |it: &Extension| {
                shared_routers(&shared(it)).filter(|&router| router != target).collect()
            };
            let turns = (0..=via.len()).filter(|&passed| self.remaining_via_lie_ahead(passed));
            let mut solve = |&passed: &usize, avoid: &[RouterId], budget: &mut Budget| {
                extender.reach(target, passed, avoid, budget)
            };
            let budget = pce.budget(request);
            if !self.avoids_loops() {
                extensions.extend(with_alternatives(budget, turns, solve, contested));
                continue;
            }
            let steps = request.options.work_limit / ALTERNATIVES_SHARE / targets.len() as u64;
            let mut spare = Budget::new(steps);
            let solve = |passed: &usize, avoid: &[RouterId], spare: &mut Budget| {
                solve(passed, avoid, if avoid.is_empty() { budget } else { spare })
            };
            extensions.extend(with_alternatives(&mut spare, turns, solve, contested));
            self.is_cut_short.update(|before| before || spare.is_exhausted());
        }
        decision::note_extension(pce, self, branches, targets, &extensions);
        let join = |it: Extension| {
            let shared = shared(&it);
            self.join(pce, it.local, &branches[it.branch], shared)
        };
        extensions.into_iter().map(join).collect()
    }

    /// Whether the via nodes other than the first `passed` all lie in the domains ahead.
    fn remaining_via_lie_ahead(&self, passed: usize) -> bool {
        let via = &self.request.via;
        let (rest, _) = self.direction.order(&via[passed..], &via[..via.len() - passed]);
        rest.iter().all(|via| self.is_any_ahead(&via.domains))
    }
}

pub fn shared_routers(shared: &[Shared]) -> impl Iterator<Item = RouterId> + '_ {
    shared.iter().filter_map(|shared| match *shared {
        Shared::Router(router) => Some(router),
        Shared::Srlg(_) | Shared::Link(_) => None,
    })
}
