//! Label stacks, replayed hop by hop as routers would forward them, and the bound on their depth.

use rand::RngExt;
use serde_json::Value;

use super::confidentiality::made_confidential;
use super::pairs_anywhere::dual_homed;
use super::whole_network::{along_a_walk, rich};
use super::{Kind, any_drpc, every_procedure, queries};
use crate::oracle::{
    HeadEnd, Query, Random, SrWorld, Trial, any_world, compute, dense_world, for_seeds, is_exact,
    is_honest, ordinary, pick, require, routes,
};
use crate::support::list;

/// The answers to a file's requests, which `--wire` must not change.
fn answers(file: &str, command: &str) -> Vec<Value> {
    let (typed, wired) = (compute(file, command), compute(file, &format!("{command} --wire")));
    assert_eq!(typed.stdout, wired.stdout, "{command} on {file}");
    assert!(typed.code <= 1, "{command} on {file}: {typed:?}");
    typed.json_lines()
}

#[test]
fn replaying_a_label_stack_gives_exactly_the_path() {
    for_seeds(14, |random, trial| {
        let network = SrWorld::new(random);
        let kind = pick(random, &Kind::POINT_TO_POINT);
        let file = network.file(&queries(random, |random| kind.query(random, &network.world)));
        for command in kind.commands_and_baseline(random).into_iter().chain(["--algo flat".into()])
        {
            let labelled = answers(&file, &format!("{command} --sr"));
            for (answer, plain) in labelled.iter().zip(compute(&file, &command).json_lines()) {
                list(&answer["paths"]).iter().for_each(|path| network.replay(path));
                assert_eq!(answer["paths"][0]["cost"], plain["paths"][0]["cost"], "{answer}");
            }
            trial.answers.extend(labelled);
        }
    })
    .saw_variety()
    .saw(10, "have a node SID for several hops", |answer| {
        let path = &answer["paths"][0];
        path["labels"].as_array().is_some_and(|it| Some(it.len() as u64) < path["hops"].as_u64())
    });
}

/// Asks `query` under an MSD near the least that has an answer, and judges the result. Returns
/// whether that MSD makes the answer dearer.
fn check_under_an_msd(
    (random, trial): (&mut Random, &mut Trial),
    network: &SrWorld,
    query: &Query,
    command: &str,
) -> bool {
    if routes(&network.world, query).len() > 150 {
        return false;
    }
    let cases = network.by_depth(query, command, HeadEnd::TakesMadeUp);
    let least = cases.iter().position(|case| !case.best(command).is_empty());
    let msd = (least.unwrap_or(2) + pick(random, &[0, 1, 1, 1, 2])).saturating_sub(1).max(1);
    let (case, unbounded) = (&cases[msd.min(cases.len() - 1)], &cases[cases.len() - 1]);

    let file = network.file(std::slice::from_ref(query));
    let flags = format!("{command} --msd {msd} --expand-keys");
    let answer = answers(&file, &flags).remove(0);
    // H-PCE says so if it leaves out a path that may loop inside a confidential domain.
    let is_excused = ["--work-limit", "per-domain"].iter().any(|it| command.contains(it))
        || answer["inexact_because"].as_str().is_some_and(|why| why.contains("may loop"));
    let judge = if is_excused { is_honest } else { is_exact };
    let verdict = judge(case, command, &answer).and_then(|()| {
        let fits = |path: &Value| list(&path["labels"]).len() <= msd;
        require(list(&answer["paths"]).iter().all(fits), "too many labels")?;
        let reason = answer["no_path"]["reason"].as_str().filter(|_| answer["exact"] == true);
        let names = |reason: &str| match least {
            Some(least) => reason.contains(&format!("least {least} label")),
            None => !reason.contains("label"),
        };
        require(reason.is_none_or(names), "not the least depth")
    });
    if let Err(fault) = verdict {
        trial.fail(&file, &flags, &fault);
    }
    trial.answers.push(answer);
    case.best(command).first() > unbounded.best(command).first()
}

fn is_too_deep(answer: &Value) -> bool {
    answer["no_path"]["reason"].as_str().is_some_and(|it| it.contains("but the msd is"))
}

#[test]
fn under_an_msd_every_procedure_finds_the_best_answer_that_fits_or_the_least_depth() {
    use Kind::{AnyOf, Bidirectional, Bounds, Plain, SeveralPaths, Via};
    let mut dearer = 0;
    for_seeds(30, |random, trial| {
        let mut world = any_world(random);
        if random.random_ratio(1, 4) {
            world = made_confidential(random, &world);
        }
        let network = SrWorld::partly_stated(random, world);
        for kind in [Plain, Plain, AnyOf, Bounds, Bidirectional, Via, SeveralPaths] {
            let query = kind.query(random, &network.world);
            let mut commands = kind.commands_and_baseline(random);
            commands.extend(["--algo hpce", "--algo flat"].map(String::from));
            let mut command = pick(random, &commands);
            if command.contains("rpc") && query.domains.is_none() {
                command += " --sequence all";
            }
            dearer += usize::from(check_under_an_msd((random, trial), &network, &query, &command));
        }
    })
    .saw(80, "are exact", |answer| answer["exact"] == true)
    .saw(10, "name a depth", is_too_deep);
    assert!(dearer > 0);
}

#[test]
fn an_msd_holds_along_the_best_sequence_and_along_one_that_enters_a_domain_again() {
    for_seeds(16, |random, trial| {
        let world = any_world(random);
        let network = SrWorld::partly_stated(random, world);
        for command in ["--algo brpc".into(), any_drpc(random)] {
            let query = along_a_walk(random, &network.world);
            // A sequence that comes back at the ABR where it left would cut a stretch in two.
            let (world, walk) = (&network.world, query.domains.as_deref().unwrap());
            let has_abrs = |it: usize| world.domains[it].nodes.iter().any(|&it| world.is_abr(it));
            if !(1..walk.len()).any(|at| walk[..at].contains(&walk[at]) && has_abrs(walk[at])) {
                check_under_an_msd((random, trial), &network, &query, &command);
            }
            let query = ordinary(random, &network.world).without_sequence();
            let (query, best) = (rich(random, &network.world, query), command + " --sequence best");
            check_under_an_msd((random, trial), &network, &query, &best);
        }
    })
    .saw(2, "name a depth", is_too_deep);
}

#[test]
fn a_search_for_fewer_labels_that_is_cut_short_says_so() {
    for_seeds(8, |random, trial| {
        let network = SrWorld::new(random);
        for command in &every_procedure(random)[..5] {
            let query = ordinary(random, &network.world);
            let hurried = format!("{command} --work-limit {}", pick(random, &[20, 100, 400]));
            check_under_an_msd((random, trial), &network, &query, &hurried);
        }
    })
    .saw(10, "are not exact", |answer| answer["exact"] == false);
}

#[test]
fn under_an_msd_each_diverse_path_fits_and_their_total_is_the_least() {
    let mut dearer = 0;
    for_seeds(24, |random, trial| {
        let mut world = if random.random() { any_world(random) } else { dense_world(random) };
        if random.random_ratio(1, 4) {
            world = made_confidential(random, &world);
        }
        let network = SrWorld::partly_stated(random, world);
        for command in ["--algo brpc", &any_drpc(random), "--algo hpce", "--algo flat"] {
            let sees_all = command.contains("hpce") || command.contains("flat");
            let mut query = match sees_all && random.random() {
                true => dual_homed(random, &network.world),
                false => Query::pair(random, &network.world),
            };
            if random.random_ratio(1, 4) {
                query = query.with_bounds(random, &network.world);
            }
            dearer += usize::from(check_under_an_msd((random, trial), &network, &query, command));
        }
    })
    .saw(15, "have a pair", |answer| answer["paths"][1].is_object())
    .saw(5, "name a depth", is_too_deep);
    assert!(dearer > 0);
}
