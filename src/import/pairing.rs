//! Directed arcs into two-way links.

use std::collections::{HashMap, VecDeque};
use std::hash::Hash;

use super::graph::Edge;
use super::notes::Notes;
use crate::model::interface_index;

/// A link whose missing values are yet to be filled in.
#[derive(Debug)]
pub struct PendingLink {
    /// Serves both ways unless it is directed.
    pub forward: Edge,
    pub reverse: Option<Edge>,
    pub origin: Origin,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    /// An imported file, and its domain unless it was split.
    File(Option<usize>),
    PeeringList,
    Nearness,
}

/// Among parallel arcs the surest match wins: by interface addresses, then by equal values, then
/// by order. Only arcs left over after that pair across files, as those between two ASes do.
pub fn pair(arcs: Vec<(Edge, Origin)>, two_way: bool, notes: &mut Notes) -> Vec<PendingLink> {
    let mut matcher = Matcher { arcs: &arcs, partners: vec![None; arcs.len()] };
    matcher
        .pass(|arc, origin| Some((origin, arc.remote?)), |arc, origin| Some((origin, arc.local?)));
    let by_values = |arc: &Edge, origin| {
        let is_unnumbered = arc.local.is_none_or(|local| interface_index(local).is_some());
        is_unnumbered.then(|| (origin, arc.values()))
    };
    matcher.pass(by_values, by_values);
    matcher.pass(|_, origin| Some(origin), |_, origin| Some(origin));
    matcher.pass(|_, _| Some(()), |_, _| Some(()));
    let partners = matcher.partners;

    let mut arcs: Vec<_> = arcs.into_iter().map(Some).collect();
    let mut links = Vec::new();
    for (index, partner) in partners.into_iter().enumerate() {
        let Some((mut forward, origin)) = arcs[index].take() else { continue };
        let reverse = partner.and_then(|partner| arcs[partner].take()).map(|(arc, _)| arc);
        match (forward.directed, &reverse) {
            (true, Some(_)) => notes.count("links made of two opposite arcs"),
            (true, None) if two_way => {
                forward.directed = false;
                notes.count("arcs without a reverse, made two-way");
            }
            (true, None) => notes.count("arcs without a reverse, kept one-way (--two-way)"),
            (false, _) => {}
        }
        links.push(PendingLink { forward, reverse, origin });
    }
    links
}

struct Matcher<'a> {
    arcs: &'a [(Edge, Origin)],
    partners: Vec<Option<usize>>,
}

impl Matcher<'_> {
    /// Pairs each free arc with a free opposite one that `offers` the key it `seeks`.
    fn pass<K: Hash + Eq>(
        &mut self,
        seeks: impl Fn(&Edge, Origin) -> Option<K>,
        offers: impl Fn(&Edge, Origin) -> Option<K>,
    ) {
        let is_free = |&at: &usize| self.arcs[at].0.directed && self.partners[at].is_none();
        let mut free: Vec<_> = (0..self.arcs.len()).filter(is_free).collect();
        // The two ends of a link share a subnet, so parallel links sort alike from either end.
        free.sort_by_key(|&at| self.arcs[at].0.local);
        let mut offered: HashMap<_, VecDeque<_>> = HashMap::new();
        for &at in &free {
            let (arc, origin) = &self.arcs[at];
            if let Some(key) = offers(arc, *origin) {
                offered.entry((arc.from, arc.to, key)).or_default().push_back(at);
            }
        }
        for at in free {
            let (arc, origin) = &self.arcs[at];
            let key = seeks(arc, *origin).map(|key| (arc.to, arc.from, key));
            let Some(opposites) = key.and_then(|key| offered.get_mut(&key)) else { continue };
            while self.partners[at].is_none()
                && let Some(opposite) = opposites.pop_front()
            {
                if self.partners[opposite].is_none() {
                    (self.partners[at], self.partners[opposite]) = (Some(opposite), Some(at));
                }
            }
        }
    }
}

impl PendingLink {
    pub fn arcs(&self) -> impl Iterator<Item = &Edge> + Clone {
        [&self.forward].into_iter().chain(&self.reverse)
    }
}
