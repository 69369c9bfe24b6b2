//! Whatever fails, the client gets an answer, and never a wrong one.

use serde_json::{Value, json};

use super::*;

const PROCEDURES: [&str; 5] = ["brpc", "drpc", "fspc", "hpce", "per-domain"];

fn every_procedure_is(support: &str) -> Value {
    PROCEDURES.into_iter().map(|procedure| (procedure, support)).collect()
}

fn break_something(random: &mut Random, world: &mut World) {
    let broken = random.random_range(0..=world.pces.len());
    let peer = random.random_range(0..world.pces.len());
    let mut faults = vec![
        ("up", json!(false)),
        ("silent", json!(true)),
        ("procedures", every_procedure_is("unsupported")),
        ("procedures", every_procedure_is("unrecognized")),
    ];
    let settings = match world.pces.get_mut(broken) {
        None => &mut world.parent,
        Some(pce) => {
            faults.push(("data_structures", json!({"advertise": "twice"})));
            faults.extend((peer != broken).then(|| ("refuses", json!([pce_name(peer)]))));
            &mut pce.settings
        }
    };
    let (key, value) = pick(random, &faults);
    if !settings.contains_key("up") && !settings.contains_key("silent") {
        settings.insert(key.into(), value);
    }
}

fn ends_in_an_answer(case: &Case, command: &str, answer: &Value) -> Verdict {
    let trace = answer["trace"].as_array().unwrap();
    let heard = |event: &&Value| event["to"] == "PCC" && event["discarded"] != true;
    let asked = trace.iter().filter(|event| event["from"] == "PCC" && event["type"] == "PCReq");
    require(trace.iter().filter(heard).count() <= asked.count(), "a request is answered twice")?;
    for (number, pce) in case.world.pces.iter().enumerate() {
        let mute = pce.settings.contains_key("up") || pce.settings.contains_key("silent");
        let speaks = trace.iter().any(|event| event["from"] == pce_name(number));
        require(!(mute && speaks), "a PCE that is down or silent sends a message")?;
    }
    if answer["status"] == "error" {
        return require(answer["error"]["type"].is_u64(), "the error has no type");
    }
    if answer["no_path"]["flags"][0].is_string() {
        // The PCE that is blamed has really failed; one that only waits for it has not.
        let reason = answer["no_path"]["reason"].as_str().unwrap();
        let pces =
            case.world.pces.iter().enumerate().map(|(it, pce)| (pce_name(it), &pce.settings));
        let mut all = pces.chain([("PCE-parent".into(), &case.world.parent)]);
        let faults = ["up", "silent", "data_structures"];
        let failed = |keys: &Settings| faults.iter().any(|fault| keys.contains_key(*fault));
        let blamed = all.any(|(name, keys)| reason.contains(&name) && failed(keys));
        return require(blamed, "a healthy PCE is blamed");
    }
    is_honest(case, command, answer)
}

#[test]
fn a_backup_gives_the_best_path_in_place_of_a_pce_that_is_down_or_silent() {
    for_seeds(25, |random, trial| {
        let mut world = any_world(random);
        for _ in 0..2 {
            let failed = random.random_range(0..world.pces.len());
            let backup = world.pces[failed].clone();
            if !backup.settings.contains_key("up") && !backup.settings.contains_key("silent") {
                let (key, value) = pick(random, &[("up", false), ("silent", true)]);
                world.pces[failed].settings.insert(key.into(), value.into());
                world.pces.push(backup);
            }
        }
        let queries = queries(random, |random| ordinary(random, &world));
        let commands = every_procedure(random);
        trial.check(&world, &queries, &commands.each_ref().map(String::as_str)[..5], &is_exact);
    })
    .saw_variety();
}

#[test]
fn random_faults_always_end_in_a_true_answer() {
    for_seeds(40, |random, trial| {
        let mut world = any_world(random);
        for _ in 0..random.random_range(1..=2) {
            break_something(random, &mut world);
        }
        let kind = if random.random_ratio(1, 8) {
            Kind::Tree
        } else {
            pick(random, &Kind::POINT_TO_POINT)
        };
        let queries = queries(random, |random| kind.query(random, &world));
        let explain = pick(random, &["--explain", "--no-explain"]);
        for command in kind.commands_and_baseline(random) {
            let command = format!("{command} --show path,trace {explain}");
            trial.check(&world, &queries, &[&command], &ends_in_an_answer);
        }
    })
    .saw(10, "are errors", |answer| answer["status"] == "error")
    .saw(10, "report a broken chain", |answer| answer["no_path"]["flags"][0].is_string())
    .saw(10, "get through", |answer| answer["status"] == "ok");
}
