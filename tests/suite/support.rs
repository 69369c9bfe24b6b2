//! What every area shares: running pcepath, the example topologies, scratch files and other tools.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Standard output as JSON Lines.
    pub fn json_lines(&self) -> Vec<Value> {
        let parse =
            |line| serde_json::from_str(line).unwrap_or_else(|_| panic!("not JSON: {self:?}"));
        self.stdout.lines().map(parse).collect()
    }

    /// Standard output as one JSON object.
    pub fn json(&self) -> Value {
        let mut lines = self.json_lines();
        assert_eq!(lines.len(), 1, "{self:?}");
        lines.remove(0)
    }
}

/// The real binary, to be run from the project's root with a pipe for each stream.
pub fn binary(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pcepath"));
    command.current_dir(root()).args(arguments.split_whitespace());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Runs the real binary to its end.
pub fn pcepath(arguments: &[&str], stdin: impl AsRef<[u8]>) -> Run {
    let mut child = binary("").args(arguments).spawn().unwrap();
    let (mut pipe, input) = (child.stdin.take().unwrap(), stdin.as_ref().to_vec());
    // The command may rightly exit before it has read its input.
    let feeder = std::thread::spawn(move || drop(pipe.write_all(&input)));
    let output = child.wait_with_output().unwrap();
    feeder.join().unwrap();
    Run {
        code: output.status.code().expect("killed by a signal"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// The same without a process, for tests that run thousands of cases.
pub fn in_process(arguments: &[&str], stdin: impl AsRef<[u8]>) -> Run {
    let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
    let mut streams = pcepath::Streams {
        stdin: &mut stdin.as_ref(),
        stdout: &mut stdout,
        stderr: &mut stderr,
        stdout_is_terminal: false,
        stderr_is_terminal: false,
    };
    let exit = pcepath::run(["pcepath"].iter().chain(arguments), &mut streams);
    Run {
        code: exit as i32,
        stdout: String::from_utf8(stdout).unwrap(),
        stderr: String::from_utf8(stderr).unwrap(),
    }
}

/// Runs a command line whose arguments hold no spaces.
pub fn run(command: &str, stdin: &str) -> Run {
    in_process(&command.split_whitespace().collect::<Vec<_>>(), stdin)
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is not a list"))
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The text of a file in `topologies/`.
pub fn example(name: &str) -> String {
    std::fs::read_to_string(root().join(format!("topologies/{name}.yaml"))).unwrap()
}

pub fn example_names() -> Vec<String> {
    let files = std::fs::read_dir(root().join("topologies")).unwrap();
    let files = files.map(|entry| entry.unwrap().file_name());
    files.filter_map(|file| Some(file.to_str()?.strip_suffix(".yaml")?.to_owned())).collect()
}

/// The first of `names` on the PATH. If there is none, says that `check` is skipped.
pub fn tool(names: &[&str], check: &str) -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let places = |name| std::env::split_paths(&path).map(move |folder| folder.join(name));
    let found = names.iter().flat_map(places).find(|file| file.is_file());
    if found.is_none() {
        say_skipped(check, &format!("{} is not installed", names[0]));
    }
    found
}

/// Fails the test if `PCEPATH_NO_SKIP` is set, as it is in CI.
///
/// It writes straight to the stream, as the harness hides `eprintln!` when a test passes.
pub fn say_skipped(check: &str, why: &str) {
    let must_run = std::env::var_os("PCEPATH_NO_SKIP").is_some();
    assert!(!must_run, "cannot check {check}: {why}, and PCEPATH_NO_SKIP is set");
    std::io::stderr().write_all(format!("SKIPPED {check}: {why}\n").as_bytes()).unwrap();
}

/// A folder that is removed when this is dropped.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    pub fn write(&self, name: &str, text: &str) -> String {
        std::fs::write(self.path(name), text).unwrap();
        self.path(name)
    }

    pub fn count_files(&self) -> usize {
        std::fs::read_dir(&self.0).unwrap().count()
    }
}
