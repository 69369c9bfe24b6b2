//! Reading topologies and requests: the summary, the errors and the limits.

mod affinities;
mod check;
mod damaged;
mod flags;
mod lans;
mod limits;
mod request_errors;
mod topology_errors;
mod typed_by_hand;

use crate::support::Run;

const EVERY_KEY: &str = "tests/data/version-1/topology.yaml";

/// The run ended as bad input, at `place`, for a reason that mentions `cause`.
#[track_caller]
fn assert_refused(run: &Run, place: &str, cause: &str) {
    assert_eq!((run.code, run.stdout.as_str()), (2, ""), "{cause}: {run:?}");
    assert!(run.stderr.starts_with(&format!("error: {place}")), "{place}: {run:?}");
    assert!(run.stderr.contains(cause), "{cause}: {run:?}");
}
