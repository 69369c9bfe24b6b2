//! `--sequence best`, sequences that enter a domain again, and H-PCE with `k` and `via`.

use rand::RngExt;
use serde_json::{Value, json};

use super::{Kind, any_drpc, queries};
use crate::oracle::{
    Case, Query, Random, World, any_world, for_seeds, is_exact, is_honest, ordinary, pick, require,
    same,
};

fn reenters(answer: &Value) -> bool {
    let paths = answer["paths"].as_array().into_iter().flatten();
    let mut sequences = paths.filter_map(|path| path["domains"].as_array());
    sequences.any(|all| (1..all.len()).any(|index| all[..index].contains(&all[index])))
}

/// One path or several, now and then with any-of lists, `via` and bounds.
pub fn rich(random: &mut Random, world: &World, query: Query) -> Query {
    let query = if random.random_bool(0.4) { query.with_several_paths(random) } else { query };
    query.with_extras(random, world, 0.3)
}

#[test]
fn the_best_sequence_has_the_best_paths_in_the_network() {
    let judge = |case: &Case, command: &str, answer: &Value| {
        is_exact(case, command, answer)?;
        same(&answer["searched"], &json!("network"), "wrong `searched`")
    };
    for_seeds(12, |random, trial| {
        let world = any_world(random);
        let queries = queries(random, |random| {
            let query = ordinary(random, &world).without_sequence();
            rich(random, &world, query)
        });
        let drpc = any_drpc(random) + " --sequence best";
        trial.check(&world, &queries, &["--algo brpc --sequence best", &drpc], &judge);
        let both_ways = [Kind::Bidirectional.query(random, &world).without_sequence()];
        trial.check(&world, &both_ways, &["--algo brpc --sequence best"], &judge);
    })
    .saw_variety()
    .saw(1, "enter a domain again", reenters);
}

#[test]
fn a_pair_is_found_by_the_best_sequence_whenever_any_sequence_has_one() {
    let judge = |case: &Case, _: &str, answer: &Value| {
        let exists = !case.best("--sequence all").is_empty();
        same(answer["status"] == "ok", exists, "wrong status")?;
        same(&answer["searched"], &json!("sequence"), "wrong `searched`")
    };
    for_seeds(6, |random, trial| {
        let world = any_world(random);
        let queries = queries(random, |random| Query::pair(random, &world).without_sequence());
        trial.check(&world, &queries, &["--algo brpc --sequence best"], &judge);
    })
    .saw_variety();
}

/// A request along a walk over adjacent domains, which comes back to one of them if it can.
pub fn along_a_walk(random: &mut Random, world: &World) -> Query {
    let mut query = ordinary(random, world);
    let mut walk = query.domains.take().unwrap();
    for _ in 0..random.random_range(1..=2) {
        let last = walk[walk.len() - 1];
        let mut next: Vec<_> = (0..world.domains.len()).collect();
        next.retain(|&it| it != last && world.leads_to(last, it));
        if next.iter().any(|it| walk.contains(it)) {
            next.retain(|it| walk.contains(it));
        }
        if !next.is_empty() {
            walk.push(pick(random, &next));
        }
    }
    query.to = vec![pick(random, &world.domains[walk[walk.len() - 1]].nodes)];
    query.exclude_nodes.retain(|node| !query.to.contains(node));
    rich(random, world, Query { domains: Some(walk), ..query })
}

#[test]
fn a_sequence_may_enter_a_domain_again() {
    for_seeds(14, |random, trial| {
        let world = any_world(random);
        let queries = queries(random, |random| along_a_walk(random, &world));
        trial.check(&world, &queries, &["--algo brpc", &any_drpc(random)], &is_exact);
        // With so little work allowed, a PCE offers few alternatives for the second visit.
        let hurried =
            pick(random, &["--algo brpc", "--algo drpc"]).to_owned() + " --work-limit 1000";
        trial.check(&world, &queries, &[&hurried], &is_honest);
    })
    .saw(15, "enter a domain again", reenters);
}

#[test]
fn hpce_finds_k_paths_and_passes_via_nodes() {
    for_seeds(14, |random, trial| {
        let world = any_world(random);
        let queries = queries(random, |random| {
            let query = pick(random, &[Kind::SeveralPaths, Kind::Via]).query(random, &world);
            let query =
                if random.random_bool(0.3) { query.with_bounds(random, &world) } else { query };
            if random.random_bool(0.2) { query.both_ways() } else { query }
        });
        trial.check(&world, &queries, &["--algo hpce"], &is_exact);
        let limit = pick(random, &[50, 300, 2000]);
        trial.check(&world, &queries, &[&format!("--algo hpce --work-limit {limit}")], &is_honest);
    })
    .saw_variety()
    .saw(1, "enter a domain again", reenters);
}

#[test]
fn hidden_hops_conceal_no_loop() {
    for_seeds(8, |random, trial| {
        let mut world = any_world(random);
        for pce in &mut world.pces {
            pce.settings.insert("confidential".into(), pick(random, &["path-key", "loose"]).into());
        }
        let plain = queries(random, |random| Kind::Bounds.query(random, &world).without_sequence());
        let best = any_drpc(random) + " --sequence best --expand-keys";
        trial.check(&world, &plain, &[&best], &is_exact);
        let via = queries(random, |random| Kind::Via.query(random, &world));
        trial.check(&world, &via, &["--algo hpce --expand-keys"], &is_exact);
        let several = queries(random, |random| Kind::SeveralPaths.query(random, &world));
        trial.check(&world, &several, &["--algo hpce --expand-keys"], &is_honest);
    })
    .saw(70, "are exact", |answer| answer["exact"] == true);
}

#[test]
fn a_cheaper_path_outside_the_sequence_is_always_pointed_out() {
    let judge = |case: &Case, _: &str, answer: &Value| {
        let found = answer["paths"][0]["cost"].as_u64();
        let cheapest = case.routes.first().map(|route| route.cost);
        let cheaper = cheapest.filter(|&cost| found.is_some_and(|found| cost < found));
        same(answer["cheaper"]["cost"].as_u64(), cheaper, "wrong `cheaper`")?;
        require(answer["searched"] == "sequence", "wrong `searched`")
    };
    for_seeds(8, |random, trial| {
        let world = any_world(random);
        let kinds = [Kind::Plain, Kind::Bounds];
        let queries = queries(random, |random| pick(random, &kinds).query(random, &world));
        trial.check(&world, &queries, &["--algo drpc --explain"], &judge);
    })
    .saw(5, "have a cheaper path", |answer| answer["cheaper"].is_object());
}
