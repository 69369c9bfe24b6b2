//! Requests from a file or a pipe.

use std::io::{BufRead, BufReader, Write};
use std::sync::mpsc;
use std::time::Duration;

use serde_json::json;

use super::*;
use crate::support::binary;

/// Only a run that hangs waits this long.
const HANG: Duration = Duration::from_secs(120);

#[test]
fn a_bad_row_is_reported_with_its_line_and_the_rest_go_on() {
    let rows = "name,from,to,k\na,S,T,\nb,S,Q,\nc,S,T,2\nd,T,S,\n";
    let run = run("compute --algo fspc --requests - --format json example:mesh", rows);
    assert_eq!(column(&run, "/status"), json!(["ok", "invalid", "invalid", "ok"]));
    assert_eq!(column(&run, "/request"), json!(["a", "b", "c", "d"]));
    assert_eq!(column(&run, "/line"), json!([null, 3, 4, null]));
    assert!(run.stderr.starts_with("error: <stdin>:3: to: unknown node `Q`"), "{run:?}");
    assert_eq!((run.code, run.stderr.lines().count()), (2, 2));
}

#[test]
fn the_exit_code_is_the_first_of_2_3_and_1() {
    let (ok, no_path, error, invalid) = ("S,A,\n", "S,A,99G\n", "S,T,\n", "S,,\n");
    let scratch = Scratch::new();
    let command =
        format!("compute --unsupported AS2 --requests - {}", scratch.write("net", LADDER));
    let code = |rows: &[&str]| run(&command, &format!("from,to,bandwidth\n{}", rows.concat())).code;
    assert_eq!(code(&[ok, ok]), 0);
    assert_eq!(code(&[no_path, ok]), 1);
    assert_eq!(code(&[no_path, error, no_path]), 3);
    assert_eq!(code(&[error, invalid, error, no_path]), 2);
}

#[test]
fn a_batch_is_explained_only_on_request() {
    let explained = |flag| {
        let command = format!("compute --format json --requests - {flag} example:per-domain-loses");
        run(&command, "from,to,bandwidth\nS,T,11G").json()["no_path"]["blockers"].clone()
    };
    assert_eq!(explained(""), Value::Null);
    assert_eq!(explained("--explain")[0]["nearest"], "10G");
}

#[test]
fn any_number_of_threads_prints_the_same_bytes() {
    let scratch = Scratch::new();
    let generate = "generate --shape mesh --domains 4 --nodes 5 --requests 60 --requests-file";
    let requests = scratch.path("requests");
    let topology = run(&format!("{generate} {requests}"), "").stdout;
    let rows = std::fs::read_to_string(&requests).unwrap();
    let with_bad_rows = rows.replacen("\n", "\n{\"from\": \"nowhere\"}\n", 3);
    scratch.write("requests", &with_bad_rows);
    for command in [
        "compute --format json",
        "compute --format csv --algo hpce",
        "compute --show path,trace",
        "compare --algo brpc,per-domain",
        "whatif --algo flat --format csv",
    ] {
        let with = |threads| {
            let run =
                run(&format!("{command} --requests {requests} --threads {threads} -"), &topology);
            (run.code, run.stdout, run.stderr)
        };
        let alone = with(1);
        assert!(alone.1.lines().count() >= 60 && !alone.2.is_empty(), "{command}: {alone:?}");
        assert_eq!(with(5), alone, "{command}");
    }
}

#[test]
fn a_program_that_waits_for_each_answer_gets_it() {
    for flags in ["--threads 1", "--threads 4", "--reserve"] {
        let mut child = binary(&format!("compute --format json --requests - {flags} example:mesh"))
            .spawn()
            .unwrap();
        let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        let (sender, answers) = mpsc::channel();
        std::thread::spawn(move || {
            BufReader::new(stdout).lines().try_for_each(|line| sender.send(line))
        });
        for name in 0..20 {
            writeln!(stdin, r#"{{"name": "{name}", "from": "S", "to": "T"}}"#).unwrap();
            let answer = answers.recv_timeout(HANG).unwrap().unwrap();
            assert!(answer.starts_with(&format!(r#"{{"request":"{name}","#)), "{answer}");
        }
        drop(stdin);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_closed_pipe_ends_an_endless_batch_quietly_and_leaves_no_capture() {
    let scratch = Scratch::new();
    let capture = format!("compute --pcap {}", scratch.path("run.pcap"));
    for command in ["compute --threads 1", "compute --threads 3", "compare", &capture] {
        let mut child = binary(&format!("{command} --requests - example:mesh")).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::spawn(
            move || while writeln!(stdin, r#"{{"from": "S", "to": "T"}}"#).is_ok() {},
        );
        let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        assert!(first.starts_with("S to T"), "{first}");
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]), "{command}");
    }
    assert_eq!(scratch.count_files(), 0);
}

#[test]
fn rows_before_a_fault_in_the_file_are_still_answered() {
    let rows = format!("from,to\nS,T\nT,S\n{}", "x".repeat(2 << 20));
    let run = run("compute --format ero --requests - example:hop-limit-trap", &rows);
    assert_eq!((run.code, run.stdout.as_str()), (2, "S A B C D T\nT D C B A S\n"));
    assert!(run.stderr.contains("<stdin>:4"), "{run:?}");
}
