//! Extends sets of mutually disjoint paths across a graph, at the least total cost and with each
//! path within the bounds.
//!
//! The part of one path that lies in the graph is a *leg*. It runs between a *target*, to which the
//! path is to be extended, and the *tip* of the branch that it extends. `graph.rs` joins the domain
//! and its inter-domain links into one graph, `legs.rs` and `shallow.rs` find single legs, `flow.rs` finds legs that
//! share no link or node, and `search.rs` settles all that a flow cannot express. `paired.rs`
//! has the same search find legs between given routers, and `bottleneck.rs` says why there are none.

mod bottleneck;
mod flow;
mod graph;
mod legs;
mod paired;
mod rules;
mod search;
mod shallow;

pub use bottleneck::Bottleneck;
use graph::LegGraph;
pub use graph::{ExtendedPath, InterDomainLink};
use legs::LegFinder;
pub use paired::{AskedLeg, DisjointLegs};
pub use rules::{Bans, DisjointRules};
use search::{Branch, Wanted};

use super::budget::Budget;
use super::pruned::PrunedGraph;
use crate::model::{Direction, PathSet, Route, RouterId};

pub struct DisjointExtender<'a> {
    graph: LegGraph<'a>,
    branches: Vec<Branch<'a>>,
    legs: LegFinder<'a>,
}

impl<'a> DisjointExtender<'a> {
    /// Forward, the `branches` end in the graph, and the targets may lie beyond `exits`. Backward,
    /// the targets lie in the graph, and the branches may start beyond `exits`.
    pub fn new(
        pruned: &'a PrunedGraph<'a>,
        exits: &[InterDomainLink<'a>],
        branches: impl IntoIterator<Item = &'a PathSet<Route>>,
        direction: Direction,
        rules: DisjointRules<'a>,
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
        trade_offs: bool,
        budget: &mut Budget,
    ) -> Vec<Vec<ExtendedPath<'a>>> {
        let Self { graph, branches, legs } = self;
        let places: Option<Vec<_>> = targets.iter().map(|&target| graph.place(target)).collect();
        let Some(targets) = places else { return Vec::new() };
        let wanted = Wanted { targets: &targets, avoid, paths: None, trade_offs };
        search::solve(graph, branches, legs, wanted, budget)
    }
}
