//! What must hold on every network, tried on random ones against the brute force.

mod batches;
mod confidentiality;
mod explanations;
mod faults;
mod ledger;
mod limits;
mod one_path;
mod pairs_anywhere;
mod protection;
mod richer_requests;
mod segment_routing;
mod whole_network;

use rand::RngExt;
use serde_json::Value;

use crate::oracle::*;

/// How many requests each network is asked.
const QUERIES: usize = 6;

fn queries(random: &mut Random, mut query: impl FnMut(&mut Random) -> Query) -> Vec<Query> {
    (0..QUERIES).map(|_| query(random)).collect()
}

fn has_paths(count: usize) -> impl Fn(&Value) -> bool {
    move |answer| answer["paths"][count - 1].is_object()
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

/// A kind of request, for properties that must hold of every kind.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Plain,
    AnyOf,
    Bounds,
    Bidirectional,
    Via,
    SeveralPaths,
    Pair,
    Tree,
}

impl Kind {
    const POINT_TO_POINT: [Self; 7] = {
        use Kind::*;
        [Plain, AnyOf, Bounds, Bidirectional, Via, SeveralPaths, Pair]
    };

    /// Two in three have a sequence.
    fn query(self, random: &mut Random, world: &World) -> Query {
        let query = match self {
            Self::Pair => Query::pair(random, world),
            Self::Tree => Query::tree(random, world),
            _ => ordinary(random, world),
        };
        let query = match self {
            Self::AnyOf => query.with_any_of(random, world),
            Self::Bounds => query.with_bounds(random, world),
            Self::Bidirectional => query.both_ways(),
            Self::Via => query.with_via(random, world),
            Self::SeveralPaths => query.with_several_paths(random).with_extras(random, world, 0.2),
            Self::Plain | Self::Pair | Self::Tree => query,
        };
        if random.random_ratio(1, 3) { query.without_sequence() } else { query }
    }

    /// The commands that serve it optimally with a PCE for each domain.
    fn commands(self, random: &mut Random) -> Vec<String> {
        let [_, brpc, drpc, fspc, hpce, _] = every_procedure(random);
        match self {
            Self::Plain | Self::AnyOf | Self::Bounds => vec![brpc, drpc, fspc, hpce],
            Self::Bidirectional => vec![format!("{brpc} --reverse-links ivspt"), brpc, drpc, hpce],
            Self::Via | Self::Pair => vec![brpc, drpc, hpce],
            Self::SeveralPaths => vec![brpc, drpc],
            Self::Tree => vec![brpc],
        }
    }

    /// The same, with per-domain if it serves this kind at all.
    fn commands_and_baseline(self, random: &mut Random) -> Vec<String> {
        let baseline =
            matches!(self, Self::Plain | Self::AnyOf).then(|| "--algo per-domain".into());
        self.commands(random).into_iter().chain(baseline).collect()
    }
}
