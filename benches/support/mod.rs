//! Runs and measures the release binary.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use serde_json::Value;

/// What one run of pcepath took.
pub struct Usage {
    /// User and system time together.
    pub cpu: Duration,
    pub megabytes: u64,
}

/// The words after `--` on cargo's command line.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|word| word != "--bench").collect()
}

/// A folder under `target/tmp`. Its files stay, so that a run can be repeated under a profiler.
pub fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::create_dir_all(&folder).expect("a writable folder");
    folder
}

pub fn write(folder: &Path, file: &str, text: impl AsRef<[u8]>) {
    std::fs::write(folder.join(file), text).expect("a writable folder");
}

/// Runs pcepath in `folder` under GNU time, with its output going to the file `output` there.
/// Returns its exit code too.
pub fn try_run(folder: &Path, command: &str, output: &str) -> (Usage, Option<i32>) {
    let ended = Command::new("time")
        .current_dir(folder)
        .args(["-f", "%U %S %M", env!("CARGO_BIN_EXE_pcepath")])
        .args(command.split_whitespace())
        .stdout(File::create(folder.join(output)).expect("a writable folder"))
        .output()
        .expect("GNU time is installed");
    let report = String::from_utf8_lossy(&ended.stderr);
    let figures = report.lines().last().unwrap_or_default().split(' ');
    let figures: Vec<f64> = figures.map(|word| word.parse().expect("a number")).collect();
    let cpu = Duration::from_secs_f64(figures[0] + figures[1]);
    (Usage { cpu, megabytes: (figures[2] * 1024.0 / 1e6) as u64 }, ended.status.code())
}

/// The same for a command that must not be refused.
pub fn run(folder: &Path, command: &str, output: &str) -> Usage {
    let (usage, code) = try_run(folder, command, output);
    // Exit code 1 only says that some request has no path.
    assert!(matches!(code, Some(0 | 1)), "`pcepath {command}` failed in {}", folder.display());
    usage
}

pub fn json_lines(folder: &Path, file: &str) -> impl Iterator<Item = Value> + use<> {
    let lines = BufReader::new(File::open(folder.join(file)).expect("a file just written")).lines();
    lines.map_while(Result::ok).map(|line| serde_json::from_str(&line).expect("each line is JSON"))
}
