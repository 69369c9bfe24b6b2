//! Extending a virtual shortest path tree across one domain, in either direction. BRPC and DRPC
//! both build on this.

use super::decision;
use crate::cspf::{Budget, Dominance, Extender, Extension, PrunedGraph, Rules, with_alternatives};
use crate::model::{
    Count, Direction, DomainId, PathSet, Route, RouterId, Sequence, Shared, sorted_set,
};
use crate::pce::{Pce, Query, RunsOn, Ted, TreeKind};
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

/// The branches that have got across one domain, and why some may be missing.
pub struct Extended<B = PathSet<Route>> {
    pub branches: Vec<B>,
    pub inexact: Option<Inexact>,
}

/// Domain(i) of a sequence, as a tree that grows in one direction meets it.
pub struct DomainOnPath<'a> {
    pub ted: &'a Ted,
    pub query: &'a Query,
    pub request: &'a PathRequest,
    pub sequence: &'a Sequence,
    /// From 0, so this is i - 1.
    pub index: usize,
    pub direction: Direction,
}

/// Calls `add_domain` for each of this PCE's consecutive domains at `position`, since one
/// computation should cover them all (RFC 5441 section 4.2). `received` is the neighbour's tree, or
/// `None` at the end of the sequence. A tree without branches is passed on as it is.
pub fn add_own_domains(
    pce: &mut Pce,
    query: &Query,
    position: &Position,
    direction: Direction,
    received: Option<ComputedVspt>,
    mut add_domain: impl FnMut(&mut Pce, &DomainOnPath, Option<Vspt>) -> ComputedVspt,
) -> ComputedVspt {
    let has_no_branches = |tree: &ComputedVspt| tree.vspt.branches.is_err();
    let received = match received {
        Some(tree) if has_no_branches(&tree) => return tree,
        received => received,
    };
    let sequence = &position.sequence;
    let own = pce.directory.consecutive_domains(sequence, position.index);
    pce.job.compute(RunsOn::Teds(sequence[own.clone()].into()));
    let mut add = |pce: &mut Pce, index: usize, so_far: Option<ComputedVspt>| {
        let ted = pce.ted(sequence[index]);
        let domain = DomainOnPath::new(ted, query, sequence, index, direction);
        let (vspt, inexact) = so_far.map_or((None, None), |it| (Some(it.vspt), it.inexact));
        // Within one domain no VSPT is sent, so the negotiated structure loses nothing.
        let too_few_paths = query.applied.inexact.filter(|_| sequence.len() > 1);
        let longer = add_domain(pce, &domain, vspt);
        ComputedVspt { inexact: inexact.max(too_few_paths).max(longer.inexact), ..longer }
    };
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
        query: &'a Query,
        sequence: &'a Sequence,
        index: usize,
        direction: Direction,
    ) -> Self {
        Self { ted, query, request: &query.request, sequence, index, direction }
    }

    pub fn position(&self) -> Position {
        Position { sequence: self.sequence.clone(), index: self.index }
    }

    /// The tree that the next PCE is told. If there are no `branches`, `why` gives the reason.
    pub fn tree_of(&self, branches: Vec<PathSet<Route>>, why: impl FnOnce() -> NoPath) -> Vspt {
        let summarized = branches.into_iter().map(|set| set.map(|route| self.summarized(route)));
        Vspt::new(self.direction, summarized.collect(), why)
    }

    /// Shows the observer a table of paths that this PCE has made for the domain.
    pub fn report(
        &self,
        pce: &mut Pce,
        kind: TreeKind,
        entries: impl FnOnce() -> Vec<PathSet<Route>>,
    ) {
        pce.report_table(kind, self.ted.domain, self.query, Some(&self.position()), entries);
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
    fn summarized(&self, branch: Route) -> Route {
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
    /// That fails under a bound on labels, as no segment can end at an ABR that has no SID.
    pub fn shared(&self, local: &Route, branch: &Route, only_best_matters: bool) -> Vec<Shared> {
        let still_matters = |shared: &Shared| match *shared {
            Shared::Router(router) => self.lies_ahead(router),
            Shared::Domain(_) | Shared::Srlg(_) | Shared::Link(_) => true,
        };
        let mut shared: Vec<_> = branch.shared.iter().copied().filter(still_matters).collect();
        let routers = local.routers().filter(|_| self.ted.has_abrs || self.avoids_loops());
        for id in routers.filter(|&router| self.lies_ahead(router)) {
            let domains = self.ted.domains_of(id).unwrap_or_default();
            let domains_to_skip = match id == local.tip(self.direction) {
                true => self.ahead().take_while(|domain| domains.contains(domain)).count(),
                false => usize::from(only_best_matters && self.request.sr_limits().is_none()),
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
    ) -> Extended<Route> {
        if branches.is_empty() {
            return Extended { branches: Vec::new(), inexact: None };
        }
        let (pruned, via) = (self.ted.pruned(self.request), self.via());
        let (direction, bounds) = (self.direction, self.request.bounds);
        let rules = Rules { direction, via: &via, bounds, dominance };
        let only_best_matters = dominance.count == Count::ONE && via.is_empty();
        let mut search = Search {
            domain: self,
            pruned: &pruned,
            branches,
            rules,
            only_best_matters,
            extender: None,
            spare_steps: self.request.options.work_limit
                / ALTERNATIVES_SHARE
                / targets.len().max(1) as u64,
            inexact: None,
        };
        let mut extensions = Vec::new();
        for &target in targets {
            match search.kept_path(target) {
                Some(best) => extensions.extend(best),
                None => extensions.extend(search.paths(target, pce.job.budget(self.request))),
            }
        }
        decision::note_extension(pce, self, branches, targets, &extensions);
        let join = |it: Extension| {
            let shared = search.shared(&it);
            self.join(pce, it.local, &branches[it.branch], shared)
        };
        Extended { branches: extensions.into_iter().map(join).collect(), inexact: search.inexact }
    }

    /// Whether the via nodes other than the first `passed` all lie in the domains ahead.
    fn remaining_via_lie_ahead(&self, passed: usize) -> bool {
        let via = &self.request.via;
        let (rest, _) = self.direction.order(&via[passed..], &via[..via.len() - passed]);
        rest.iter().all(|via| self.is_any_ahead(&via.domains))
    }
}

/// The search of [`DomainOnPath::extend`], for one target after another.
struct Search<'a> {
    domain: &'a DomainOnPath<'a>,
    pruned: &'a PrunedGraph<'a>,
    branches: &'a [Route],
    rules: Rules<'a>,
    only_best_matters: bool,
    /// Made when the first target needs it.
    extender: Option<Extender<'a>>,
    /// What each target's alternatives may take, on a sequence that enters a domain again.
    spare_steps: u64,
    inexact: Option<Inexact>,
}

impl Search<'_> {
    /// The plain case: the best path to `target`, or that there is none, from the paths that the
    /// graph keeps. `None` if that one path is not enough.
    fn kept_path(&self, target: RouterId) -> Option<Option<Extension>> {
        let DomainOnPath { ted, direction, .. } = *self.domain;
        if !self.only_best_matters || !self.rules.bounds.is_empty() || !ted.te_graph.keeps_paths() {
            return None;
        }
        let Some(best) = self.pruned.nearest_branch(self.branches, direction, target) else {
            return Some(None);
        };
        let (first, second) = direction.order(&self.branches[best.branch], &best.local);
        let has_loop = (ted.has_abrs || self.domain.avoids_loops()) && first.loops_with(second);
        (!has_loop && self.shared(&best).is_empty()).then_some(Some(best))
    }

    /// The best paths to `target`, and alternatives to those that use a router which a domain ahead
    /// may want for itself.
    fn paths(&mut self, target: RouterId, budget: &mut Budget) -> Vec<Extension> {
        let Self { domain, pruned, branches, rules, only_best_matters, .. } = *self;
        let extender = self.extender.get_or_insert_with(|| Extender::new(pruned, branches, rules));
        let via_counts = (0..=rules.via.len()).filter(|&it| domain.remaining_via_lie_ahead(it));
        let contested = |it: &Extension| {
            let shared = domain.shared(&it.local, &branches[it.branch], only_best_matters);
            shared_routers(&shared).filter(|&router| router != target).collect()
        };
        if !domain.avoids_loops() {
            let solve = |&passed: &usize, avoid: &[RouterId], budget: &mut Budget| {
                extender.reach(target, passed, avoid, budget)
            };
            return with_alternatives(budget, via_counts, solve, contested);
        }
        // Only the best paths, which avoid nothing, are charged to the job's own budget.
        let solve = |&passed: &usize, avoid: &[RouterId], spare: &mut Budget| {
            extender.reach(target, passed, avoid, if avoid.is_empty() { budget } else { spare })
        };
        let mut spare = Budget::new(self.spare_steps);
        let found = with_alternatives(&mut spare, via_counts, solve, contested);
        if spare.is_exhausted() {
            self.inexact = Some(Inexact::Limit(Limit::Work));
        }
        found
    }

    fn shared(&self, it: &Extension) -> Vec<Shared> {
        self.domain.shared(&it.local, &self.branches[it.branch], self.only_best_matters)
    }
}

pub fn shared_routers(shared: &[Shared]) -> impl Iterator<Item = RouterId> + '_ {
    shared.iter().filter_map(|shared| match *shared {
        Shared::Router(router) => Some(router),
        Shared::Domain(_) | Shared::Srlg(_) | Shared::Link(_) => None,
    })
}
