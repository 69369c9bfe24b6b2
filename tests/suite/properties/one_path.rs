//! The cheapest path under constraints on links and nodes, by every procedure.

use serde_json::{Value, json};

use super::*;

fn along_a_sequence(layout: Layout, joints: Joints) {
    for_seeds(15, |random, trial| {
        let world = world(random, layout, joints);
        let queries = queries(random, |random| ordinary(random, &world));
        let commands = ["--algo brpc", &any_drpc(random), &any_drpc(random)];
        trial.check(&world, &queries, &commands, &is_exact);
    })
    .saw_variety();
}

#[test]
fn brpc_and_drpc_are_optimal_along_ases() {
    along_a_sequence(Layout::Chain, Joints::Links);
}

#[test]
fn brpc_and_drpc_are_optimal_along_areas() {
    along_a_sequence(Layout::Chain, Joints::Abrs);
}

#[test]
fn brpc_and_drpc_are_optimal_along_ases_made_of_areas() {
    along_a_sequence(Layout::Mesh, Joints::Mixed);
}

#[test]
fn brpc_and_drpc_are_optimal_where_an_abr_lies_in_distant_domains() {
    along_a_sequence(Layout::Chain, Joints::Tangled);
    along_a_sequence(Layout::Mesh, Joints::Tangled);
}

#[test]
fn drpc_is_optimal_whoever_is_designated_to_stitch() {
    for_seeds(25, |random, trial| {
        let world = any_world(random);
        let query = ordinary(random, &world);
        let sequence = query.domains.clone().unwrap();
        let last = world.pce_of(sequence[sequence.len() - 1]);
        for &domain in sequence.iter().filter(|&&domain| world.pce_of(domain) != last) {
            let stitcher = pick(random, &[domain_name(domain), pce_name(world.pce_of(domain))]);
            let trigger = pick(random, &["relay", "direct", "parent"]);
            let command = format!("--algo drpc --stitch {stitcher} --trigger {trigger}");
            trial.check(&world, std::slice::from_ref(&query), &[&command], &is_exact);
        }
    })
    .saw_variety();
}

fn count(list: &Value, key: &str, value: Value) -> usize {
    list.as_array().unwrap().iter().filter(|item| item[key] == value).count()
}

#[test]
fn exactly_one_pce_stitches_however_the_race_goes() {
    let stitches_once = |case: &Case, command: &str, answer: &Value| {
        is_exact(case, command, answer)?;
        let sequence = case.query.domains.as_ref().unwrap();
        let several =
            sequence.iter().any(|&it| case.world.pce_of(it) != case.world.pce_of(sequence[0]));
        let stitched = count(&answer["trees"], "kind", json!("vspg"));
        require(stitched <= 1, "several PCEs stitch")?;
        require(stitched == 1 || !several || answer["status"] != "ok", "no PCE stitches")
    };
    let trial = for_seeds(50, |random, trial| {
        let world = world(random, Layout::Chain, Joints::Mixed);
        let queries = queries(random, |random| ordinary(random, &world));
        let trigger = pick(random, &["relay", "direct", "parent"]);
        let command = format!("--algo drpc --stitch dynamic --trigger {trigger} --show all");
        trial.check(&world, &queries, &[&command], &stitches_once);
    });
    for race in 1..=3 {
        let what = format!("run into race scenario {race}");
        trial.saw(0, &what, |answer| count(&answer["trace"], "race", json!(race)) > 0);
    }
}

#[test]
fn without_a_sequence_the_fewest_domains_or_the_best_of_all_are_found() {
    for_seeds(30, |random, trial| {
        let world = any_world(random);
        let queries = queries(random, |random| ordinary(random, &world).without_sequence());
        let procedure = if random.random() { any_drpc(random) } else { "--algo brpc".into() };
        let commands = ["parent", "all"].map(|search| format!("{procedure} --sequence {search}"));
        trial.check(&world, &queries, &[&commands[0], &commands[1]], &is_exact);
    })
    .saw_variety();
}

#[test]
fn fspc_hpce_and_flat_are_optimal_over_the_whole_network() {
    let commands = ["--algo fspc", "--algo fspc --expand-domain", "--algo hpce", "--algo flat"];
    let re_enters = |answer: &Value| {
        let domains = answer["paths"][0]["domains"].as_array().map_or(&[][..], Vec::as_slice);
        (0..domains.len()).any(|index| domains[..index].contains(&domains[index]))
    };
    for_seeds(40, |random, trial| {
        // Where a domain's own links are dear, it pays to leave it and come back.
        let mut world = any_world(random);
        let dear = random.random_range(0..world.domains.len());
        world.domains[dear].metric_scale = 50;
        let mut queries = queries(random, |random| ordinary(random, &world));
        for ends in some_of(random, &world.domains[dear].nodes, 4).chunks_exact(2) {
            queries.push(Query { from: vec![ends[0]], to: vec![ends[1]], ..Query::default() });
        }
        trial.check(&world, &queries, &commands, &is_exact);
    })
    .saw_variety()
    .saw(1, "re-enter a domain", re_enters);
}

#[test]
fn every_fspc_message_travels_over_a_session_that_exists() {
    let over_sessions = |case: &Case, _: &str, answer: &Value| {
        let world = case.world;
        let number = |name: &Value| (0..world.pces.len()).find(|&pce| pce_name(pce) == *name);
        let reaches = |from: usize, to: usize| {
            let (from, others) = (&world.pces[from], &world.pces[to].domains);
            from.settings.get("sessions") == Some(&json!([pce_name(to)]))
                || from.domains.iter().any(|&a| others.iter().any(|&b| world.leads_to(a, b)))
        };
        let trace = answer["trace"].as_array().unwrap();
        for event in &trace[1..trace.len() - 1] {
            let ends = number(&event["from"]).zip(number(&event["to"]));
            let exists = ends.is_some_and(|(a, b)| a != b && (reaches(a, b) || reaches(b, a)));
            require(exists, "a message has no session to travel over")?;
        }
        // One request is under way, so each message leaves from where the last one arrived.
        require(trace.windows(2).all(|two| two[0]["to"] == two[1]["from"]), "the request jumps")
    };
    let transfers = |answer: &Value| count(&answer["trace"], "flags", json!(["F", "T"])) > 0;
    for_seeds(25, |random, trial| {
        let layout = pick(random, &[Layout::Chain, Layout::Tree, Layout::Mesh]);
        let mut world = world(random, layout, Joints::Mixed);
        if let [from, to] = some_of(random, &Vec::from_iter(0..world.pces.len()), 2)[..] {
            world.pces[from].settings.insert("sessions".into(), json!([pce_name(to)]));
        }
        let queries = queries(random, |random| ordinary(random, &world));
        let commands = ["--algo fspc --show all", "--algo fspc --expand-domain --show all"];
        trial.check(&world, &queries, &commands, &over_sessions);
    })
    .saw(3, "use the T bit", transfers);
}

#[test]
fn bidirectional_paths_are_optimal_over_asymmetric_links() {
    let methods = ["--algo brpc --reverse-links vspt", "--algo brpc --reverse-links ivspt"];
    for_seeds(30, |random, trial| {
        let world = any_world(random);
        let queries = queries(random, |random| {
            let query = ordinary(random, &world).both_ways();
            if random.random_bool(0.3) { query.without_sequence() } else { query }
        });
        trial.check(&world, &queries, &methods, &is_exact);
        trial.check(&world, &queries, &["--algo hpce", "--algo flat"], &is_exact);
    })
    .saw_variety();
}

/// Any path that follows the sequence costs at least what BRPC finds, so an honest one does.
#[test]
fn per_domain_finds_a_real_path_and_across_ases_whenever_there_is_one() {
    let is_complete = |case: &Case, command: &str, answer: &Value| {
        is_honest(case, command, answer)?;
        let path = &answer["paths"][0];
        require(!path["domains"][1].is_string() || answer["exact"] == false, "said to be exact")?;
        let missed = path.is_null() && !case.best(command).is_empty();
        require(!missed || case.world.has_abrs(), "a path exists")
    };
    for_seeds(50, |random, trial| {
        let world = if random.random() {
            any_world(random)
        } else {
            world(random, Layout::Chain, Joints::Links)
        };
        let queries = queries(random, |random| {
            let query = ordinary(random, &world);
            if random.random_bool(0.3) { query.without_sequence() } else { query }
        });
        trial.check(&world, &queries, &["--algo per-domain"], &is_complete);
    })
    .saw_variety();
}

#[test]
fn a_per_domain_only_domain_leaves_paths_real_and_claims_honest() {
    for_seeds(30, |random, trial| {
        let mut world = any_world(random);
        let domain = random.random_range(0..world.domains.len());
        world.domains[domain].per_domain_only = true;
        let queries = queries(random, |random| ordinary(random, &world));
        trial.check(&world, &queries, &["--algo brpc"], &is_honest);
    })
    .saw_variety()
    .saw(20, "are not exact", |answer| answer["exact"] == false);
}

#[test]
fn no_path_enters_or_leaves_by_an_excluded_boundary_node() {
    for_seeds(30, |random, trial| {
        let mut world = any_world(random);
        for domain in some_of(random, &Vec::from_iter(0..world.domains.len()), 2) {
            let mut boundary = world.domains[domain].nodes.clone();
            let is_taken = |node| world.domains.iter().any(|it| it.exclude_boundary == [node]);
            boundary.retain(|&node| world.is_boundary(node) && !is_taken(node));
            world.domains[domain].exclude_boundary = some_of(random, &boundary, 1);
        }
        let kind = pick(random, &Kind::POINT_TO_POINT);
        let queries = queries(random, |random| kind.query(random, &world));
        for command in kind.commands_and_baseline(random) {
            let judge = if command.contains("per-domain") { is_honest } else { is_exact };
            trial.check(&world, &queries, &[&command], &judge);
        }
    })
    .saw_variety();
}
