//! What must hold on every network, tried on random ones against the brute force.

mod batches;
mod confidentiality;
mod explanations;
mod faults;
mod limits;
mod one_path;
mod richer_requests;

use crate::oracle::*;

/// How many requests each network is asked.
const QUERIES: usize = 6;

fn queries(random: &mut Random, mut query: impl FnMut(&mut Random) -> Query) -> Vec<Query> {
    (0..QUERIES).map(|_| query(random)).collect()
}

/// DRPC with any stitching, selection strategy and trigger.
fn any_drpc(random: &mut Random) -> String {
    let stitch = pick(random, &["middle", "dynamic"]);
    let select = pick(random, &["stitcher", "source"]);
    let trigger = pick(random, &["relay", "direct", "parent"]);
    format!("--algo drpc --stitch {stitch} --select {select} --trigger {trigger}")
}

/// One command for each procedure, per-domain last.
fn every_procedure(random: &mut Random) -> [String; 6] {
    let fspc = pick(random, &["--algo fspc", "--algo fspc --expand-domain"]);
    let drpc = any_drpc(random);
    ["--algo flat", "--algo brpc", &drpc, fspc, "--algo hpce", "--algo per-domain"].map(Into::into)
}
