//! Diverse paths over the whole network: by `hpce`, by domain, and between different end points.

use serde_json::Value;

use super::confidentiality::made_confidential;
use super::protection::with_bounds_on_each;
use super::*;

/// Tries requests of one kind under `hpce` and `flat`, with ABRs, LANs and confidential domains.
fn hold_to(judge: Judge, flags: &str, query: fn(&mut Random, &World) -> Query) -> Trial {
    for_seeds(12, |random, trial| {
        let joints = pick(random, &[Joints::Links, Joints::Links, Joints::Mixed, Joints::Tangled]);
        let mut world = if random.random_bool(0.3) {
            dense_world(random)
        } else {
            world(random, Layout::Mesh, joints)
        };
        if random.random() {
            world = world.with_lans(random);
        }
        if random.random_bool(0.4) {
            world = made_confidential(random, &world);
        }
        let queries = queries(random, |random| {
            let query = Query { bidirectional: random.random_bool(0.1), ..query(random, &world) };
            if random.random_bool(0.3) { with_bounds_on_each(query, random, &world) } else { query }
        });
        let commands = ["hpce --expand-keys", "flat"].map(|it| format!("--algo {it} {flags}"));
        trial.check(&world, &queries, &commands.each_ref().map(String::as_str), judge);
    })
}

/// The first of a few draws that has an answer, or else the last.
fn mostly_served(random: &mut Random, world: &World, draw: impl Fn(&mut Random) -> Query) -> Query {
    let has_answer = |query: &Query| !Case::new(world, query).best("--algo flat").is_empty();
    (0..3).map(|_| draw(random)).find(has_answer).unwrap_or_else(|| draw(random))
}

fn pair(random: &mut Random, world: &World) -> Query {
    mostly_served(random, world, |random| Query::pair(random, world).without_sequence())
}

fn by_domain(random: &mut Random, world: &World) -> Query {
    mostly_served(random, world, |random| {
        let diversity =
            pick(random, &[Diversity::Domain, Diversity::Domain, Diversity::Everything]);
        let goal = if random.random_bool(0.1) {
            Goal::Disjoint(diversity, 3)
        } else {
            Goal::Pair(diversity)
        };
        Query { goal, ..Query::pair(random, world).without_sequence() }
    })
}

/// Each end of the second path is the first's, or its other end, or any node.
pub fn dual_homed(random: &mut Random, world: &World) -> Query {
    mostly_served(random, world, |random| {
        let first = pick(random, &[pair, pair, by_domain])(random, world);
        let (from, to) = (first.from[0], first.to[0]);
        let [one, other] = [(); 2].map(|()| pick(random, &world.nodes()));
        let backup = [
            pick(random, &[from, to, one, one, one]),
            pick(random, &[to, from, other, other, other]),
        ];
        let backup = Some(backup).filter(|[from, to]| from != to);
        Query { goal: Goal::Pair(first.goal.diverse().unwrap().0), backup, ..first }
    })
}

fn sequences(answer: &Value) -> Vec<&[Value]> {
    let paths = answer["paths"].as_array().into_iter().flatten();
    paths.filter_map(|path| Some(&path["domains"].as_array()?[..])).collect()
}

fn has_two_sequences(answer: &Value) -> bool {
    matches!(sequences(answer)[..], [one, other] if one != other)
}

#[test]
fn the_paths_of_a_pair_may_take_different_sequences() {
    let reenters = |answer: &Value| {
        sequences(answer).iter().any(|all| (1..all.len()).any(|at| all[..at].contains(&all[at])))
    };
    hold_to(&is_exact, "", pair)
        .saw_variety()
        .saw(20, "take two sequences", has_two_sequences)
        .saw(1, "enter a domain again", reenters);
}

fn domains_matter(case: &Case) -> bool {
    let by_link = Query { goal: Goal::Pair(Diversity::Link), ..case.query.clone() };
    case.query.goal == Goal::Pair(Diversity::Domain)
        && case.best("flat") != Case::new(case.world, &by_link).best("flat")
}

#[test]
fn domain_diverse_paths_are_exact() {
    let mattered = std::cell::Cell::new(0);
    let judge = |case: &Case, command: &str, answer: &Value| {
        mattered.set(mattered.get() + usize::from(domains_matter(case)));
        is_exact(case, command, answer)
    };
    // Few draws have both of their best link-diverse paths in one transit domain.
    let telling = |random: &mut Random, world: &World| {
        let draws = (0..8).map(|_| by_domain(random, world));
        draws.max_by_key(|query| domains_matter(&Case::new(world, query))).unwrap()
    };
    hold_to(&judge, "", telling).saw_variety().saw(20, "take two sequences", has_two_sequences);
    assert!(mattered.get() >= 10, "the domains changed only {} answers", mattered.get());
}

#[test]
fn a_backup_with_its_own_end_points_is_exact() {
    let ends_differ = |answer: &Value| {
        answer["paths"][1].is_object()
            && answer["paths"][0]["nodes"][0] != answer["paths"][1]["nodes"][0]
    };
    hold_to(&is_exact, "", dual_homed).saw_variety().saw(25, "have two sources", ends_differ);
}

#[test]
fn a_small_work_limit_never_gives_a_false_pair() {
    hold_to(&is_honest, "--work-limit 2500", |random, world| {
        pick(random, &[pair, by_domain, dual_homed])(random, world)
    })
    .saw(5, "are the best found", |answer| answer["exact"] == false && answer["status"] == "ok");
}
