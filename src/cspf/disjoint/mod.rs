//! Extends sets of mutually disjoint paths across a graph, at the least total cost and with each
//! path within the bounds.
//!
//! The part of one path that lies in the graph is a *leg*. It runs between a *target*, to which the
//! path is to be extended, and the *tip* of the branch that it extends. `graph.rs` joins the domain
//! and its inter-domain links into one graph, `legs.rs` finds single legs, `flow.rs` finds legs that
//! share no link or node, and `search.rs` settles all that a flow cannot express.

mod flow;
mod graph;
mod legs;
mod search;

use std::rc::Rc;

use graph::{LegGraph, Place};
use legs::{Leg, LegFinder};
use search::Search;

use super::Budget;
use super::pruned::{PrunedGraph, Rank, rank_of};
use crate::model::{
    Bounds, Direction, Diversity, PathSet, Route, RouterId, Shared, TeLink, sorted_set,
};

/// What one path must avoid, in ascending order.
pub type Bans = Vec<Shared>;

#[derive(Debug, Clone, Copy)]
pub struct DisjointRules {
    pub diversity: Diversity,
    /// The source and the destination, which even node-diverse paths share.
    pub end_points: [RouterId; 2],
    /// They hold for each path on its own.
    pub bounds: Bounds,
}

/// A link from the graph into the next domain.
#[derive(Debug, Clone, Copy)]
pub struct InterDomainLink<'a> {
    pub from: RouterId,
    pub link: &'a TeLink,
    pub to: RouterId,
}

/// One path of an extended set. The routes run in the LSP's direction.
#[derive(Debug, Clone)]
pub struct ExtendedPath<'a> {
    pub branch: &'a Route,
    /// The new part inside the graph.
    pub inner: Route,
    /// What follows `inner`: one inter-domain link, or no hop at all.
    pub crossing: Route,
    /// The links of both.
    pub links: Vec<&'a TeLink>,
}

pub struct DisjointExtender<'a> {
    graph: LegGraph<'a>,
    branches: Vec<Branch<'a>>,
    legs: LegFinder,
}

/// A set of disjoint paths that is to be extended.
struct Branch<'a> {
    paths: Vec<BranchPath<'a>>,
    rank: Rank,
}

struct BranchPath<'a> {
    route: &'a Route,
    tip: Place,
    /// What its leg must avoid, so as to make no loop and keep clear of the other paths.
    bans: Bans,
}

impl DisjointRules {
    /// Whether one path's use of `resource` bars the others from it.
    pub fn is_exclusive(&self, resource: Shared) -> bool {
        match resource {
            Shared::Link(_) => true,
            Shared::Router(router) => self.diversity.nodes && !self.end_points.contains(&router),
            Shared::Srlg(_) => self.diversity.srlgs,
        }
    }

    /// Whether two routes from different domains may be parts of different paths of one set.
    pub fn are_disjoint(&self, first: &Route, second: &Route) -> bool {
        let mut exclusive = first.resources().filter(|&it| self.is_exclusive(it));
        !exclusive.any(|resource| second.resources().any(|other| other == resource))
    }
}

impl<'a> DisjointExtender<'a> {
    /// Forward, the `branches` end in the graph, and the targets may lie beyond `exits`. Backward,
    /// the targets lie in the graph, and the branches may start beyond `exits`.
    pub fn new(
        (pruned, exits): (&PrunedGraph<'a>, &[InterDomainLink<'a>]),
        branches: impl IntoIterator<Item = &'a PathSet<Route>>,
        direction: Direction,
        rules: DisjointRules,
    ) -> Self {
        let graph = LegGraph::new(pruned, exits, direction, rules);
        let branches = branches.into_iter().filter_map(|set| Branch::new(&graph, set)).collect();
        Self { graph, branches, legs: LegFinder::default() }
    }

    /// The cheapest extension that has one path to each of `targets`.
    pub fn cheapest(
        &mut self,
        targets: &[RouterId],
        budget: &mut Budget,
    ) -> Option<Vec<ExtendedPath<'a>>> {
        self.reach(targets, &vec![Bans::new(); targets.len()], false, budget).pop()
    }

    /// The cheapest extension in which each path keeps clear of its own list in `avoid`, followed
    /// by every dearer one that leaves some path more room under a bound.
    pub fn trade_offs(
        &mut self,
        targets: &[RouterId],
        avoid: &[Bans],
        budget: &mut Budget,
    ) -> Vec<Vec<ExtendedPath<'a>>> {
        self.reach(targets, avoid, !self.graph.rules.bounds.is_empty(), budget)
    }

    fn reach(
        &mut self,
        targets: &[RouterId],
        avoid: &[Bans],
        wants_trade_offs: bool,
        budget: &mut Budget,
    ) -> Vec<Vec<ExtendedPath<'a>>> {
        let Self { graph, branches, legs } = self;
        let places: Option<Vec<_>> = targets.iter().map(|&target| graph.place(target)).collect();
        let Some(targets) = places else { return Vec::new() };
        let search = Search::new(graph, branches, legs, (&targets, avoid), wants_trade_offs);
        let solutions = search.run(budget).into_iter();
        let extended = |(branch, leg): (&'a Route, Rc<Leg>)| graph.extended(branch, &leg);
        solutions.map(|paths| paths.into_iter().map(extended).collect()).collect()
    }
}

impl<'a> Branch<'a> {
    /// `None` if `set` is not one of those asked for, or if a tip lies outside the graph.
    fn new(graph: &LegGraph, set: &'a PathSet<Route>) -> Option<Self> {
        if set.paths.len() != graph.rules.diversity.paths as usize {
            return None;
        }
        let path = |(index, route): (usize, &'a Route)| {
            let tip = route.tip(graph.direction);
            let own = route.routers().filter(|&router| router != tip).map(Shared::Router);
            let others = set.paths.iter().enumerate().filter(|&(other, _)| other != index);
            let others = others.flat_map(|(_, other)| other.resources());
            let bans = own.chain(others.filter(|&it| graph.rules.is_exclusive(it)));
            let bans = bans.filter(|ban| match *ban {
                Shared::Router(router) => graph.place(router).is_some(),
                Shared::Link(_) | Shared::Srlg(_) => true,
            });
            Some(BranchPath { route, tip: graph.place(tip)?, bans: sorted_set(bans.collect()) })
        };
        let paths = set.paths.iter().enumerate().map(path).collect::<Option<_>>()?;
        Some(Self { paths, rank: set.paths.iter().map(|it| rank_of(it.total.rank())).sum() })
    }
}

fn holds(sorted: &[Shared], resource: Shared) -> bool {
    sorted.binary_search(&resource).is_ok()
}
