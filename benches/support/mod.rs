//! Runs and times the release binary.

use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

pub const PCEPATH: &str = env!("CARGO_BIN_EXE_pcepath");

/// The words after `--` on cargo's command line.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|word| word != "--bench").collect()
}

/// Runs pcepath in `folder` with its output going to the file `output` there, and says how long the
/// whole process took.
pub fn run(folder: &Path, arguments: &[&str], output: &str) -> Duration {
    let mut command = Command::new(PCEPATH);
    command.current_dir(folder).args(arguments).stdin(Stdio::null());
    command.stdout(File::create(folder.join(output)).expect("the scratch folder is writable"));
    let start = Instant::now();
    let status = command.status().expect("pcepath starts");
    let took = start.elapsed();
    // Exit code 1 only says that some request has no path.
    assert!(matches!(status.code(), Some(0 | 1)), "pcepath {arguments:?} failed: {status}");
    took
}

pub fn json_lines(file: &Path) -> Vec<Value> {
    let text = std::fs::read_to_string(file).expect("the file was just written");
    text.lines().map(|line| serde_json::from_str(line).expect("each line is JSON")).collect()
}
