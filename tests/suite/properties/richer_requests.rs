//! Bounds, k paths, pairs, trees, any-of lists, `via` and `reoptimize`, alone and together.

use serde_json::json;

use super::*;

/// Tries requests of one kind on every kind of network, with and without a sequence.
fn exact_in(procedures: &[&str], query: impl Fn(&mut Random, &World) -> Query) -> Trial {
    let trial = for_seeds(30, |random, trial| {
        let world = any_world(random);
        let queries = queries(random, |random| {
            let query = query(random, &world);
            if random.random_bool(0.25) { query.without_sequence() } else { query }
        });
        let search = pick(random, &["parent", "all"]);
        let bidirectional = queries.iter().any(|query| query.bidirectional);
        let method = pick(random, &["vspt", "ivspt"]);
        for mut command in every_procedure(random) {
            if command.contains("rpc") && queries.iter().any(|query| query.domains.is_none()) {
                command += &format!(" --sequence {search}");
            }
            if command.contains("rpc") && bidirectional {
                command += &format!(" --reverse-links {method}");
            }
            if procedures.iter().any(|procedure| command.contains(procedure)) {
                trial.check(&world, &queries, &[&command], &is_exact);
            }
        }
    });
    trial.saw_variety();
    trial
}

const OPTIMAL: [&str; 5] = ["brpc", "drpc", "fspc", "hpce", "flat"];
const RECURSIVE_OR_FLAT: [&str; 3] = ["brpc", "drpc", "flat"];

#[test]
fn bounds_are_exact() {
    exact_in(&OPTIMAL, |random, world| ordinary(random, world).with_bounds(random, world));
}

#[test]
fn a_plain_vspt_loses_bounded_paths_and_says_so() {
    let lost = std::cell::Cell::new(0);
    let admits_loss = |case: &Case, command: &str, answer: &Value| {
        let best = case.best(command).first().copied();
        lost.set(lost.get() + usize::from(answer["paths"][0]["cost"].as_u64() != best));
        is_honest(case, command, answer)
    };
    for_seeds(30, |random, trial| {
        let mut world = any_world(random);
        let queries =
            queries(random, |random| ordinary(random, &world).with_bounds(random, &world));
        let [_, commands @ .., _] = every_procedure(random);
        let asked = pick(random, &commands) + " --ds vspt";
        trial.check(&world, &queries, &[&asked], &admits_loss);

        let pce = random.random_range(0..world.pces.len());
        world.pces[pce].settings.insert("data_structures".into(), json!({"supported": ["vspt"]}));
        trial.check(&world, &queries, &[&pick(random, &commands)], &admits_loss);
    });
    assert!(lost.get() >= 2, "only {} paths were lost", lost.get());
}

#[test]
fn a_pce_with_only_the_plain_vspt_leaves_k_paths_honest() {
    for_seeds(20, |random, trial| {
        let mut world = any_world(random);
        let pce = random.random_range(0..world.pces.len());
        world.pces[pce].settings.insert("data_structures".into(), json!({"supported": ["vspt"]}));
        let queries = queries(random, |random| {
            ordinary(random, &world).with_several_paths(random).with_extras(random, &world, 0.2)
        });
        trial.check(&world, &queries, &["--algo brpc", &any_drpc(random)], &is_honest);
    })
    .saw(20, "are not exact", |answer| answer["exact"] == false);
}

#[test]
fn k_cheapest_and_equal_cost_paths_are_exact() {
    exact_in(&RECURSIVE_OR_FLAT, |random, world| {
        ordinary(random, world).with_several_paths(random)
    })
    .saw(15, "have three paths", has_paths(3));
}

#[test]
fn via_is_exact() {
    exact_in(&RECURSIVE_OR_FLAT, |random, world| ordinary(random, world).with_via(random, world));
}

#[test]
fn any_of_several_end_points_is_exact() {
    exact_in(&OPTIMAL, |random, world| {
        let query = ordinary(random, world);
        let query = if random.random() { query.without_sequence() } else { query };
        query.with_any_of(random, world)
    });
}

#[test]
fn per_domain_serves_any_of_lists_and_reoptimization() {
    for_seeds(15, |random, trial| {
        let world = any_world(random);
        let queries = queries(random, |random| {
            let extra = pick(random, &[Query::with_any_of, Query::with_present_lsp]);
            extra(ordinary(random, &world), random, &world)
        });
        trial.check(&world, &queries, &["--algo per-domain"], &is_honest);
    })
    .saw_variety();
}

#[test]
fn reoptimizing_counts_the_present_bandwidth_as_free() {
    exact_in(&OPTIMAL, |random, world| ordinary(random, world).with_present_lsp(random, world));
}

#[test]
fn bounds_and_any_of_lists_combine() {
    exact_in(&OPTIMAL, |random, world| {
        ordinary(random, world).with_any_of(random, world).with_bounds(random, world)
    });
}

#[test]
fn k_via_bounds_and_any_of_lists_combine() {
    exact_in(&RECURSIVE_OR_FLAT, |random, world| {
        ordinary(random, world).with_several_paths(random).with_extras(random, world, 0.6)
    })
    .saw(15, "have two paths", has_paths(2));
}

#[test]
fn bidirectional_combines_with_bounds_any_of_lists_and_reoptimization() {
    exact_in(&["brpc", "drpc", "hpce", "flat"], |random, world| {
        let extra = pick(random, &[Query::with_any_of, Query::with_present_lsp]);
        extra(ordinary(random, world).both_ways(), random, world).with_bounds(random, world)
    });
}

#[test]
fn bidirectional_combines_with_k_and_via() {
    exact_in(&RECURSIVE_OR_FLAT, |random, world| {
        let query = ordinary(random, world).both_ways().with_several_paths(random);
        query.with_extras(random, world, 0.4)
    });
}

#[test]
fn diverse_pairs_are_exact() {
    exact_in(&RECURSIVE_OR_FLAT, Query::pair).saw(30, "are pairs", has_paths(2));
}

#[test]
fn diverse_pairs_combine_with_bidirectional_and_reoptimization() {
    exact_in(&RECURSIVE_OR_FLAT, |random, world| {
        let query = Query::pair(random, world).both_ways();
        if random.random_bool(0.3) { query.with_present_lsp(random, world) } else { query }
    });
}

#[test]
fn trees_are_exact_over_the_tree_of_domains() {
    for_seeds(50, |random, trial| {
        let joints = pick(random, &[Joints::Links, Joints::Abrs]);
        let layout = pick(random, &[Layout::Chain, Layout::Tree]);
        let world = world(random, layout, joints);
        let queries = queries(random, |random| Query::tree(random, &world));
        trial.check(&world, &queries, &["--algo brpc", "--algo flat"], &is_exact);
    })
    .saw_variety()
    .saw(20, "have three leaves", has_paths(3));
}

#[test]
fn trees_are_real_in_any_network() {
    for_seeds(30, |random, trial| {
        let world = any_world(random);
        let mut queries = queries(random, |random| Query::tree(random, &world));
        trial.check(&world, &queries, &["--algo brpc"], &is_honest);
        queries[0].bidirectional = true;
        trial.check(&world, &queries, &["--algo flat"], &is_exact);
    })
    .saw_variety();
}

#[test]
fn past_eight_leaves_a_minimum_cost_tree_is_real_but_not_exact() {
    for_seeds(15, |random, trial| {
        let joints = pick(random, &[Joints::Links, Joints::Abrs]);
        let world = world(random, Layout::Tree, joints);
        let mut query = Query { goal: Goal::MinimumCostTree, ..Query::tree(random, &world) };
        query.to = world.nodes();
        query.to.retain(|node| !query.from.contains(node) && !query.exclude_nodes.contains(node));
        trial.check(&world, &[query], &["--algo brpc", "--algo flat"], &is_honest);
    })
    .saw(10, "have nine leaves and are not exact", |it| has_paths(9)(it) && it["exact"] == false);
}
