//! A real router as the client: FRRouting's pathd, which `lab/head_end.py` runs together with the
//! PCEs in a network namespace of their own.

use std::path::Path;
use std::process::Command;

use crate::support::{Scratch, in_process, root, say_skipped, tool};

const EXAMPLE: &str = "example:segment-routing";
const CHEAPEST: &str = "16003 16004 15012 17013 15023 18022";
/// Through A, which is the IGP's own way.
const SHALLOWEST: &str = "16004 15012 17013 15023 18022";

/// Whether a router can run here. If not, says that `check` is skipped.
fn can_run(check: &str) -> bool {
    let succeeds = |command: &mut Command| command.output().is_ok_and(|it| it.status.success());
    let lack = if !Path::new("/usr/lib/frr/pathd").exists() {
        "frr is not installed"
    } else if !succeeds(Command::new("unshare").args(["--net", "true"])) {
        "making a network namespace needs root"
    } else {
        return ["python3", "ip"].iter().all(|name| tool(&[name], check).is_some());
    };
    say_skipped(check, lack);
    false
}

/// The labels that S holds for T, or `no path`; and what the PCEs printed.
fn ask(arguments: &[&str]) -> (String, String) {
    let output = Command::new("python3")
        .arg(root().join("lab/head_end.py"))
        .args(["--pcepath", env!("CARGO_BIN_EXE_pcepath"), "192.0.2.1", "192.0.2.22"])
        .args(arguments)
        .output()
        .unwrap();
    let [held, printed] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert!(matches!(output.status.code(), Some(0 | 1)), "{printed}");
    (held.trim().to_owned(), printed)
}

#[test]
fn pathd_takes_its_labels_from_one_process() {
    if can_run("pathd against one process") {
        assert_eq!(ask(&[EXAMPLE]).0, CHEAPEST);
    }
}

#[test]
fn pathd_takes_its_labels_from_three_separate_pces_that_run_drpc() {
    if !can_run("pathd against separate PCEs") {
        return;
    }
    let scratch = Scratch::new();
    let split =
        in_process(&["split", EXAMPLE, &scratch.path("pces"), "--listen", "127.0.0.1:4189"], "");
    assert_eq!(split.code, 0, "{split:?}");
    let files = ["PCE-AS1", "PCE-AS2", "PCE-AS3", "PCE-parent"];
    let files = files.map(|pce| scratch.path(&format!("pces/{pce}.yaml")));
    let arguments: Vec<_> =
        files.iter().map(String::as_str).chain(["--serve=--algo drpc"]).collect();
    let (held, printed) = ask(&arguments);
    assert_eq!(held, CHEAPEST);
    assert!(printed.contains("DRPC"), "{printed}");
}

#[test]
fn pathds_msd_and_constraints_are_honoured() {
    if can_run("pathd's MSD and constraints") {
        assert_eq!(ask(&[EXAMPLE, "--msd", "5"]).0, SHALLOWEST);
        // pathd counts bytes a second, so this is 2G.
        assert_eq!(ask(&[EXAMPLE, "--constraint", "bandwidth 250000000"]).0, SHALLOWEST);
    }
}

#[test]
fn pathd_is_never_sent_a_made_up_label() {
    if can_run("pathd without stated labels") {
        let scratch = Scratch::new();
        let topology = crate::support::example("segment-routing").replace("adj_sid: 15023, ", "");
        let (held, printed) = ask(&[&scratch.write("net.yaml", &topology)]);
        assert_eq!(held, "no path");
        assert!(printed.contains("made-up"), "{printed}");
    }
}

/// Has a stateful PCE, or one for each domain, lose a link of the router's path.
fn follows_a_lost_link(is_split: bool, more: &[&str]) {
    let (scratch, whole) = (Scratch::new(), crate::support::example("segment-routing"));
    let cut =
        Vec::from_iter(whole.lines().filter(|line| !line.contains("from: B, to: X1"))).join("\n");
    let files = |name: &str, topology: &str| {
        if !is_split {
            return vec![scratch.write(name, topology)];
        }
        let split = in_process(
            &["split", "-", &scratch.path(name), "--listen", "127.0.0.1:4189"],
            topology,
        );
        split.stdout.lines().map(|line| line.rsplit_once(' ').unwrap().0.to_owned()).collect()
    };
    let arguments =
        [files("before", &whole), vec!["--then".to_owned()], files("after", &cut)].concat();
    let flags = ["--serve=--stateful", "--constraint", "bandwidth 100000000"];
    let (held, printed) =
        ask(&[&Vec::from_iter(arguments.iter().map(String::as_str)), &flags[..], more].concat());
    assert_eq!(held, format!("{CHEAPEST}\n{SHALLOWEST}"), "{printed}");
    assert_eq!(printed.matches("update S/lab-computed").count(), 1, "{printed}");
}

#[test]
fn pathd_is_moved_off_a_lost_link_by_one_process() {
    if can_run("pathd against a stateful PCE") {
        follows_a_lost_link(false, &[]);
    }
}

#[test]
fn pathd_is_moved_off_a_lost_link_by_a_pce_for_each_domain() {
    if can_run("pathd against separate stateful PCEs") {
        follows_a_lost_link(true, &[]);
    }
}

#[test]
fn pathd_is_moved_off_a_lost_link_by_a_pce_that_was_killed_and_restarted() {
    if can_run("pathd against a restarted PCE") {
        follows_a_lost_link(false, &["--restart"]);
    }
}
