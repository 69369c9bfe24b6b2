//! Input past a limit is refused, and input just within it is not.

use super::{EVERY_KEY, assert_refused};
use crate::support::{in_process, pcepath};

#[test]
fn a_file_past_the_size_limit_is_not_even_read() {
    let sparse = tempfile::NamedTempFile::new().unwrap();
    sparse.as_file().set_len((512 << 20) + 1).unwrap();
    let path = sparse.path().to_str().unwrap();
    assert_refused(&pcepath(&["check", path], ""), path, "limit of 512 MiB");
}

#[test]
fn nesting_is_limited() {
    for text in [
        "[".repeat(1_000_000),
        "- ".repeat(1_000_000),
        "{\"a\":".repeat(1_000_000),
        "domains: &self [*self]".to_owned(),
    ] {
        assert_refused(&in_process(&["check", "-"], text), "<stdin>:1:", "limit of 64 levels");
    }
    let row = "{\"from\":".repeat(1_000);
    let run = in_process(&["check", EVERY_KEY, "--requests", "-"], row);
    assert_refused(&run, "<stdin>:1:", "limit of 64 levels");
}

#[test]
fn alias_expansion_is_limited() {
    let aliases = |anchor: &str, count| format!("[{}]", format!("*{anchor},").repeat(count));
    let level = |at: usize| format!("l{at}: &l{at} {}\n", aliases(&format!("l{}", at - 1), 9));
    let laughs = "l0: &l0 ha\n".to_owned() + &(1..12).map(level).collect::<String>();
    let long = format!("a: &a {}\nb: {}", "x".repeat(100_000), aliases("a", 10_000));
    for text in [laughs, long] {
        assert_refused(&in_process(&["check", "-"], text), "<stdin>:", "aliases expand the file");
    }
    let parallel = format!(
        "domains: [{{id: X, nodes: [A, B], links: [&l {{from: A, to: B}}, {}]}}]",
        "*l, ".repeat(5_000)
    );
    assert_eq!(in_process(&["check", "--format", "json", "-"], parallel).json()["links"], 5_001);
}

#[test]
fn a_line_of_requests_is_limited() {
    let check = |length: usize| {
        let rows = format!("from,to,name\nS,T,{}\n", "x".repeat(length - "S,T,".len()));
        in_process(&["check", EVERY_KEY, "--requests", "-"], rows)
    };
    assert_eq!(check(1 << 20).code, 0);
    assert_refused(&check((1 << 20) + 1), "<stdin>:2:", "limit of 1 MiB");
}
