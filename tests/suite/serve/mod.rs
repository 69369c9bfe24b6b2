//! Running PCEs: `serve`, `split` and `compute --connect`. Every test talks only to processes that
//! it has started, on loopback addresses.
#![cfg(target_os = "linux")]

mod associations;
mod both_clocks;
mod foreign;
mod label_depth;
mod limits;
mod objects;
mod pcc;
mod processes;
mod real_routers;
mod reports;
mod router;
mod sessions;
mod split;
mod standard;
mod stateful;

use std::io::{BufRead, BufReader, Read};
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::sys::wait::{WaitPidFlag, waitpid};
use nix::unistd::Pid;
use serde_json::Value;

use crate::support::{Run, Scratch, in_process, root};

pub const TOPOLOGY: &str = include_str!("../../data/served.yaml");
const FILE: &str = "tests/data/served.yaml";
/// Only a test that has failed waits this long.
const GIVE_UP: Duration = Duration::from_secs(60);

/// A `pcepath serve`, which is killed when this is dropped.
pub struct Serving {
    child: Child,
    pub address: SocketAddr,
    pub stdout: Receiver<String>,
    stderr: Receiver<String>,
}

fn lines(stream: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, receiver) = channel();
    let mut lines = BufReader::new(stream).lines().map_while(Result::ok);
    std::thread::spawn(move || lines.try_for_each(|line| sender.send(line)));
    receiver
}

impl Serving {
    pub fn start(file: &str, flags: &str) -> Self {
        let mut pce = Self::start_unread(file, flags);
        pce.stdout = lines(pce.child.stdout.take().unwrap());
        pce
    }

    /// Its standard output is a pipe that nobody reads.
    fn start_unread(file: &str, flags: &str) -> Self {
        Self::start_writing_to(Stdio::piped(), file, flags)
    }

    fn start_writing_to(output: Stdio, file: &str, flags: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pcepath"));
        command.current_dir(root()).args(["serve", file]).args(flags.split_whitespace());
        let mut child = command.stdout(output).stderr(Stdio::piped()).spawn().unwrap();
        let (stdout, stderr) = (channel().1, lines(child.stderr.take().unwrap()));
        let first = stderr.recv_timeout(GIVE_UP).unwrap();
        let address = first.strip_prefix("listening on ").unwrap_or_else(|| panic!("{first}"));
        Self { address: address.parse().unwrap(), child, stdout, stderr }
    }

    /// One process for the whole of `file`, on a free port.
    pub fn whole(file: &str, flags: &str) -> Self {
        Self::start(file, &format!("--listen 127.0.0.1:0 {flags}"))
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id() as i32), signal).unwrap();
    }

    /// Returns once it has stopped. Its connections stay open, and new ones are still made.
    pub fn freeze(&self) {
        self.signal(Signal::SIGSTOP);
        waitpid(Pid::from_raw(self.child.id() as i32), Some(WaitPidFlag::WUNTRACED)).unwrap();
    }

    fn threads(&self) -> usize {
        std::fs::read_dir(format!("/proc/{}/task", self.child.id())).unwrap().count()
    }

    /// Waits for a line of standard error that holds `words`.
    pub fn says(&self, words: &str) -> String {
        let mut lines = std::iter::from_fn(|| self.stderr.recv_timeout(GIVE_UP).ok());
        lines.find(|line| line.contains(words)).unwrap_or_else(|| panic!("it never said {words:?}"))
    }

    /// Waits for a line of standard output that holds `words`.
    pub fn prints(&self, words: &str) -> String {
        let mut lines = std::iter::from_fn(|| self.stdout.recv_timeout(GIVE_UP).ok());
        lines
            .find(|line| line.contains(words))
            .unwrap_or_else(|| panic!("it never printed {words:?}"))
    }

    /// Has it read `file` again, which now holds `text`.
    pub fn reload(&self, file: &str, text: &str) {
        std::fs::write(file, text).unwrap();
        self.signal(Signal::SIGHUP);
        self.says("reloaded");
    }

    /// `compute --connect` with `topology` for the names.
    pub fn ask(&self, topology: &str, flags: &str) -> Run {
        let address = self.address.to_string();
        let arguments = ["compute", "-", "--format", "json", "--connect", &address];
        in_process(&Vec::from_iter(arguments.into_iter().chain(flags.split_whitespace())), topology)
    }
}

impl Drop for Serving {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Splits `topology` onto loopback addresses that no other test has, and returns the files.
pub fn split(scratch: &Scratch, topology: &str) -> Vec<String> {
    static TAKEN: AtomicU8 = AtomicU8::new(0);
    let block = 1 + (std::process::id() % 250) as u8;
    let first = Ipv4Addr::new(127, block, TAKEN.fetch_add(1, Ordering::Relaxed), 1);
    let free = TcpListener::bind((first, 0)).unwrap().local_addr().unwrap().to_string();
    let run = in_process(&["split", "-", &scratch.path("pces"), "--listen", &free], topology);
    assert_eq!(run.code, 0, "{run:?}\n{topology}");
    run.stdout.lines().map(|line| line.rsplit_once(' ').unwrap().0.to_owned()).collect()
}

pub fn start_all(files: &[String], flags: &str) -> Vec<Serving> {
    files.iter().map(|file| Serving::start(file, flags)).collect()
}

/// The messages in a capture, as `decode` reads them.
fn captured(file: &str) -> Vec<Value> {
    in_process(&["decode", "--format", "json", file], "").json_lines()
}
