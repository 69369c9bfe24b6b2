//! A search that is cut short says so.

use serde_json::Value;

use super::*;

/// An answer is the best, or is marked; and where it has no path, it says how to get one.
fn owns_up(flag: &'static str) -> impl Fn(&Case, &str, &Value) -> Verdict {
    move |case, command, answer| {
        is_honest(case, command, answer)?;
        let Some(reason) = answer["no_path"]["reason"].as_str() else {
            return Ok(());
        };
        let remedy = answer["no_path"]["elsewhere"]["flag"].as_str().unwrap_or(flag);
        let gave_up = reason.contains("gave up") && reason.contains(remedy);
        same(gave_up, answer["exact"] == false, "the reason and `exact` disagree")
    }
}

#[test]
fn a_tiny_work_limit_never_gives_a_false_answer() {
    for_seeds(60, |random, trial| {
        let world = any_world(random);
        let kinds =
            [Kind::Bounds, Kind::SeveralPaths, Kind::Via, Kind::Pair, Kind::Tree, Kind::Plain];
        let kind = pick(random, &kinds);
        let queries = queries(random, |random| kind.query(random, &world));
        let explain = pick(random, &["--explain", "--no-explain"]);
        for command in kind.commands(random).into_iter().chain(["--algo flat".into()]) {
            let limit = pick(random, &[1, 3, 10, 30, 100]);
            let command = format!("{command} --work-limit {limit} {explain}");
            trial.check(&world, &queries, &[&command], &owns_up("--work-limit"));
        }
    })
    .saw(5, "gave up", |answer| answer["exact"] == false && answer["status"] == "no-path")
    .saw(1, "are the best found", |answer| answer["exact"] == false && answer["status"] == "ok")
    .saw(10, "are exact", |answer| answer["exact"] == true);
}

#[test]
fn a_tiny_limit_on_sequences_never_gives_a_false_answer() {
    for_seeds(20, |random, trial| {
        let joints = pick(random, &[Joints::Links, Joints::Mixed]);
        let world = world(random, Layout::Mesh, joints);
        let queries = queries(random, |random| ordinary(random, &world).without_sequence());
        let drpc = any_drpc(random);
        let procedure = pick(random, &["--algo brpc", &drpc]);
        for search in ["parent", "all"] {
            let limit = pick(random, &[1, 2, 3]);
            let command = format!("{procedure} --sequence {search} --max-sequences {limit}");
            trial.check(&world, &queries, &[&command], &owns_up("--max-sequences"));
        }
    })
    .saw(1, "gave up", |answer| answer["exact"] == false && answer["status"] == "no-path")
    .saw(5, "are the best found", |answer| answer["exact"] == false && answer["status"] == "ok");
}
