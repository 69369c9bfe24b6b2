//! The procedures on cases with known answers, through the real binary.

mod brpc;
mod data_structures;
mod decisions;
mod drpc;
mod elsewhere;
mod examples;
mod failures;
mod no_path;
mod options;
mod other_procedures;
mod pairs_anywhere;
mod protection;
mod real_routers;
mod reported_faults;
mod segment_routing;

use serde_json::Value;

use crate::support::{list, pcepath};

/// The one JSON answer of a run, with all that can be shown.
#[derive(Debug)]
struct Answer {
    code: i32,
    json: Value,
}

fn answers(file: &str, stdin: &str, flags: &str) -> Vec<Answer> {
    let mut arguments = vec!["compute", file, "--format", "json", "--show", "all"];
    arguments.extend(flags.split_whitespace());
    let run = pcepath(&arguments, stdin);
    assert!(!run.stdout.is_empty(), "{flags}: {}", run.stderr);
    run.json_lines().into_iter().map(|json| Answer { code: run.code, json }).collect()
}

/// The answer to the first request of a topology.
fn compute(topology: &str, flags: &str) -> Answer {
    answers("-", topology, flags).remove(0)
}

/// The answers to the requests of a file in `topologies/`.
fn example(name: &str, flags: &str) -> Vec<Answer> {
    answers(&format!("topologies/{name}.yaml"), "", flags)
}

/// What standard error says of a run that must be refused.
fn refusal(topology: &str, flags: &str) -> String {
    let arguments = Vec::from_iter(["compute", "-"].into_iter().chain(flags.split_whitespace()));
    let run = pcepath(&arguments, topology);
    assert_eq!(run.code, 2, "{flags}: {run:?}");
    run.stderr
}

/// ASes `AS1` to `ASn` in a row, each of one link `Ai`-`Bi` and served by `PCEi`, with a request
/// from end to end along them. `keys` gives PCEs, by number, further keys.
fn chain(length: usize, keys: &[(usize, &str)]) -> String {
    let list = |count: usize, item: &dyn Fn(usize) -> String| {
        (1..=count).map(item).collect::<Vec<_>>().join(", ")
    };
    let domain =
        |i| format!("{{id: AS{i}, nodes: [A{i}, B{i}], links: [{{from: A{i}, to: B{i}}}]}}");
    let pce = |i| {
        let keys = keys.iter().find(|(pce, _)| *pce == i).map_or("", |(_, keys)| keys);
        format!("{{id: PCE{i}, domains: [AS{i}], {keys}}}")
    };
    format!(
        "domains: [{}]\nlinks: [{}]\npces: [{}]\n\
         requests: [{{from: A1, to: B{length}, domains: [{}]}}]\n",
        list(length, &domain),
        list(length - 1, &|i| format!("{{from: B{i}, to: A{}}}", i + 1)),
        list(length, &pce),
        list(length, &|i| format!("AS{i}")),
    )
}

/// The same topology with its request's sequence left to the parent.
fn without_sequence(topology: &str) -> String {
    let (head, rest) = topology.rsplit_once(", domains: [AS1").unwrap();
    format!("{head}{}", rest.split_once(']').unwrap().1)
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is not text"))
}

fn joined(names: &Value, separator: &str) -> String {
    list(names).iter().map(text).collect::<Vec<_>>().join(separator)
}

/// A path or a tree's entry as `S A T (3)`.
fn path_words(path: &Value) -> String {
    format!("{} ({})", joined(&path["nodes"], " "), path["cost"])
}

/// A message as `PCC>PCE1 PCReq`.
fn message_words(event: &Value) -> String {
    format!("{}>{} {}", text(&event["from"]), text(&event["to"]), text(&event["type"]))
}

impl Answer {
    fn paths(&self) -> Vec<String> {
        list(&self.json["paths"]).iter().map(path_words).collect()
    }

    fn costs(&self) -> Vec<u64> {
        list(&self.json["paths"]).iter().map(|path| path["cost"].as_u64().unwrap()).collect()
    }

    fn is_exact(&self) -> bool {
        self.json["exact"].as_bool().unwrap()
    }

    fn time_us(&self) -> u64 {
        self.json["stats"]["time_us"].as_u64().unwrap()
    }

    fn trace(&self) -> &[Value] {
        list(&self.json["trace"])
    }

    fn messages(&self) -> Vec<String> {
        self.trace().iter().map(message_words).collect()
    }

    fn sent(&self, message: &str) -> bool {
        self.messages().iter().any(|sent| sent == message)
    }

    /// The messages with the flags of their RP objects, as `PCC>PCE1 PCReq [VSPT DRPC]`.
    fn flagged_messages(&self) -> Vec<String> {
        let words = |event| format!("{} [{}]", message_words(event), joined(&event["flags"], " "));
        self.trace().iter().map(words).collect()
    }

    fn trees(&self, kind: &str) -> Vec<&Value> {
        list(&self.json["trees"]).iter().filter(|tree| tree["kind"] == kind).collect()
    }

    /// The entries of the one tree of this kind in this domain, in alphabetical order.
    fn tree(&self, kind: &str, domain: &str) -> Vec<String> {
        let mut trees = self.trees(kind);
        trees.retain(|tree| tree["domain"] == domain);
        assert_eq!(trees.len(), 1, "{kind} of {domain} in {}", self.json["trees"]);
        let mut entries: Vec<_> = list(&trees[0]["entries"]).iter().map(path_words).collect();
        entries.sort();
        entries
    }

    /// The PCErr that reached the client, as `13/1 from PCE2`.
    fn error(&self) -> String {
        assert_eq!((self.code, text(&self.json["status"])), (3, "error"), "{}", self.json);
        let error = &self.json["error"];
        format!("{}/{} from {}", error["type"], error["value"], text(&error["pce"]))
    }

    /// The reason of a NO-PATH.
    fn reason(&self) -> &str {
        assert_eq!((self.code, text(&self.json["status"])), (1, "no-path"), "{}", self.json);
        text(&self.json["no_path"]["reason"])
    }
}
