//! Why there is no path: what is blamed really blocks, and the nearest value is the nearest.

use serde_json::Value;

use super::*;
use crate::support::list;

/// `2.5G` or `1.5ms` as bit/s or microseconds.
fn quantity(value: &Value) -> Option<u64> {
    let Some(text) = value.as_str() else {
        return value.as_u64();
    };
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let units = [("", 1.), ("us", 1.), ("ms", 1e3), ("s", 1e6), ("k", 1e3), ("M", 1e6), ("G", 1e9)];
    let (_, factor) = units.into_iter().find(|(name, _)| *name == unit)?;
    Some((number.parse::<f64>().ok()? * factor).round() as u64)
}

/// The request with a blocker at its nearest value made `tighter`, or gone if it has none.
fn loosened(mut query: Query, blocker: &Value, tighter: u64) -> Query {
    let nearest = quantity(&blocker["nearest"]);
    let bound = nearest.map(|value| value.saturating_sub(tighter));
    match blocker["constraint"].as_str().unwrap() {
        "bandwidth" => query.bandwidth = nearest.map_or(0, |value| value + tighter),
        "max_cost" => query.max_cost = bound,
        "max_hops" => query.max_hops = bound,
        "max_delay" => query.max_delay_us = bound,
        "include_any" => query.include_any.clear(),
        "include_all" => query.include_all.clear(),
        "exclude_any" => query.exclude_any.clear(),
        "exclude_nodes" => query.exclude_nodes.clear(),
        "exclude_links" => query.exclude_links.clear(),
        "exclude_srlgs" => query.exclude_srlgs.clear(),
        "exclude_domains" => query.exclude_domains.clear(),
        "bidirectional" => query.bidirectional = false,
        "via" => query.via.clear(),
        "diverse" => {
            let weaker = Diversity::ALL.into_iter().find(|it| it.keywords() == blocker["nearest"]);
            query.goal = match (weaker, query.goal) {
                (Some(weaker), Goal::Pair(_)) => Goal::Pair(weaker),
                (Some(weaker), Goal::Disjoint(_, k)) => Goal::Disjoint(weaker, k),
                _ => Goal::Best,
            };
            query.diverse_from = weaker.zip(query.diverse_from.map(|(_, links)| links));
        }
        "domains" => {
            let number = |name: &Value| name.as_str().unwrap()[1..].parse().unwrap();
            query.domains = blocker["nearest"].as_array().map(|it| it.iter().map(number).collect());
        }
        other => panic!("unknown constraint {other}"),
    }
    query
}

pub fn explains(case: &Case, command: &str, answer: &Value) -> Verdict {
    is_exact(case, command, answer)?;
    let Some(reason) = answer["no_path"]["reason"].as_str() else {
        return Ok(());
    };
    let has_path = |query: &Query| !Case::new(case.world, query).best(command).is_empty();
    let blockers = answer["no_path"]["blockers"].as_array().map_or(&[][..], Vec::as_slice);
    let Query { from, to, .. } = case.query.clone();
    let free = Query { from, to, ..Query::default() };
    let connected = !Case::new(case.world, &free).best("--algo flat").is_empty();
    same(reason.contains("not connected"), !connected, "wrong about being connected")?;
    let needs_reentry = connected && !has_path(&free);
    same(reason.contains("enter a domain twice"), needs_reentry, "wrong about re-entry")?;
    same(blockers.is_empty(), !has_path(&free), "nothing is blamed")?;

    if answer["no_path"]["loosen"] == "all" {
        let loosen = |query, blocker| loosened(query, blocker, 0);
        let all = blockers.iter().fold(case.query.clone(), loosen);
        require(has_path(&all), "loosening all the blockers gives no path")?;
        let one_does = blockers.iter().any(|it| has_path(&loosened(case.query.clone(), it, 0)));
        return require(!one_does, "loosening one blocker is enough");
    }
    for blocker in blockers {
        let with = |tighter| has_path(&loosened(case.query.clone(), blocker, tighter));
        require(with(0), "loosening the blocker gives no path")?;
        let constraint = blocker["constraint"].as_str().unwrap();
        if constraint == "bandwidth" || constraint.starts_with("max_") {
            require(quantity(&blocker["nearest"]).is_some(), "no nearest value")?;
            require(!with(1), "a nearer value would do")?;
        }
    }
    Ok(())
}

#[test]
fn the_nearest_value_works_and_one_step_tighter_does_not() {
    let blames = |constraint: &'static str| {
        move |answer: &Value| answer["no_path"]["blockers"][0]["constraint"] == constraint
    };
    for_seeds(40, |random, trial| {
        let world = any_world(random);
        let kind = pick(random, &["bandwidth", "bounds", "bounds", "filters", "via", "pair"]);
        let queries = queries(random, |random| {
            let mut query = ordinary(random, &world);
            match kind {
                "bandwidth" => query.bandwidth = pick(random, &[3, 5, 20]) * GIGABIT,
                "bounds" => {
                    query = query.with_bounds(random, &world);
                    for bound in [&mut query.max_cost, &mut query.max_hops, &mut query.max_delay_us]
                    {
                        *bound = bound.map(|value| value * pick(random, &[1, 2, 3]) / 3);
                    }
                }
                "filters" => (0..3).for_each(|_| query.constrain(random, &world)),
                "via" => query = query.with_via(random, &world),
                _ => query = Query::pair(random, &world),
            }
            pick(random, &[query.clone(), query.without_sequence()])
        });
        let served_by = match kind {
            "pair" | "via" => 3,
            _ => 5,
        };
        let commands = every_procedure(random);
        for command in some_of(random, &commands[..served_by], 2) {
            trial.check(&world, &queries, &[&format!("{command} --explain")], &explains);
        }
    })
    .saw(3, "blame bandwidth", blames("bandwidth"))
    .saw(1, "blame the hop limit", blames("max_hops"))
    .saw(1, "blame the delay limit", blames("max_delay"))
    .saw(1, "blame the cost limit", blames("max_cost"))
    .saw(1, "blame several things", |it| it["no_path"]["blockers"][1].is_object());
}

/// The answer names one that it has missed if there is any, and its flag gives just that one.
fn hides_no_answer(case: &Case, command: &str, answer: &Value) -> Verdict {
    let elsewhere = &answer["no_path"]["elsewhere"];
    if answer["status"] != "no-path" {
        return Ok(());
    }
    let query = std::slice::from_ref(case.query);
    let total = |answer: &Value| {
        let costs = list(&answer["paths"]).iter().map(|path| path["cost"].as_u64().unwrap());
        let count = case.query.goal.diverse().map_or(1, |(_, count)| count);
        answer["tree_cost"].as_u64().or(costs.take(count).reduce(|a, b| a + b))
    };
    let limit = command.find("--work-limit").map_or("", |at| &command[at..]);
    let flat = &answers(case.world, query, &format!("--algo flat {limit}"))?[0];
    let Some(flag) = elsewhere["flag"].as_str() else {
        return require(flat["status"] != "ok", "an answer is hidden");
    };
    let reason = answer["no_path"]["reason"].as_str().unwrap();
    require(reason.starts_with("this search misses") && reason.contains(flag), "not said first")?;
    let own = command.split_whitespace().take(2).filter(|_| !flag.contains("--algo"));
    let advised = format!("{} {flag} {limit}", Vec::from_iter(own).join(" "));
    let found = &answers(case.world, query, &advised)?[0];
    is_honest(case, &advised, found)?;
    same(total(found), elsewhere["cost"].as_u64(), "the flag finds something else")?;
    let named = list(&elsewhere["domains"]);
    let mut crossed = list(&found["paths"]).iter().flat_map(|path| list(&path["domains"]));
    let is_one_answer = !matches!(case.query.goal, Goal::Cheapest(_) | Goal::EqualCost);
    require(!is_one_answer || crossed.all(|it| named.contains(it)), "a domain is not named")?;
    require(named.starts_with(list(&found["paths"][0]["domains"])), "other domains")
}

#[test]
fn no_procedure_hides_an_answer_that_flat_has() {
    let advises = |flag: &'static str| move |it: &Value| it["no_path"]["elsewhere"]["flag"] == flag;
    for_seeds(24, |random, trial| {
        let world = any_world(random);
        let kind = pick(random, &[&Kind::POINT_TO_POINT[..], &[Kind::Pair, Kind::Tree]].concat());
        let queries = queries(random, |random| {
            let mut query = kind.query(random, &world);
            query.constrain(random, &world);
            query
        });
        let commands = kind.commands_and_baseline(random);
        let limit = pick(random, &["", "", "", "--work-limit 30"]);
        let command = format!("{} --explain {limit}", pick(random, &commands));
        trial.check(&world, &queries, &[&command], &hides_no_answer);

        // Without its own links, a domain is whole only by way of another.
        let domain = pick(random, &Vec::from_iter(0..world.domains.len()));
        let own = world.links.iter().filter(|it| it.domain == Some(domain)).map(|it| it.number);
        let exclude_links = own.collect();
        let mut ends = world.domains[domain].nodes.clone();
        ends.retain(|&node| world.is_boundary(node) && !world.is_abr(node));
        let [from, to] = some_of(random, &ends, 2)[..] else { return };
        let (from, to) = (vec![from], vec![to]);
        let query = Query { from, to, exclude_links, ..Query::default() };
        let command = any_drpc(random) + " --explain";
        trial.check(&world, &[query], &[&command], &hides_no_answer);
    })
    .saw(1, "advise the best sequence", advises("--sequence best"))
    .saw(1, "advise hpce", advises("--algo hpce"))
    .saw(5, "have no path anywhere", |it| {
        it["status"] == "no-path" && it["no_path"]["elsewhere"].is_null()
    });
}
