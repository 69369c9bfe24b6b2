//! SVG, HTML, DOT and Mermaid.

mod browser;
mod diagrams;
mod svg;

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::support::in_process;

/// Names that would be markup, syntax or a formula if they were not escaped, each with how it
/// should read.
const HOSTILE: [(&str, &str); 6] = [
    ("</script><b>", "</script><b>"),
    ("\"q\", 'r' &lt;", "\"q\", 'r' &lt;"),
    ("two\nlines", r"two\nlines"),
    ("\u{1b}[31mred", r"\u{1b}[31mred"),
    ("=1+1;#x %%{y}", "=1+1;#x %%{y}"),
    ("<!-- ]]> \\N\\", "<!-- ]]> \\N\\"),
];

/// A path through nodes with those names; its domains, PCEs, links and request have them too.
fn hostile_topology() -> String {
    let name = HOSTILE.map(|(name, _)| name);
    let link = |from: usize| json!({"id": name[from], "from": name[from], "to": name[from + 1]});
    let domain = |id, at: usize| json!({"id": id, "nodes": name[at..at + 3], "links": [link(at), link(at + 1)]});
    let topology = json!({
        "name": name.concat(),
        "domains": [domain(name[0], 0), domain(name[2], 3)],
        "links": [link(2)],
        "pces": [{"id": name[4], "domains": [name[0]]}, {"id": name[3], "domains": [name[2]]}],
        "requests": [{"name": name[1], "from": name[0], "to": name[5]}],
    });
    topology.to_string()
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn example(name: &str) -> String {
    std::fs::read_to_string(root().join(format!("topologies/{name}.yaml"))).unwrap()
}

/// What a command prints for `topology`; the words of `command` are its arguments.
fn printed(command: &str, topology: &str) -> String {
    let arguments: Vec<&str> = command.split_whitespace().chain(["-"]).collect();
    let run = in_process(&arguments, topology);
    assert!(run.code != 2 && !run.stdout.is_empty(), "{command}: {run:?}");
    run.stdout
}

/// The first of `names` on the PATH. If there is none, says so where the test harness cannot
/// swallow it.
fn tool(names: &[&str], check: &str) -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let places = |name| std::env::split_paths(&path).map(move |folder| folder.join(name));
    let found = names.iter().flat_map(places).find(|file| file.is_file());
    if found.is_none() {
        let notice = format!("SKIPPED {check}: {} is not installed\n", names[0]);
        std::io::stderr().write_all(notice.as_bytes()).unwrap();
    }
    found
}
