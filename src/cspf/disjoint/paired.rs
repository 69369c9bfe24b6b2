//! Disjoint legs, each between two given routers of one graph.

use super::graph::LegGraph;
use super::legs::LegFinder;
use super::rules::{Bans, DisjointRules};
use super::search::{self, Branch, Wanted};
use crate::cspf::budget::Budget;
use crate::cspf::pruned::PrunedGraph;
use crate::model::{Direction, Domains, EndPoints, Route, RouterId, Shared, TeLink, sorted_set};

#[derive(Debug, Clone)]
pub struct AskedLeg {
    /// Legs with the same number are parts of one path, and share no router but where they join.
    pub path: u32,
    pub ends: EndPoints<RouterId>,
    pub avoid: Bans,
}

pub struct DisjointLegs<'a> {
    pub(super) graph: LegGraph<'a>,
    pub(super) legs: &'a [AskedLeg],
    /// By leg: what it was asked to avoid, and the ends of the legs that it may not meet.
    avoid: Vec<Bans>,
}

impl<'a> DisjointLegs<'a> {
    pub fn new(
        pruned: &'a PrunedGraph<'a>,
        legs: &'a [AskedLeg],
        mut rules: DisjointRules<'a>,
    ) -> Self {
        let avoid = |leg: &AskedLeg| {
            let mut avoid = leg.avoid.clone();
            for other in legs {
                let is_taken = |&&end: &&RouterId| match other.path == leg.path {
                    true => !leg.ends.both().contains(&&end),
                    false => rules.is_exclusive(Shared::Router(end)),
                };
                avoid.extend(
                    other.ends.both().into_iter().filter(is_taken).copied().map(Shared::Router),
                );
            }
            sorted_set(avoid)
        };
        let avoid = legs.iter().map(avoid).collect();
        // No other leg can now reach a router at which two legs join, so it may carry both.
        let is_joint = |leg: &&AskedLeg| {
            legs.iter()
                .any(|next| (next.path, next.ends.source) == (leg.path, leg.ends.destination))
        };
        rules.common_ends.extend(legs.iter().filter(is_joint).map(|leg| leg.ends.destination));
        Self { graph: LegGraph::new(pruned, &[], Direction::Backward, rules), legs, avoid }
    }

    /// For domain-diverse paths: `domains` gives the transit domains of a link out of a router.
    pub fn add_domains(&mut self, domains: impl Fn(RouterId, &TeLink) -> Domains) {
        self.graph.add_domains(domains);
    }

    /// The cheapest set of one route for each leg. With `trade_offs`, every dearer set follows that
    /// leaves some leg more room under a bound.
    pub fn solve(&self, trade_offs: bool, budget: &mut Budget) -> Vec<Vec<Route>> {
        let Self { graph, legs, avoid } = self;
        let tips: Vec<_> = legs.iter().map(|leg| Route::at(leg.ends.destination)).collect();
        let targets: Option<Vec<_>> = legs.iter().map(|it| graph.place(it.ends.source)).collect();
        let (Some(targets), Some(branch)) = (targets, Branch::of_tips(graph, &tips)) else {
            return Vec::new();
        };
        let paths: Vec<_> = legs.iter().map(|leg| leg.path).collect();
        let wanted = Wanted { targets: &targets, avoid, paths: Some(&paths), trade_offs };
        let solutions = search::solve(graph, &[branch], &mut LegFinder::default(), wanted, budget);
        solutions.into_iter().map(|set| set.into_iter().map(|leg| leg.inner).collect()).collect()
    }
}
