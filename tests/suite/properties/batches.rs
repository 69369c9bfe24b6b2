//! What PCEs remember from earlier requests never changes an answer.

use std::slice::from_ref;

use serde_json::Value;

use super::*;
use crate::support::in_process;

/// Many requests with few different constraints, so that what one leaves behind the next finds.
fn repetitive_queries(random: &mut Random, world: &World) -> Vec<Query> {
    let kinds = [(); 3].map(|()| ordinary(random, world));
    let query = |_| {
        let Query { from, to, domains, .. } = ordinary(random, world);
        let domains = domains.filter(|_| random.random());
        Query { from, to, domains, exclude_domains: Vec::new(), ..pick(random, &kinds) }
    };
    let mut queries: Vec<_> = (0..10).map(query).collect();
    for query in &mut queries {
        query.exclude_nodes.retain(|node| !query.from.contains(node) && !query.to.contains(node));
    }
    queries
}

/// Without what tells its place in the batch: its name, and the numbers of its path keys, which
/// a PCE does not use twice.
fn unnamed(answer: &Value) -> String {
    let mut answer = answer.clone();
    answer.as_object_mut().unwrap().remove("request");
    let mut text = answer.to_string();
    for before_number in ["\"key\":", "key "] {
        let parts = text.split(before_number).map(|it| it.trim_start_matches(char::is_numeric));
        text = parts.collect::<Vec<_>>().join(before_number);
    }
    text
}

#[test]
fn a_request_gets_the_same_answer_alone_as_in_a_batch_on_any_number_of_threads() {
    for_seeds(15, |random, trial| {
        let mut world = any_world(random);
        let confidential = pick(random, &["none", "none", "loose", "path-key"]);
        world.pces[0].settings.insert("confidential".into(), confidential.into());
        let queries = repetitive_queries(random, &world);
        let commands = every_procedure(random);
        let command = pick(random, &commands) + pick(random, &["", " --show all"]);
        let judged = answers(&world, &queries, &command).and_then(|batch| {
            let threaded = answers(&world, &queries, &format!("{command} --threads 3"))?;
            same(&threaded, &batch, "threads change the answers")?;
            for (query, in_batch) in queries.iter().zip(&batch).skip(4) {
                let alone = answers(&world, from_ref(query), &command)?;
                same(unnamed(in_batch), unnamed(&alone[0]), "the batch changes an answer")?;
            }
            Ok(batch)
        });
        let batch = judged.unwrap_or_else(|it| trial.fail(&world.file(&queries), &command, &it));
        trial.answers.extend(batch);
    })
    .saw_variety();
}

#[test]
fn answers_stay_optimal_in_a_repetitive_batch() {
    for_seeds(15, |random, trial| {
        let world = any_world(random);
        let queries = repetitive_queries(random, &world);
        let commands = every_procedure(random);
        trial.check(&world, &queries, &commands.each_ref().map(String::as_str)[..5], &is_exact);
    })
    .saw_variety();
}

/// Takes the request's bandwidth from the links of its path.
fn reserve(world: &mut World, query: &Query, path: &Value) {
    for (name, start) in
        path["links"].as_array().unwrap().iter().zip(path["nodes"].as_array().unwrap())
    {
        let link = world.links.iter_mut().find(|link| link_name(link.number) == *name).unwrap();
        let forward = node_name(link.from) == *start;
        let direction = if forward { &mut link.forward } else { link.reverse.as_mut().unwrap() };
        if let Some(unreserved) = &mut direction.bandwidth {
            *unreserved -= query.bandwidth;
        }
    }
}

#[test]
fn after_reservations_a_request_gets_the_answer_of_the_network_that_remains() {
    let displaced = std::cell::Cell::new(0);
    for_seeds(15, |random, trial| {
        let world = any_world(random);
        let few = [(); 3].map(|()| Query { bandwidth: 2 * GIGABIT, ..ordinary(random, &world) });
        let queries: Vec<_> = (0..8).map(|_| pick(random, &few)).collect();
        let commands = every_procedure(random);
        let command = pick(random, &commands);
        let reserving = format!("{command} --reserve");
        let judged = answers(&world, &queries, &reserving).and_then(|batch| {
            let mut remaining = world.clone();
            for (query, answer) in queries.iter().zip(&batch) {
                let case = Case::new(&remaining, query);
                is_honest(&case, &command, answer)?;
                let changed = case.best(&command) != Case::new(&world, query).best(&command);
                displaced.set(displaced.get() + usize::from(changed));
                let alone = answers(&remaining, from_ref(query), &command)?;
                same(&answer["paths"], &alone[0]["paths"], "reserving changes an answer")?;
                for path in answer["paths"].as_array().unwrap() {
                    reserve(&mut remaining, query, path);
                }
            }

            let folder = tempfile::tempdir().unwrap();
            let saved = folder.path().join("saved.yaml");
            let (placed, last) = queries.split_at(queries.len() - 1);
            answers(&world, placed, &format!("{reserving} --save {}", saved.display()))?;
            let requests = format!("{command} --format json --requests -");
            let arguments = ["compute", saved.to_str().unwrap()].into_iter();
            let arguments = Vec::from_iter(arguments.chain(requests.split(' ')));
            let answer = in_process(&arguments, last[0].keys().to_string()).json();
            same(&answer["paths"], &batch[placed.len()]["paths"], "the saved network differs")
        });
        judged.unwrap_or_else(|fault| trial.fail(&world.file(&queries), &reserving, &fault));
    });
    assert!(displaced.get() >= 10, "only {} requests were displaced", displaced.get());
}
