//! What `--save`, `--pcap` and `--requests-file` refuse to overwrite, and what they leave behind.

use std::fs::{self, File, Permissions};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::{LADDER, assert_refused};
use crate::support::{Scratch, binary, run};

const ROWS: &str = "from,to,bandwidth\nS,T,1G\n";
const WRITERS: [&str; 3] = [
    "compute example:mesh --reserve --save",
    "compute example:mesh --pcap",
    "generate --requests-file",
];

/// Paths that all lead to `name`, which need not exist.
fn spellings(scratch: &Scratch, name: &str) -> Vec<String> {
    fs::create_dir(scratch.path("folder")).unwrap();
    symlink(name, scratch.path("link")).unwrap();
    symlink("..", scratch.path("folder/up")).unwrap();
    let mut paths = vec![name.to_owned(), format!("folder/../{name}"), "folder/up/link".to_owned()];
    if fs::hard_link(scratch.path(name), scratch.path("hard")).is_ok() {
        paths.push("hard".to_owned());
    }
    paths.iter().map(|path| scratch.path(path)).collect()
}

#[test]
fn the_request_file_is_never_overwritten() {
    let scratch = Scratch::new();
    let file = scratch.write("lsps.csv", ROWS);
    for path in spellings(&scratch, "lsps.csv") {
        for flag in ["--save", "--pcap"] {
            let flags = format!("compute example:mesh --reserve {flag} {path} --requests");
            assert_refused(&run(&format!("{flags} {file}"), ""), &[flag, "--requests"]);
            let redirected =
                binary(&format!("{flags} -")).stdin(File::open(&file).unwrap()).output();
            assert_eq!(redirected.unwrap().status.code(), Some(2), "{flags}");
            assert_eq!(fs::read_to_string(&path).unwrap(), ROWS);
        }
    }
}

#[test]
fn a_capture_never_replaces_the_topology_under_another_name() {
    let scratch = Scratch::new();
    let file = scratch.write("net.yaml", LADDER);
    for path in spellings(&scratch, "net.yaml") {
        assert_refused(&run(&format!("compute --pcap {path} {file}"), ""), &["the topology"]);
        assert_eq!(fs::read_to_string(&path).unwrap(), LADDER);
    }
}

#[test]
fn a_capture_replaces_a_capture_and_backs_up_anything_else() {
    let scratch = Scratch::new();
    let file = scratch.write("unread.csv", ROWS);
    let notes = [(); 2].map(|()| run(&format!("compute --pcap {file} -"), LADDER).stderr);
    assert!(notes[0].contains("unread.csv.bak") && notes[1].is_empty(), "{notes:?}");
    assert_eq!(fs::read_to_string(scratch.path("unread.csv.bak")).unwrap(), ROWS);
    assert_eq!(scratch.count_files(), 2);
}

#[test]
fn two_outputs_never_share_a_file_whether_or_not_it_exists() {
    for exists in [false, true] {
        let scratch = Scratch::new();
        let file = if exists { scratch.write("out", "old") } else { scratch.path("out") };
        for path in spellings(&scratch, "out") {
            for (pcap, save) in [(&file, &path), (&path, &file)] {
                let run = run(&format!("compute --reserve --pcap {pcap} --save {save} -"), LADDER);
                assert_refused(&run, &["--pcap", "--save"]);
            }
        }
        assert_eq!(fs::read_to_string(file).ok().as_deref(), exists.then_some("old"));
    }
    assert_eq!(run("compute --reserve --pcap /dev/null --save /dev/null -", LADDER).code, 0);
}

#[test]
fn an_output_never_replaces_the_file_of_a_standard_stream() {
    let scratch = Scratch::new();
    for writer in WRITERS {
        let file = scratch.write("log", "earlier\n");
        let append = || File::options().append(true).open(&file).unwrap();
        let arguments = format!("{writer} {file}");
        assert_eq!(binary(&arguments).stdout(append()).output().unwrap().status.code(), Some(2));
        assert_eq!(binary(&arguments).stderr(append()).output().unwrap().status.code(), Some(2));
        assert!(fs::read_to_string(&file).unwrap().starts_with("earlier\nerror: "), "{writer}");
    }
}

#[test]
fn results_are_never_appended_to_an_input() {
    let scratch = Scratch::new();
    for (reader, text) in [("compute example:mesh --requests", ROWS), ("check", LADDER)] {
        let file = scratch.write("input", text);
        let append = File::options().append(true).open(&file).unwrap();
        let output = binary(&format!("{reader} {file}")).stdout(append).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{reader}");
        assert_eq!(fs::read_to_string(&file).unwrap(), text);
    }
}

#[test]
fn a_read_only_file_or_a_bad_path_is_refused_before_the_run() {
    let scratch = Scratch::new();
    let file = scratch.write("locked", "old");
    fs::set_permissions(&file, Permissions::from_mode(0o444)).unwrap();
    let paths = spellings(&scratch, "locked");
    symlink("loop", scratch.path("loop")).unwrap();
    for writer in WRITERS {
        for path in &paths {
            assert_refused(&run(&format!("{writer} {path}"), ""), &[path, "read-only"]);
            assert_eq!(fs::read_to_string(path).unwrap(), "old");
        }
        for path in ["folder", "missing/out", "missing/", "loop"].map(|name| scratch.path(name)) {
            assert_refused(&run(&format!("{writer} {path}"), ""), &["cannot write", &path]);
        }
    }
}

#[test]
fn links_are_followed_and_permissions_are_kept() {
    let scratch = Scratch::new();
    let (file, link) = (scratch.write("net.yaml", LADDER), scratch.path("link"));
    fs::set_permissions(&file, Permissions::from_mode(0o600)).unwrap();
    symlink("net.yaml", &link).unwrap();
    symlink("new.pcap", scratch.path("dangling")).unwrap();
    let flags = format!("--bandwidth 1G --pcap {} --save {link}", scratch.path("dangling"));
    assert_eq!(run(&format!("compute --reserve {flags} {link}"), "").code, 0);
    assert!(fs::read_to_string(&file).unwrap().contains("reserved:"));
    assert!(fs::metadata(scratch.path("new.pcap")).unwrap().len() > 0);
    for name in ["net.yaml", "net.yaml.bak"] {
        let mode = fs::metadata(scratch.path(name)).unwrap().permissions().mode();
        assert_eq!(mode & 0o777, 0o600, "{name}");
    }
}

/// A run that saves `file`, has placed its first row, and waits for more.
fn saving_run(topology: &str, file: &str, flags: &str) -> Child {
    let command = format!("compute --reserve --format ero --requests - --save {file} {flags}");
    let mut child = binary(&format!("{command} {topology}")).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(ROWS.as_bytes()).unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    child
}

fn lsps_in(file: &str) -> usize {
    fs::read_to_string(file).unwrap().matches("paths:").count()
}

#[test]
fn a_second_run_that_saves_the_same_file_waits_or_is_refused() {
    let scratch = Scratch::new();
    let file = scratch.write("net.yaml", LADDER);
    let first = saving_run(&file, &file, "");
    let place = format!("compute --reserve --from T --to S --bandwidth 2G --save {file}");
    assert_refused(&run(&format!("{place} -"), LADDER), &["another run is saving"]);
    let mut second = binary(&format!("{place} {file}")).spawn().unwrap();
    let mut note = String::new();
    BufReader::new(second.stderr.as_mut().unwrap()).read_line(&mut note).unwrap();
    assert!(note.starts_with("note: waiting for another run"), "{note}");
    for child in [first, second] {
        assert!(child.wait_with_output().unwrap().status.success());
    }
    assert_eq!(lsps_in(&file), 2);
}

#[test]
fn a_file_that_another_run_has_made_meanwhile_is_kept_and_no_other_is_written() {
    let scratch = Scratch::new();
    let (net, plan) = (scratch.write("net.yaml", LADDER), scratch.path("plan.yaml"));
    let (loads, pcap) = (scratch.path("loads.csv"), scratch.path("run.pcap"));
    let slow = saving_run(&net, &plan, &format!("--link-loads {loads} --pcap {pcap}"));
    assert_eq!(run(&format!("compute --reserve --save {plan} {net}"), "").code, 0);
    assert_eq!(slow.wait_with_output().unwrap().status.code(), Some(2));
    assert_eq!((lsps_in(&plan), scratch.count_files()), (0, 2));
}

#[test]
fn no_file_changes_while_another_of_the_run_is_still_to_be_written() {
    let scratch = Scratch::new();
    let (net, loads) = (scratch.write("net.yaml", LADDER), scratch.path("loads.csv"));
    // Nobody reads this pipe, so the run can never finish its plan.
    let plan = scratch.path("plan.yaml");
    assert!(Command::new("mkfifo").arg(&plan).status().unwrap().success());
    let mut child = saving_run(&net, &plan, &format!("--link-loads {loads}"));
    drop(child.stdin.take());
    // The summary is the last thing before the files.
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    kill(Pid::from_raw(child.id() as i32), Signal::SIGTERM).unwrap();
    child.wait().unwrap();
    assert_eq!(scratch.count_files(), 2);

    fs::create_dir(scratch.path("gone")).unwrap();
    let child = saving_run(&net, &net, &format!("--link-loads {}", scratch.path("gone/loads.csv")));
    fs::remove_dir(scratch.path("gone")).unwrap();
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(2));
    assert_eq!(fs::read_to_string(net).unwrap(), LADDER);
}

#[test]
fn a_run_that_is_cut_short_leaves_the_old_files_and_no_others() {
    for signal in [Some(Signal::SIGTERM), Some(Signal::SIGKILL), None] {
        let scratch = Scratch::new();
        let (file, pcap) = (scratch.write("net.yaml", LADDER), scratch.path("run.pcap"));
        let flags = format!("--format ero --requests - --reserve --save {file} --pcap {pcap}");
        let loads = scratch.path("loads.csv");
        let mut child =
            binary(&format!("compute {flags} --link-loads {loads} {file}")).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(ROWS.as_bytes()).unwrap();
        // Once it has answered a row, the run is under way. Its output is then closed.
        let answer = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        assert_eq!(answer, "S A C T");
        match signal {
            Some(signal) => kill(Pid::from_raw(child.id() as i32), signal).unwrap(),
            None => while stdin.write_all(b"S,T,0\n").is_ok() {},
        }
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.signal(), signal.map(|signal| signal as i32));
        let stderr = String::from_utf8(output.stderr).unwrap();
        for name in ["net.yaml", "loads.csv"] {
            assert_eq!(stderr.contains(&format!("{name} is not saved")), signal.is_none());
        }
        assert_eq!(
            (fs::read_to_string(file).unwrap().as_str(), scratch.count_files()),
            (LADDER, 1)
        );
    }
}
