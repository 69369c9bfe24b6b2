//! Builds and runs the searches of `peers.cpp`.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

pub struct Peer {
    pub name: String,
    /// CPU time.
    pub per_request: Duration,
    pub costs: Vec<Option<u64>>,
}

fn build(folder: &Path) {
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/batch/peers.cpp");
    let flags = ["-std=c++17", "-O3", "-march=native", "-DNDEBUG", source, "-o", "peers"];
    let status = Command::new("g++").current_dir(folder).args(flags).status();
    assert!(status.is_ok_and(|it| it.success()), "the peers need g++ and libboost-graph-dev");
}

/// Each peer's answers to the first `count` requests of the workload in `folder`.
pub fn measure(folder: &Path, count: usize) -> Vec<Peer> {
    build(folder);
    let mut command = Command::new(folder.join("peers"));
    let output =
        command.current_dir(folder).arg(count.to_string()).output().expect("the peers run");
    let peer = |line: &str| {
        let words: Vec<_> = line.split(' ').collect();
        let cost = |word: &&str| Some(word.parse().expect("a cost")).filter(|&cost| cost != 0);
        Peer {
            name: words[0].into(),
            per_request: Duration::from_secs_f64(words[1].parse::<f64>().expect("a time") / 1e6),
            costs: words[2..].iter().map(cost).collect(),
        }
    };
    let peers: Vec<_> = String::from_utf8_lossy(&output.stdout).lines().map(peer).collect();
    assert!(peers.len() == 2 && peers[0].costs == peers[1].costs, "the peers disagree");
    peers
}
