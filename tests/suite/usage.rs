//! The command line as a whole.

use crate::support::pcepath;

#[test]
fn an_unknown_flag_is_bad_usage() {
    let run = pcepath(&["--no-such-flag"], "");
    assert_eq!((run.code, run.stdout.as_str()), (2, ""));
    assert!(run.stderr.contains("--no-such-flag"));
}
