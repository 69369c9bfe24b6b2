//! Holds 200 sessions with running PCEs and sends 100,000 requests, as routers would.
//!
//! `cargo bench --bench serve` measures one process for the whole network, and then a process for
//! each PCE. It fails if a request is lost or gets a wrong cost, or if memory grows. Linux only.
//! With `-- BINARY` it first measures that other build of pcepath in the same way.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::Barrier;
use std::time::{Duration, Instant};

use serde_json::Value;

const PCEPATH: &str = env!("CARGO_BIN_EXE_pcepath");
const TOPOLOGY: &str = "example:drpc-figure5";
const SESSIONS: usize = 200;
const ROUNDS: usize = 5;
/// For each session in each round.
const REQUESTS: u32 = 100;

struct Pce {
    child: Child,
    address: SocketAddr,
}

impl Pce {
    fn start(binary: &str, arguments: &[&str]) -> Self {
        let mut command = Command::new(binary);
        command.args(["serve", "--format", "json"]).args(arguments);
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map_while(Result::ok);
        let address = lines.next().unwrap().replace("listening on ", "").parse().unwrap();
        std::thread::spawn(move || lines.for_each(drop));
        Self { child, address }
    }

    fn resident_megabytes(&self) -> f64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with("VmRSS:")).unwrap();
        line.split_whitespace().nth(1).unwrap().parse::<f64>().unwrap() / 1000.0
    }
}

impl Drop for Pce {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// The end points of the topology's own request, and the METRIC object that answers it.
struct Question {
    end_points: Vec<u8>,
    metric: Vec<u8>,
}

fn run(binary: &str, arguments: &[&str]) -> String {
    String::from_utf8(Command::new(binary).args(arguments).output().unwrap().stdout).unwrap()
}

fn question() -> Question {
    let answers = run(PCEPATH, &["compute", "--format", "json", TOPOLOGY]);
    let answer: Value = serde_json::from_str(answers.lines().next().unwrap()).unwrap();
    let (path, ero) = (&answer["paths"][0], answer["paths"][0]["ero"].as_array().unwrap());
    let octets =
        |hop: &Value| hop["address"].as_str().unwrap().parse::<Ipv4Addr>().unwrap().octets();
    let cost = path["cost"].as_f64().unwrap() as f32;
    Question {
        end_points: [octets(&ero[0]), octets(&ero[ero.len() - 1])].concat(),
        metric: [[0, 0, 2, 2], cost.to_be_bytes()].concat(),
    }
}

/// Sends one request, and says how long its right answer took.
fn ask(stream: &mut BufReader<TcpStream>, id: u32, question: &Question) -> Option<Duration> {
    let head = [0x20, 3, 0, 28, 2, 0x12, 0, 12, 0, 0, 0, 0];
    let request = [&head[..], &id.to_be_bytes(), &[4, 0x12, 0, 12], &question.end_points].concat();
    let began = Instant::now();
    stream.get_mut().write_all(&request).ok()?;
    loop {
        let mut header = [0; 4];
        stream.read_exact(&mut header).ok()?;
        let mut body = vec![0; usize::from(u16::from_be_bytes([header[2], header[3]])) - 4];
        stream.read_exact(&mut body).ok()?;
        if header[1] > 2 {
            let has_cost = body.windows(8).any(|bytes| bytes == question.metric);
            return (has_cost && body[8..12] == id.to_be_bytes()).then(|| began.elapsed());
        }
    }
}

/// One router: each of its requests waits for the answer to the one before.
fn router(address: SocketAddr, question: &Question, round_over: &Barrier) -> Vec<Duration> {
    let mut stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let open_and_keepalive = [0x20, 1, 0, 12, 1, 0x10, 0, 8, 0x20, 30, 120, 0, 0x20, 2, 0, 4];
    stream.write_all(&open_and_keepalive).unwrap();
    let (mut stream, mut ids, mut times) = (BufReader::new(stream), 1.., Vec::new());
    for _ in 0..ROUNDS {
        let round = ids.by_ref().take(REQUESTS as usize);
        times.extend(round.filter_map(|id| ask(&mut stream, id, question)));
        round_over.wait();
    }
    times
}

fn measure(title: &str, pces: &[Pce]) {
    let (question, round_over) = (question(), Barrier::new(SESSIONS + 1));
    let (began, address) = (Instant::now(), pces[0].address);
    let (mut times, memory) = std::thread::scope(|scope| {
        let start = |_| scope.spawn(|| router(address, &question, &round_over));
        let routers: Vec<_> = (0..SESSIONS).map(start).collect();
        let after_round = |_| {
            round_over.wait();
            pces.iter().map(Pce::resident_megabytes).fold(0.0, f64::max)
        };
        let memory: Vec<_> = (0..ROUNDS).map(after_round).collect();
        (Vec::from_iter(routers.into_iter().flat_map(|it| it.join().unwrap())), memory)
    });
    let (took, sent) = (began.elapsed(), SESSIONS * ROUNDS * REQUESTS as usize);
    times.sort_unstable();
    println!("{title}: {SESSIONS} sessions, {sent} requests, {} lost", sent - times.len());
    println!(
        "  {:.0} requests/s; median {:.1?}, 99th percentile {:.1?}",
        sent as f64 / took.as_secs_f64(),
        times[times.len() / 2],
        times[times.len() * 99 / 100],
    );
    println!("  resident MB of the largest process after each fifth: {memory:.0?}");
    assert_eq!(times.len(), sent, "requests were lost");
    assert!(memory[ROUNDS - 1] < 1.5 * memory[0].max(memory[1]), "memory grows");
}

fn main() {
    let others: Vec<_> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    for binary in others.iter().map(String::as_str).chain([PCEPATH]) {
        println!("{binary}");
        measure("one process", &[Pce::start(binary, &[TOPOLOGY, "--listen", "127.0.0.1:0"])]);

        let folder = tempfile::tempdir().unwrap();
        let free = TcpListener::bind("127.0.41.1:0").unwrap().local_addr().unwrap().to_string();
        let listing =
            run(binary, &["split", TOPOLOGY, folder.path().to_str().unwrap(), "--listen", &free]);
        let start = |line: &str| Pce::start(binary, &[line.rsplit_once(' ').unwrap().0]);
        let pces: Vec<_> = listing.lines().map(start).collect();
        measure(&format!("{} processes", pces.len()), &pces);
    }
}
