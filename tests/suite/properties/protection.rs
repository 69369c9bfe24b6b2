//! Diverse paths with bounds, with `k` and from an existing path, and what they would have to share.

use serde_json::Value;

use super::explanations::explains;
use super::*;

/// Tries requests of one kind under BRPC, DRPC, H-PCE and `flat`, on dense networks and on sparse ones.
fn hold_to((judge, flags): (Judge, &str), query: impl Fn(&mut Random, &World) -> Query) -> Trial {
    for_seeds(6, |random, trial| {
        let world = if random.random_bool(0.7) { dense_world(random) } else { any_world(random) };
        let is_bidirectional = random.random_bool(0.2);
        let queries = queries(random, |random| {
            let query = Query { bidirectional: is_bidirectional, ..query(random, &world) };
            if random.random_bool(0.15) { query.without_sequence() } else { query }
        });
        let method = pick(random, &["vspt", "ivspt"]);
        let [flat, brpc, drpc, _, hpce, _] = every_procedure(random);
        for mut command in [brpc, drpc, hpce, flat] {
            if is_bidirectional && command.contains("rpc") {
                command += &format!(" --reverse-links {method}");
            }
            trial.check(&world, &queries, &[&format!("{command} {flags}")], judge);
        }
    })
}

const EXACT: (Judge, &str) = (&is_exact, "");

/// Three paths, where a few tries find end points that have them.
fn three_paths(random: &mut Random, world: &World) -> Query {
    let mut tries = 0;
    loop {
        let pair = Query::pair(random, world);
        let diversity = pick(random, &Diversity::ALL);
        let query = Query { goal: Goal::Disjoint(diversity, 3), ..pair };
        tries += 1;
        if tries == 4 || !Case::new(world, &query).best("--algo brpc").is_empty() {
            return query;
        }
    }
}

/// Bounds that some diverse routes just meet, so that they often rule out the cheapest ones.
pub fn with_bounds_on_each(mut query: Query, random: &mut Random, world: &World) -> Query {
    let (diversity, count) = query.goal.diverse().unwrap();
    let mut routes = routes(world, &query);
    routes.retain(|route| query.domains.as_ref().is_none_or(|it| route.follows(world, it)));
    let mut routes = some_of(random, &routes, 40);
    let by_delay = random.random();
    routes.sort_by_key(|route| if by_delay { route.delay_us } else { route.hops() });
    let mut chosen: Vec<Route> = Vec::new();
    for route in routes {
        if chosen.len() < count && chosen.iter().all(|it| it.is_diverse_from(&route, diversity)) {
            chosen.push(route);
        }
    }
    let (which, less) = (pick(random, &[1, 2, 2, 2, 3, 4, 6, 7]), random.random_bool(0.2).into());
    let most =
        |of: fn(&Route) -> u64| chosen.iter().map(of).max().unwrap_or(3).saturating_sub(less);
    query.max_hops = (which & 1 != 0).then(|| most(Route::hops));
    query.max_delay_us = (which & 2 != 0).then(|| most(|route| route.delay_us));
    query.max_cost = (which & 4 != 0).then(|| most(|route| route.cost));
    query
}

fn bounded_pair(random: &mut Random, world: &World) -> Query {
    with_bounds_on_each(Query::pair(random, world), random, world)
}

/// One path that is diverse from a route which mostly has the same end points.
fn backup(random: &mut Random, world: &World) -> Query {
    let mut query = Query { goal: Goal::Best, ..Query::pair(random, world) };
    let other = if random.random_bool(0.8) { query.clone() } else { ordinary(random, world) };
    let existing = other.some_route(random, world).filter(|route| {
        // One link alone does not say which way a path takes it, unless it starts at the source.
        route.hops() > 1 && !route.nodes[1..].contains(&query.from[0])
            || route.hops() == 1 && route.nodes[0] == query.from[0]
    });
    let Some(existing) = existing.filter(|_| query.from != query.to) else { return query };
    let links = existing.steps.iter().map(|step| (step.link, step.from)).collect();
    query.diverse_from = Some((pick(random, &Diversity::ALL), links));
    if random.random_bool(0.3) { query.with_bounds(random, world) } else { query }
}

#[test]
fn pairs_within_bounds_are_exact() {
    let bound_mattered = std::cell::Cell::new(0);
    let judge = |case: &Case, command: &str, answer: &Value| {
        let free =
            Query { max_cost: None, max_hops: None, max_delay_us: None, ..case.query.clone() };
        let best = case.best(command);
        let is_dearer = !best.is_empty() && best != Case::new(case.world, &free).best(command);
        bound_mattered.set(bound_mattered.get() + usize::from(is_dearer));
        is_exact(case, command, answer)
    };
    hold_to((&judge, ""), bounded_pair).saw_variety().saw(25, "are pairs", has_paths(2));
    assert!(bound_mattered.get() >= 3, "a bound changed only {} pairs", bound_mattered.get());
}

#[test]
fn three_disjoint_paths_are_exact_with_and_without_bounds() {
    hold_to(EXACT, |random, world| {
        let query = three_paths(random, world);
        if random.random() { with_bounds_on_each(query, random, world) } else { query }
    })
    .saw(15, "have three paths", has_paths(3));
}

#[test]
fn a_path_diverse_from_an_existing_one_is_exact() {
    hold_to(EXACT, backup).saw_variety();
}

#[test]
fn a_tiny_work_limit_never_gives_false_diverse_paths() {
    hold_to((&is_honest, "--work-limit 60"), |random, world| {
        let query =
            if random.random() { three_paths(random, world) } else { Query::pair(random, world) };
        with_bounds_on_each(query, random, world)
    })
    .saw(5, "are the best found", |answer| answer["exact"] == false && answer["status"] == "ok");
}

/// Whether `route` uses a part that an explanation names.
fn uses(route: &Route, part: &Value) -> bool {
    route.nodes.iter().any(|&node| part["node"] == node_name(node))
        || route.steps.iter().any(|step| part["link"] == link_name(step.link))
        || part["srlg"].as_u64().is_some_and(|srlg| route.has_srlg(srlg as u32))
}

/// Whether `count` of `routes`, repeats allowed, share with each other and with `chosen` nothing
/// that `diversity` forbids but `parts`.
fn can_share_only(
    routes: &[&Route],
    chosen: &[&Route],
    (diversity, count): (Diversity, usize),
    parts: &[Value],
) -> bool {
    let is_named = |key: &str, name: Value| parts.iter().any(|part| part[key] == name);
    let fits = |a: &Route, b: &Route| {
        let mut links =
            a.steps.iter().filter(|it| b.steps.iter().any(|other| other.link == it.link));
        let mut nodes = a.steps.iter().skip(1).filter(|it| b.nodes.contains(&it.from));
        let mut srlgs = (0..16).filter(|&srlg| a.has_srlg(srlg) && b.has_srlg(srlg));
        links.all(|step| is_named("link", link_name(step.link).into()))
            && (!diversity.of_nodes()
                || nodes.all(|it| is_named("node", node_name(it.from).into())))
            && (!diversity.of_srlgs() || srlgs.all(|srlg| is_named("srlg", srlg.into())))
    };
    chosen.len() == count
        || routes.iter().enumerate().any(|(index, &route)| {
            let more = [chosen, &[route]].concat();
            chosen.iter().all(|other| fits(route, other))
                && can_share_only(&routes[index..], &more, (diversity, count), parts)
        })
}

fn names_what_is_shared(case: &Case, command: &str, answer: &Value) -> Verdict {
    explains(case, command, answer)?;
    let no_path = &answer["no_path"];
    let blockers = no_path["blockers"].as_array().filter(|_| no_path["loosen"] != "all");
    let Some(blocker) = blockers.into_iter().flatten().find(|it| it["constraint"] == "diverse")
    else {
        return Ok(());
    };
    let single = Query { goal: Goal::Best, diverse_from: None, ..case.query.clone() };
    let routes = routes(case.world, &single);
    let mut routes = Vec::from_iter(&routes);
    match &single.domains {
        _ if command.contains("flat") || command.contains("hpce") => {}
        Some(sequence) => routes.retain(|route| route.follows(case.world, sequence)),
        None => return Ok(()),
    }
    for part in blocker["must_share"].as_array().into_iter().flatten() {
        require(routes.iter().all(|route| uses(route, part)), "a path avoids what must be shared")?;
    }
    match (blocker["could_share"].as_array(), case.query.goal.diverse()) {
        (Some(parts), Some(goal)) => {
            require(can_share_only(&routes, &[], goal, parts), "sharing these is not enough")
        }
        _ => Ok(()),
    }
}

#[test]
fn where_there_are_no_diverse_paths_what_is_named_would_be_shared() {
    let names = |key: &'static str| {
        move |answer: &Value| {
            let mut blockers = answer["no_path"]["blockers"].as_array().into_iter().flatten();
            blockers.any(|blocker| blocker[key].is_array())
        }
    };
    hold_to((&names_what_is_shared, "--explain"), |random, world| {
        pick(random, &[Query::pair, bounded_pair, three_paths, backup])(random, world)
    })
    .saw(3, "name what must be shared", names("must_share"))
    .saw(3, "name what is enough to share", names("could_share"));
}
