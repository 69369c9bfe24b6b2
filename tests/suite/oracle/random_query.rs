//! Random requests, drawn so that their constraints often matter and seldom block everything.

use rand::RngExt;

use super::*;

/// One path along a sequence, by any metric and under any constraints on links and nodes.
pub fn ordinary(random: &mut Random, world: &World) -> Query {
    let all = sequences(world);
    // Of three the longest, or most requests would stay in one or two domains.
    let sequence = some_of(random, &all, 3).into_iter().max_by_key(Vec::len).unwrap();
    let mut query = Query {
        from: vec![pick(random, &world.domains[sequence[0]].nodes)],
        to: vec![pick(random, &world.domains[sequence[sequence.len() - 1]].nodes)],
        domains: Some(sequence),
        metric: pick(random, &[Metric::Te, Metric::Te, Metric::Igp, Metric::Delay, Metric::Hops]),
        ..Query::default()
    };
    for _ in 0..pick(random, &[0, 0, 1, 1, 1, 2]) {
        query.constrain(random, world);
    }
    query
}

impl Query {
    /// Adds one constraint on links or nodes.
    pub fn constrain(&mut self, random: &mut Random, world: &World) {
        let in_use = |color: &&str| world.attributes().any(|it| it.colors.contains(color));
        let colors: Vec<_> = COLORS.into_iter().filter(in_use).collect();
        let srlgs: Vec<_> = world.attributes().flat_map(|it| it.srlgs.clone()).collect();
        let links: Vec<_> = world.links.iter().map(|link| link.number).collect();
        let unused = |domain: &DomainNo| !self.domains.iter().flatten().any(|it| it == domain);
        let domains: Vec<_> = (0..world.domains.len()).filter(unused).collect();
        match random.random_range(0..10) {
            0..3 => {
                self.bandwidth = pick(random, &[GIGABIT, GIGABIT + 1, 2 * GIGABIT, 4 * GIGABIT])
            }
            3 => self.include_any = some_of(random, &colors, 2),
            4 => self.include_all = colors.into_iter().take(pick(random, &[1, 1, 2])).collect(),
            5 => self.exclude_any = colors.into_iter().rev().take(1).collect(),
            6 => self.exclude_nodes = some_of(random, &self.unnamed_nodes(world), 1),
            7 => self.exclude_links = some_of(random, &links, 2),
            8 => self.exclude_srlgs = some_of(random, &srlgs, 1),
            _ => self.exclude_domains = some_of(random, &domains, 1),
        }
    }

    fn unnamed_nodes(&self, world: &World) -> Vec<NodeNo> {
        world.nodes().into_iter().filter(|&node| !self.names_node(node)).collect()
    }

    /// One of the routes that the request allows so far, along its sequence if it has one.
    pub fn some_route(&self, random: &mut Random, world: &World) -> Option<Route> {
        let mut routes = routes(world, self);
        routes.retain(|route| self.domains.as_ref().is_none_or(|it| route.follows(world, it)));
        (!routes.is_empty()).then(|| routes.swap_remove(random.random_range(0..routes.len())))
    }

    pub fn without_sequence(self) -> Self {
        Self { domains: None, ..self }
    }

    pub fn both_ways(self) -> Self {
        Self { bidirectional: true, ..self }
    }

    /// Bounds that one route just meets, or just misses.
    pub fn with_bounds(mut self, random: &mut Random, world: &World) -> Self {
        let drawn = (0..3).filter_map(|_| self.some_route(random, world));
        let route = drawn.min_by_key(|route| route.hops() * 1000 + route.delay_us);
        let [hops, delay, cost] =
            route.map_or([4, 3000, 9], |it| [it.hops(), it.delay_us, it.cost]);
        let which = random.random_range(1..8);
        let mut near = |value: u64| value.saturating_sub(random.random_bool(0.25).into());
        self.max_hops = (which & 1 != 0).then(|| near(hops));
        self.max_delay_us = (which & 2 != 0).then(|| near(delay));
        self.max_cost = (which & 4 != 0).then(|| near(cost));
        self
    }

    /// Mostly nodes of one route in its order, so that a path exists.
    pub fn with_via(mut self, random: &mut Random, world: &World) -> Self {
        let count = pick(random, &[1, 1, 2, 2, 3]);
        let unnamed = self.unnamed_nodes(world);
        self.via = match self.some_route(random, world).filter(|_| random.random_bool(0.75)) {
            Some(Route { mut nodes, .. }) => {
                // Now and then an end point is among them.
                nodes.retain(|node| unnamed.contains(node) || random.random_bool(0.1));
                let chosen = some_of(random, &nodes, count);
                nodes.into_iter().filter(|node| chosen.contains(node)).collect()
            }
            None => some_of(random, &unnamed, count),
        };
        self
    }

    /// More sources and destinations; in the first and last domain if there is a sequence.
    pub fn with_any_of(mut self, random: &mut Random, world: &World) -> Self {
        let ends = self.domains.as_ref().map(|it| (it[0], it[it.len() - 1])).unzip();
        let counts = pick(random, &[(0, 1), (1, 0), (1, 1), (2, 2)]);
        for (is_source, domain, count) in [(true, ends.0, counts.0), (false, ends.1, counts.1)] {
            let mut nodes = self.unnamed_nodes(world);
            if random.random_bool(0.1) {
                // A source may be one of the destinations.
                let (own, other) =
                    if is_source { (&self.from, &self.to) } else { (&self.to, &self.from) };
                nodes.extend(other.iter().filter(|node| !own.contains(node)));
            }
            nodes.retain(|&node| domain.is_none_or(|domain| world.holds(domain, node)));
            let list = if is_source { &mut self.from } else { &mut self.to };
            list.extend(some_of(random, &nodes, count));
        }
        self
    }

    /// An LSP that is up already, and a bandwidth for which its own may make the difference.
    pub fn with_present_lsp(mut self, random: &mut Random, world: &World) -> Self {
        self.bandwidth = 0;
        let route = self.some_route(random, world).filter(|route| route.hops() > 0);
        self.reoptimize = route.map(|route| Lsp {
            links: route.steps.iter().map(|step| (step.link, step.from)).collect(),
            bandwidth: pick(random, &[1, 3, 4]) * GIGABIT,
        });
        self.bandwidth = pick(random, &[2, 4, 5]) * GIGABIT;
        self
    }

    pub fn with_several_paths(self, random: &mut Random) -> Self {
        let k = pick(random, &[2, 3, 5, 12]);
        let goal = if random.random_bool(0.3) { Goal::EqualCost } else { Goal::Cheapest(k) };
        Self { goal, ..self }
    }

    /// A pair between different nodes, where a few tries find end points that have one.
    pub fn pair(random: &mut Random, world: &World) -> Self {
        let diversity = pick(random, &Diversity::ALL);
        let mut tries = 0;
        loop {
            let query = Self { goal: Goal::Pair(diversity), ..ordinary(random, world) };
            let mut routes = routes(world, &query);
            routes.retain(|route| route.follows(world, query.domains.as_ref().unwrap()));
            let has_pair = best_disjoint(&Vec::from_iter(&routes), Diversity::Link, 2).is_some();
            tries += 1;
            if query.from != query.to && (has_pair || tries >= 3) {
                return query;
            }
        }
    }

    /// A tree from a node that is no ABR, if there is such a node.
    pub fn tree(random: &mut Random, world: &World) -> Self {
        let mut nodes = some_of(random, &world.nodes(), usize::MAX);
        let source = nodes.remove(nodes.iter().position(|&it| !world.is_abr(it)).unwrap_or(0));
        nodes.truncate(random.random_range(1..=4));
        let mut query = Self {
            from: vec![source],
            to: nodes,
            goal: pick(random, &[Goal::ShortestPathTree, Goal::MinimumCostTree]),
            metric: pick(random, &[Metric::Te, Metric::Igp, Metric::Delay, Metric::Hops]),
            ..Self::default()
        };
        if random.random_bool(0.4) {
            query.constrain(random, world);
        }
        query
    }

    /// Each of any-of lists, `via` and bounds with the given chance.
    pub fn with_extras(mut self, random: &mut Random, world: &World, chance: f64) -> Self {
        for extra in [Self::with_any_of, Self::with_via, Self::with_bounds] {
            if random.random_bool(chance) {
                self = extra(self, random, world);
            }
        }
        self
    }
}
