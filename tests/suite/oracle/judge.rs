//! Holds one JSON answer against the brute force.

use serde_json::{Value, json};

use super::*;

/// What is wrong with an answer.
#[derive(Debug)]
pub struct Fault {
    /// Stays the same while a failing case is made smaller.
    pub kind: &'static str,
    pub detail: String,
}

pub type Verdict<T = ()> = Result<T, Fault>;

pub fn require(holds: bool, kind: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(Fault { kind, detail: String::new() }) }
}

pub fn same<T: PartialEq + std::fmt::Debug>(got: T, expected: T, kind: &'static str) -> Verdict {
    let detail = |_| Fault { kind, detail: format!("got {got:?}, expected {expected:?}") };
    require(got == expected, kind).map_err(detail)
}

/// One request in one network, with every route that meets its constraints.
pub struct Case<'a> {
    pub world: &'a World,
    pub query: &'a Query,
    pub routes: Vec<Route>,
    /// Those of a pair's second path, if it has end points of its own.
    pub(super) backup_routes: Option<Vec<Route>>,
}

/// Among which routes a command promises the best.
enum Scope {
    Anywhere,
    Along(Vec<DomainNo>),
    /// Along one of the shortest sequences that have an answer.
    FewestDomains,
    AnySequence,
}

/// The command's answer is the best there is, and says so.
pub fn is_exact(case: &Case, command: &str, answer: &Value) -> Verdict {
    is_honest(case, command, answer)?;
    same(&answer["exact"], &json!(true), "the answer is not exact")
}

/// The command's paths are allowed ones, and the best there are if it says so.
pub fn is_honest(case: &Case, command: &str, answer: &Value) -> Verdict {
    let paths = answer["paths"].as_array().map_or(&[][..], Vec::as_slice);
    let status = if paths.is_empty() { "no-path" } else { "ok" };
    same(&answer["status"], &json!(status), "wrong status")?;
    let routes = paths.iter().enumerate().map(|(nth, path)| case.route(nth, path));
    let routes = routes.collect::<Verdict<Vec<_>>>()?;
    let repeats = (0..routes.len()).any(|index| routes[..index].contains(&routes[index]));
    require(!repeats, "a path is given twice")?;
    let exact = answer["exact"] == true;
    if case.query.is_tree() {
        return case.judge_tree(&routes, command, answer);
    }

    let scope = case.scope(command);
    let stated: Vec<_> = paths.iter().map(|path| case.stated_sequence(path)).collect();
    for (route, sequence) in routes.iter().zip(&stated) {
        let follows = !sequence.is_empty() && route.follows(case.world, sequence);
        require(follows, "the path does not follow its own `domains`")?;
        match &scope {
            Scope::Anywhere => {}
            Scope::Along(given) => same(sequence, given, "not the given sequence")?,
            Scope::FewestDomains | Scope::AnySequence => {
                require(case.sequences().contains(sequence), "not an allowed sequence")?;
            }
        }
    }
    let costs = case.costs_of(&routes)?;
    if !exact {
        return Ok(());
    }
    let one_pair_of_ends = case.query.from.len() == 1 && case.query.to.len() == 1;
    match (scope, stated.first()) {
        (Scope::FewestDomains, Some(sequence)) if one_pair_of_ends => {
            let fewest = case.shortest_sequences_with_an_answer();
            require(fewest.contains(sequence), "a shorter sequence has an answer")?;
            same(costs, case.best_along(sequence), "wrong costs")
        }
        (Scope::FewestDomains, Some(sequence)) => case.judge_any_of(routes[0], sequence),
        _ => same(costs, case.best(command), "wrong costs"),
    }
}

impl<'a> Case<'a> {
    pub fn new(world: &'a World, query: &'a Query) -> Self {
        let backup_routes = query.of_backup().map(|second| routes(world, &second));
        Self { world, query, routes: routes(world, query), backup_routes }
    }

    fn scope(&self, command: &str) -> Scope {
        if ["flat", "fspc", "hpce"].iter().any(|procedure| command.contains(procedure)) {
            Scope::Anywhere
        } else if let Some(sequence) = &self.query.domains {
            Scope::Along(sequence.clone())
        } else if command.contains("--sequence best") {
            Scope::Anywhere
        } else if command.contains("--sequence all") {
            Scope::AnySequence
        } else {
            Scope::FewestDomains
        }
    }

    /// The costs of the best paths, or the one total of the best pair, over all that the command
    /// may search; empty if there is no answer.
    pub fn best(&self, command: &str) -> Vec<u64> {
        match (self.scope(command), self.query.goal) {
            (Scope::Anywhere, _) => self.best_of(Vec::from_iter(&self.routes)),
            (Scope::Along(sequence), _) => self.best_along(&sequence),
            (_, Goal::Pair(_) | Goal::Disjoint(..)) => {
                let totals = self.sequences().into_iter().flat_map(|it| self.best_along(&it));
                Vec::from_iter(totals.min())
            }
            _ => {
                let sequences = self.sequences();
                let follows_one = |it: &&Route| sequences.iter().any(|s| it.follows(self.world, s));
                self.best_of(self.routes.iter().filter(follows_one).collect())
            }
        }
    }

    fn shortest_sequences_with_an_answer(&self) -> Vec<Vec<DomainNo>> {
        let mut found: Vec<Vec<_>> = Vec::new();
        for sequence in self.sequences() {
            let is_short = found.first().is_none_or(|first| first.len() == sequence.len());
            if is_short && !self.best_along(&sequence).is_empty() {
                found.push(sequence);
            }
        }
        found
    }

    /// With any-of lists the parent may propose each pair of end points a different sequence. The
    /// winner is the best for its own pair, and no dearer than one pair along a shortest sequence.
    fn judge_any_of(&self, winner: &Route, sequence: &[DomainNo]) -> Verdict {
        let best_between = |from: NodeNo, to: NodeNo, sequence: &[DomainNo]| {
            let mut between = self.routes.iter().filter(|it| (it.nodes[0], it.end()) == (from, to));
            between.find(|route| route.follows(self.world, sequence)).map(|route| route.cost)
        };
        let best = best_between(winner.nodes[0], winner.end(), sequence);
        same(Some(winner.cost), best, "not the best along its sequence")?;
        let beats_a_pair = |sequence: &Vec<_>| {
            let beats = |from, to| best_between(from, to, sequence) >= Some(winner.cost);
            self.query.from.iter().any(|&from| self.query.to.iter().any(|&to| beats(from, to)))
        };
        let fewest = self.shortest_sequences_with_an_answer();
        require(fewest.iter().any(beats_a_pair), "every shortest sequence does better")
    }

    fn best_along(&self, sequence: &[DomainNo]) -> Vec<u64> {
        if sequence.iter().any(|domain| self.query.exclude_domains.contains(domain)) {
            return Vec::new();
        }
        self.best_of(self.routes.iter().filter(|it| it.follows(self.world, sequence)).collect())
    }

    fn best_of(&self, routes: Vec<&Route>) -> Vec<u64> {
        let costs = routes.iter().map(|route| route.cost);
        match self.query.goal {
            Goal::Pair(diversity) => Vec::from_iter(match &self.backup_routes {
                Some(second) => best_pair(&routes, second, diversity),
                None => best_disjoint(&routes, diversity, 2),
            }),
            Goal::Disjoint(diversity, k) => Vec::from_iter(best_disjoint(&routes, diversity, k)),
            Goal::Cheapest(k) => costs.take(k).collect(),
            Goal::EqualCost => costs.take_while(|&cost| cost == routes[0].cost).collect(),
            _ => costs.take(1).collect(),
        }
    }

    /// What `best` would say of these routes, once they have the shape that was asked for.
    fn costs_of(&self, routes: &[&Route]) -> Verdict<Vec<u64>> {
        let costs: Vec<_> = routes.iter().map(|route| route.cost).collect();
        if let (Some((diversity, count)), false) = (self.query.goal.diverse(), routes.is_empty()) {
            same(routes.len(), count, "not as many paths as were asked for")?;
            let is_diverse = |(index, route): (usize, &&Route)| {
                routes[..index].iter().all(|other| route.is_diverse_from(other, diversity))
            };
            require(routes.iter().enumerate().all(is_diverse), "the paths are not diverse")?;
            return Ok(vec![costs.iter().sum()]);
        }
        require(costs.is_sorted(), "not cheapest first")?;
        same(self.best_of(routes.to_vec()).len(), routes.len(), "too many paths")?;
        Ok(costs)
    }

    /// The sequences from a source's domain to a destination's, shortest first.
    fn sequences(&self) -> Vec<Vec<DomainNo>> {
        self.sequences_to(&self.query.to)
    }

    fn sequences_to(&self, ends: &[NodeNo]) -> Vec<Vec<DomainNo>> {
        let holds_one = |domain, nodes: &[_]| nodes.iter().any(|&it| self.world.holds(domain, it));
        let mut all = sequences(self.world);
        all.retain(|sequence| {
            holds_one(sequence[0], &self.query.from)
                && holds_one(sequence[sequence.len() - 1], ends)
                && !sequence.iter().any(|domain| self.query.exclude_domains.contains(domain))
        });
        all
    }

    /// The route that a path of the answer is. Being one, it is real, loop-free and within every
    /// constraint.
    fn route(&self, nth: usize, path: &Value) -> Verdict<&Route> {
        let numbers = |key: &str| -> Vec<usize> {
            let names = path[key].as_array().into_iter().flatten().filter_map(Value::as_str);
            names.filter_map(|name| name.trim_matches(char::is_alphabetic).parse().ok()).collect()
        };
        let (nodes, links) = (numbers("nodes"), numbers("links"));
        let routes = self.backup_routes.as_ref().filter(|_| nth == 1).unwrap_or(&self.routes);
        let route = routes.iter().find(|route| {
            route.nodes == nodes && route.steps.iter().map(|step| &step.link).eq(&links)
        });
        let kind = "the path is not real, has a loop or breaks a constraint";
        let route = route.ok_or_else(|| Fault { kind, detail: path.to_string() })?;
        let stated = ["cost", "hops", "delay_us"].map(|key| path[key].as_u64());
        let real = [route.cost, route.hops(), route.delay_us].map(Some);
        same(stated, real, "wrong cost, hops or delay")?;
        Ok(route)
    }

    fn stated_sequence(&self, path: &Value) -> Vec<DomainNo> {
        let number =
            |name: &Value| (0..self.world.domains.len()).find(|&it| domain_name(it) == *name);
        path["domains"].as_array().into_iter().flatten().filter_map(number).collect()
    }

    fn judge_tree(&self, routes: &[&Route], command: &str, answer: &Value) -> Verdict {
        let mut tree = Tree::default();
        for route in routes {
            let merges = Fault { kind: "the paths are no tree", detail: String::new() };
            tree = tree.with(route).ok_or(merges)?;
        }
        if !routes.is_empty() {
            let ends: Vec<_> = routes.iter().map(|route| route.end()).collect();
            same(&ends, &self.query.to, "not one path for each leaf, in order")?;
            same(answer["tree_cost"].as_u64(), Some(tree.cost), "wrong tree_cost")?;
        }
        let choices = self.query.to.iter().map(|&leaf| self.branches(leaf, command));
        let Some(choices) = choices.collect::<Option<Vec<_>>>() else {
            return Ok(());
        };
        if !self.world.has_abrs() {
            let follow = routes.iter().zip(&choices).all(|(route, all)| all.contains(route));
            require(follow, "a path leaves the tree of domains")?;
        }
        if answer["exact"] != true {
            return Ok(());
        }

        // Where two branches pass one ABR in different areas, a tree must graft one onto the
        // other. It may then cost less than any that keeps to the sequences, but never more.
        let Some(least) = best_tree(&choices) else {
            return Ok(());
        };
        require(!routes.is_empty(), "a tree exists")?;
        let (costs, best) = if self.query.goal == Goal::MinimumCostTree {
            (vec![tree.cost], vec![least])
        } else {
            routes.iter().zip(&choices).map(|(route, all)| (route.cost, all[0].cost)).unzip()
        };
        if costs.iter().zip(&best).all(|(cost, best)| cost <= best) {
            return Ok(());
        }
        same(costs, best, "a cheaper tree exists")
    }

    /// The routes that a tree may take to one leaf; `None` where the judge cannot know the
    /// parent's tree of domains, as two sequences tie or the parent may see the shortest blocked.
    fn branches(&self, leaf: NodeNo, command: &str) -> Option<Vec<&Route>> {
        let mut routes = Vec::from_iter(self.routes.iter().filter(|route| route.end() == leaf));
        if command.contains("flat") {
            return Some(routes);
        }
        let sequences = self.sequences_to(&[leaf]);
        routes.retain(|route| sequences.first().is_some_and(|it| route.follows(self.world, it)));
        match &sequences[..] {
            [first, second, ..] if first.len() == second.len() || routes.is_empty() => None,
            _ => Some(routes),
        }
    }
}
