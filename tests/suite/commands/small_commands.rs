//! `examples`, `completions`, `man` and the help.

use super::*;

#[test]
fn the_built_in_examples_are_the_files_of_the_folder() {
    let listing = run("examples", "").stdout;
    let rows = listing.lines().skip(2).take_while(|line| !line.is_empty());
    let mut listed: Vec<_> = rows.map(|row| row.split_whitespace().next().unwrap()).collect();
    let mut files = example_names();
    listed.sort_unstable();
    files.sort_unstable();
    assert_eq!(listed, files, "list every topology in src/cli/examples.rs");
    for name in files {
        assert_eq!(run(&format!("examples {name}"), "").stdout, example(&name));
    }
}

#[test]
fn an_example_serves_wherever_a_topology_is_read() {
    for command in ["compute", "compare", "whatif", "check", "draw"] {
        let run = run(&format!("{command} example:mesh"), "");
        assert!(run.code == 0 && !run.stdout.is_empty(), "{command}: {run:?}");
    }
    assert_refused(&run("compute example:mess", ""), &["`mesh`"]);
}

#[test]
fn completions_know_the_flags_and_their_keywords() {
    for shell in ["bash", "zsh", "fish"] {
        let script = run(&format!("completions {shell}"), "").stdout;
        assert!(
            ["whatif", "max-hops", "per-domain"].iter().all(|word| script.contains(word)),
            "{shell}"
        );
    }
}

#[test]
fn each_command_has_a_man_page() {
    assert!(run("man", "").stdout.contains("pcepath\\-compute(1)"));
    let page = run("man compute", "").stdout;
    assert!(page.contains(".TH pcepath-compute 1") && page.contains("\\-\\-stitch"), "{page}");
    assert_refused(&run("man compote", ""), &["`compute`"]);
}

#[test]
fn the_examples_in_the_help_run() {
    let mut commands = Vec::new();
    for topic in ["--help", "compute --help", "compare --help", "whatif --help"] {
        let help = run(topic, "").stdout;
        let lines = help.lines().filter_map(|line| line.trim().strip_prefix("pcepath "));
        // `explore` runs until it is interrupted.
        let runnable = lines.filter(|it| it.contains("example:") && !it.starts_with("explore"));
        commands.extend(runnable.map(|line| line.split(" > ").next().unwrap().to_owned()));
    }
    assert!(commands.len() >= 8, "{commands:?}");
    for command in commands {
        let run = run(&command, "");
        assert!(run.code < 2 && run.stderr.is_empty(), "{command}: {run:?}");
    }
}

#[test]
fn the_manual_names_every_flag_that_is_not_a_key_of_a_request() {
    let page = include_str!("../../../docs/commands.md");
    let mut flags = Vec::new();
    for command in ["compute", "compare", "whatif"] {
        let help = run(&format!("{command} --help"), "").stdout;
        let is_own = |part: &&str| {
            ["Options", "Procedure", "Timing"].iter().any(|own| part.starts_with(own))
        };
        let lines = help.split("\n\n").filter(is_own).flat_map(str::lines);
        let names = lines.filter_map(|line| line.strip_prefix("      --")?.split(' ').next());
        flags.extend(names.map(str::to_owned));
    }
    assert!(flags.len() > 60, "{flags:?}");
    flags.retain(|flag| !page.contains(&format!("`--{flag}")));
    assert_eq!(flags, [""; 0]);
}
