//! SVG, HTML, DOT and Mermaid.

mod browser;
mod chromium;
mod diagrams;
mod explore;
mod svg;

use serde_json::json;

use crate::support::{example, example_names, in_process, root, run, tool};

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

/// What a command prints for `topology`; the words of `command` are its arguments.
fn printed(command: &str, topology: &str) -> String {
    let run = run(&format!("{command} -"), topology);
    assert!(run.code != 2 && !run.stdout.is_empty(), "{command}: {run:?}");
    run.stdout
}
