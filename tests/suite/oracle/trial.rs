//! Runs a property over seeded cases, and reports the first failure as a command to paste.

use std::panic::catch_unwind;
use std::slice::from_ref;

use rand::SeedableRng;
use serde_json::Value;

use super::shrink::shrink;
use super::*;
use crate::support::{Run, in_process};

pub type Judge<'a> = &'a dyn Fn(&Case, &str, &Value) -> Verdict;

/// What a property has been tried on so far.
#[derive(Default)]
pub struct Trial {
    seed: u64,
    pub answers: Vec<Value>,
}

/// Runs `property` once for each of `cases` seeds.
pub fn for_seeds(cases: u64, mut property: impl FnMut(&mut Random, &mut Trial)) -> Trial {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().expect(name));
    let first = setting("PCEPATH_SEED").unwrap_or(0);
    let mut trial = Trial::default();
    for seed in first..first + cases * setting("PCEPATH_SCALE").unwrap_or(1) {
        trial.seed = seed;
        property(&mut Random::seed_from_u64(seed), &mut trial);
    }
    trial
}

/// `pcepath compute` on the topology `file`, with the flags in `command`.
pub fn compute(file: &str, command: &str) -> Run {
    let mut arguments = vec!["compute", "-"];
    arguments.extend(command.split_whitespace());
    for (flag, value) in [("--format", "json"), ("--threads", "1")] {
        if !command.contains(flag) {
            arguments.extend([flag, value]);
        }
    }
    if !command.contains("explain") {
        arguments.push("--no-explain");
    }
    in_process(&arguments, file)
}

/// One answer for each query, once the exit code has been held against them.
pub fn answers(world: &World, queries: &[Query], command: &str) -> Verdict<Vec<Value>> {
    let file = world.file(queries);
    let run = catch_unwind(|| compute(&file, command));
    let run = run.map_err(|_| Fault { kind: "pcepath panicked", detail: String::new() })?;
    let answers = run.json_lines();
    if answers.len() != queries.len() {
        return Err(Fault { kind: "a request is not answered", detail: run.stderr });
    }
    let codes = [("invalid", 2), ("error", 3), ("no-path", 1)];
    let first = codes.iter().find(|(status, _)| answers.iter().any(|it| it["status"] == *status));
    same(run.code, first.map_or(0, |&(_, code)| code), "wrong exit code")?;
    the_wire_changes_nothing(&file, command, &answers)?;
    Ok(answers)
}

/// With `--wire` the answers are the `judged` ones, and the trees and the trace are as without it.
fn the_wire_changes_nothing(file: &str, command: &str, judged: &[Value]) -> Verdict {
    let shown = |flags| {
        let run = catch_unwind(|| compute(file, &format!("{command} --show all {flags}")));
        run.map_err(|_| Fault { kind: "pcepath panicked", detail: format!("--show all {flags}") })
    };
    let (typed, wired) = (shown("")?, shown("--wire")?);
    same((typed.code, &typed.stdout), (wired.code, &wired.stdout), "--wire changes the output")?;
    let result = |answer: &Value| ["status", "exact", "paths"].map(|key| answer[key].clone());
    let results = |answers: &[Value]| answers.iter().map(result).collect::<Vec<_>>();
    same(results(&wired.json_lines()), results(judged), "--wire changes an answer")
}

impl Trial {
    /// Runs the queries as one batch under each command, and judges every answer.
    pub fn check(&mut self, world: &World, queries: &[Query], commands: &[&str], judge: Judge) {
        let cases: Vec<_> = queries.iter().map(|query| Case::new(world, query)).collect();
        for command in commands {
            let judged = answers(world, queries, command).and_then(|answers| {
                cases.iter().zip(&answers).try_for_each(|(case, it)| judge(case, command, it))?;
                Ok(answers)
            });
            match judged {
                Ok(answers) => self.answers.extend(answers),
                Err(fault) => self.fail_smallest(world, queries, command, judge, fault),
            }
        }
    }

    fn fail_smallest(
        &self,
        world: &World,
        queries: &[Query],
        command: &str,
        judge: Judge,
        fault: Fault,
    ) -> ! {
        let alone = |world: &World, query: &Query| {
            let answers = answers(world, from_ref(query), command)?;
            judge(&Case::new(world, query), command, &answers[0])
                .map_err(|it| Fault { detail: format!("{}\n{}", it.detail, answers[0]), ..it })
        };
        let fails = |world: &World, query: &Query| {
            alone(world, query).is_err_and(|it| it.kind == fault.kind)
        };
        let Some(query) = queries.iter().find(|query| fails(world, query)) else {
            self.fail(&world.file(queries), command, &fault);
        };
        let (world, query) = shrink((world.clone(), query.clone()), fails);
        self.fail(&world.file(from_ref(&query)), command, &alone(&world, &query).unwrap_err())
    }

    pub fn fail(&self, file: &str, command: &str, Fault { kind, detail }: &Fault) -> ! {
        let seed = self.seed;
        panic!("seed {seed}: {kind}: {detail}\n\necho '{file}' | pcepath compute - {command}\n")
    }

    /// Fails unless at least `percent` of the answers are `what`, for a property that is tried on
    /// trivial cases only proves nothing.
    pub fn saw(&self, percent: usize, what: &str, is_so: impl Fn(&Value) -> bool) -> &Self {
        let (count, all) = (self.answers.iter().filter(|it| is_so(it)).count(), self.answers.len());
        assert!(count > 0 && count * 100 >= percent * all, "only {count} of {all} answers {what}");
        self
    }

    /// Many answers cross domains, and some have no path.
    pub fn saw_variety(&self) -> &Self {
        let crosses = |path: &Value| path["domains"][1].is_string();
        self.saw(20, "cross domains", |it| it["paths"].as_array().unwrap().iter().any(crosses)).saw(
            2,
            "have no path",
            |answer| answer["status"] == "no-path",
        )
    }
}
