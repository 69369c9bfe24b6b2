//! 200 routers delegate 20,000 LSPs to a stateful PCE, and the busiest backbone link fails.
//!
//! `cargo bench --bench stateful` does that on a carrier of 1,000 routers, with RSVP-TE and then with
//! segment routing. `-- FILE` takes another topology of the same shape, in JSON. The routers work out
//! for themselves which links their paths take, from the addresses and labels that they are sent. It
//! fails if the wrong LSPs move, or a link is overbooked. Linux only.

#[path = "../tests/suite/scale/carrier.rs"]
#[expect(dead_code, reason = "its routers make their own requests")]
mod carrier;

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

const ROUTERS: usize = 200;
const LSPS_EACH: usize = 100;
const CITIES: usize = 20;
/// In bits a second. A router's LSPs take about 5G of its two links of 10G.
const BANDWIDTHS: [u64; 4] = [10_000_000, 20_000_000, 50_000_000, 120_000_000];
/// The PCE has done all that it will once it has been silent for this long.
const QUIET: Duration = Duration::from_secs(8);

/// One direction of a link. Those of link `n` are `2n` and `2n + 1`.
struct Arc {
    from: usize,
    to: usize,
    domain: usize,
    metric: u64,
    capacity: u64,
}

/// The topology as the routers know it. A router's SID is its number, and an arc's label and the
/// address at which it ends follow from the arc's.
struct Map {
    names: Vec<String>,
    arcs: Vec<Arc>,
    out: Vec<Vec<usize>>,
    failed: Option<usize>,
    shortest: HashMap<(usize, usize), Vec<usize>>,
}

const ROUTER_IDS: u32 = 0x0a00_0001;
const INTERFACES: u32 = 0x0b00_0000;
const NODE_LABELS: u32 = 16_000;
const ADJACENCY_LABELS: u32 = 1_000;

fn router_id(node: usize) -> Ipv4Addr {
    Ipv4Addr::from(ROUTER_IDS + node as u32)
}

impl Map {
    /// Gives every router and link of `topology` its addresses and SIDs, as real ones have.
    fn state_all(topology: &mut Value) -> Self {
        let (mut names, mut arcs) = (Vec::<String>::new(), Vec::new());
        for (domain, each) in topology["domains"].as_array_mut().unwrap().iter_mut().enumerate() {
            for node in each["nodes"].as_array_mut().unwrap() {
                let name = node.as_str().unwrap().to_owned();
                if !names.contains(&name) {
                    *node = json!({"id": name, "router_id": router_id(names.len()), "sid": names.len()});
                    names.push(name);
                }
            }
            for link in each["links"].as_array_mut().unwrap() {
                let [from, to] =
                    ["from", "to"].map(|end| names.iter().position(|it| link[end] == *it).unwrap());
                let gigabits: u64 =
                    link["bandwidth"].as_str().unwrap().trim_end_matches('G').parse().unwrap();
                let (metric, capacity, arc) =
                    (link["metric"].as_u64().unwrap(), gigabits * 1_000_000_000, arcs.len() as u32);
                link["to_address"] = json!(Ipv4Addr::from(INTERFACES + arc));
                link["from_address"] = json!(Ipv4Addr::from(INTERFACES + arc + 1));
                link["adj_sid"] = json!(ADJACENCY_LABELS + arc);
                link["reverse"] = json!({"adj_sid": ADJACENCY_LABELS + arc + 1});
                arcs.extend([(from, to), (to, from)].map(|(from, to)| Arc {
                    from,
                    to,
                    domain,
                    metric,
                    capacity,
                }));
            }
        }
        let mut out = vec![Vec::new(); names.len()];
        arcs.iter().enumerate().for_each(|(id, arc)| out[arc.from].push(id));
        Self { names, arcs, out, failed: None, shortest: HashMap::new() }
    }

    /// The IGP's way between two routers of one area.
    fn igp_path(&self, from: usize, to: usize) -> Vec<usize> {
        let is_shared = |domain| {
            [from, to]
                .iter()
                .all(|&end| self.out[end].iter().any(|&it| self.arcs[it].domain == domain))
        };
        let (mut queue, mut seen) =
            (BinaryHeap::from([Reverse((0, from, Vec::new()))]), BTreeSet::new());
        loop {
            let Reverse((cost, at, path)) = queue.pop().unwrap();
            if at == to {
                return path;
            } else if seen.insert(at) {
                for &id in self.out[at]
                    .iter()
                    .filter(|&&it| Some(it / 2) != self.failed && is_shared(self.arcs[it].domain))
                {
                    queue.push(Reverse((
                        cost + self.arcs[id].metric,
                        self.arcs[id].to,
                        [&path[..], &[id]].concat(),
                    )));
                }
            }
        }
    }

    fn follow(&mut self, lsp: &Lsp) -> Vec<usize> {
        let (mut at, mut path) = (lsp.from, Vec::new());
        for hop in lsp.ero.chunks(8) {
            let word = |start: usize| u32::from_be_bytes(hop[start..start + 4].try_into().unwrap());
            match (hop[0], word(2), word(4) >> 12) {
                (1, address @ INTERFACES.., _) => path.push((address - INTERFACES) as usize),
                (1, id, _) => path.extend(
                    self.out[at].iter().find(|&&it| self.arcs[it].to as u32 == id - ROUTER_IDS),
                ),
                (.., label @ NODE_LABELS..) => {
                    let to = (label - NODE_LABELS) as usize;
                    if !self.shortest.contains_key(&(at, to)) {
                        self.shortest.insert((at, to), self.igp_path(at, to));
                    }
                    path.extend(&self.shortest[&(at, to)]);
                }
                (.., label) => path.push((label - ADJACENCY_LABELS) as usize),
            }
            at = path.last().map_or(at, |&arc| self.arcs[arc].to);
        }
        assert_eq!(at, lsp.to, "a path ends elsewhere");
        path
    }

    /// The path of each LSP, and how full the fullest link is in percent.
    fn load(&mut self, lsps: &[Lsp]) -> (Vec<Vec<usize>>, u64) {
        let paths: Vec<_> = lsps.iter().map(|lsp| self.follow(lsp)).collect();
        let mut held = vec![0; self.arcs.len()];
        lsps.iter()
            .zip(&paths)
            .for_each(|(lsp, path)| path.iter().for_each(|&arc| held[arc] += lsp.bandwidth));
        assert!(
            held.iter().zip(&self.arcs).all(|(&held, arc)| held <= arc.capacity),
            "a link is overbooked"
        );
        assert!(
            self.failed.is_none_or(|link| held[2 * link] + held[2 * link + 1] == 0),
            "the failed link is in use"
        );
        (
            paths,
            held.iter().zip(&self.arcs).map(|(held, arc)| 100 * held / arc.capacity).max().unwrap(),
        )
    }
}

struct Lsp {
    from: usize,
    to: usize,
    bandwidth: u64,
    ero: Vec<u8>,
}

fn framed(first: [u8; 2], body: &[u8]) -> Vec<u8> {
    [&first[..], &(4 + body.len() as u16).to_be_bytes(), body].concat()
}

/// A PCRpt that delegates the LSP `index`. `flags` are its further ones.
fn report(index: usize, lsp: &Lsp, is_sr: bool, srp: u32, flags: u32) -> Vec<u8> {
    let [from, to] = [lsp.from, lsp.to].map(|end| router_id(end).octets());
    let srp = [[0; 4], srp.to_be_bytes(), [0, 28, 0, 4], [0, 0, 0, is_sr.into()]].concat();
    let first = ((index as u32 + 1) << 12 | 0x19 | flags).to_be_bytes();
    let identifiers = [first, [0, 18, 0, 16], from, [0, 1, 0, 1], from, to, [0, 17, 0, 8]].concat();
    let named = [identifiers, format!("lsp{index:05}").into()].concat();
    let bandwidth = (lsp.bandwidth as f32 / 8.0).to_be_bytes();
    let objects = [(33, &srp[..]), (32, &named), (7, &lsp.ero), (5, &bandwidth)];
    framed([0x20, 10], &objects.map(|(class, body)| framed([class, 0x10], body)).concat())
}

/// When a PCUpd came, its SRP-ID, the index of its LSP, and its ERO.
type Update = (Instant, u32, usize, Vec<u8>);

fn listen(stream: TcpStream, updates: &Sender<Update>) -> Option<()> {
    let mut stream = BufReader::new(stream);
    loop {
        let mut header = [0; 4];
        stream.read_exact(&mut header).ok()?;
        let length = |header: &[u8]| usize::from(u16::from_be_bytes([header[2], header[3]]));
        let mut body = vec![0; length(&header) - 4];
        stream.read_exact(&mut body).ok()?;
        if header[1] > 2 {
            assert_eq!(header[1], 11, "{body:?}");
            let (lsp, word) = (&body[length(&body)..], |it: &[u8]| {
                u32::from_be_bytes(it[..4].try_into().unwrap())
            });
            let ero = &lsp[length(lsp)..];
            let index = (word(&lsp[4..]) >> 12) as usize - 1;
            updates
                .send((Instant::now(), word(&body[8..]), index, ero[4..length(ero)].to_vec()))
                .ok()?;
        }
    }
}

struct Pce(Child);

impl Drop for Pce {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

impl Pce {
    fn peak_megabytes(&self) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.0.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with("VmHWM:")).unwrap();
        line.split_whitespace().nth(1).unwrap().parse::<u64>().unwrap() / 1000
    }

    fn cpu(&self) -> Duration {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.0.id())).unwrap();
        Duration::from_millis(
            stat.split(' ').skip(13).take(2).map(|ticks| 10 * ticks.parse::<u64>().unwrap()).sum(),
        )
    }
}

/// The routers' side of their sessions.
struct Routers {
    sessions: Vec<TcpStream>,
    updates: Receiver<Update>,
    is_sr: bool,
}

impl Routers {
    /// Takes updates until `pce` falls silent. Returns the LSP of each, when the last came, and how
    /// much CPU time the PCE had used once the `expected` number had been taken.
    fn obey(
        &mut self,
        pce: &Pce,
        lsps: &mut [Lsp],
        expected: usize,
    ) -> (Vec<usize>, Instant, Duration) {
        let (mut moved, mut last, mut cpu) = (Vec::new(), Instant::now(), pce.cpu());
        while let Ok((at, srp, index, ero)) = self.updates.recv_timeout(QUIET) {
            (lsps[index].ero, last) = (ero, last.max(at));
            let answer = report(index, &lsps[index], self.is_sr, srp, 0);
            self.sessions[index / LSPS_EACH].write_all(&answer).unwrap();
            moved.push(index);
            cpu = if moved.len() == expected { pce.cpu() } else { cpu };
        }
        moved.sort_unstable();
        (moved, last, cpu)
    }
}

fn measure(mut topology: Value, is_sr: bool, random: &mut ChaCha8Rng) {
    let (mut map, folder) = (Map::state_all(&mut topology), tempfile::tempdir().unwrap());
    let file = folder.path().join("net.json");
    std::fs::write(&file, topology.to_string()).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_pcepath"));
    command.arg("serve").arg(&file).args(["--stateful", "--listen", "127.0.0.1:0"]);
    let mut pce = Pce(command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap());
    let mut lines = BufReader::new(pce.0.stderr.take().unwrap()).lines().map_while(Result::ok);
    let first = lines.next().unwrap();
    let address = first.strip_prefix("listening on ").unwrap_or_else(|| panic!("{first}"));
    std::thread::spawn(move || lines.for_each(drop));

    let edge: Vec<_> =
        (0..map.names.len()).filter(|&node| map.names[node].starts_with('e')).collect();
    let ((sender, updates), mut sessions, mut lsps, began) =
        (channel(), Vec::new(), Vec::new(), Instant::now());
    for router in 0..ROUTERS {
        // No Keepalives, and the stateful capability with updates.
        let open = framed([0x20, 1], &framed([1, 0x10], &[0x20, 0, 0, 0, 0, 16, 0, 4, 0, 0, 0, 1]));
        let (mut bytes, head) =
            ([open, framed([0x20, 2], &[])].concat(), router * edge.len() / ROUTERS);
        for _ in 0..LSPS_EACH {
            let to = edge[(head + random.random_range(1..edge.len())) % edge.len()];
            let bandwidth = BANDWIDTHS[random.random_range(0..BANDWIDTHS.len())];
            let lsp = Lsp { from: edge[head], to, bandwidth, ero: Vec::new() };
            bytes.extend(report(lsps.len(), &lsp, is_sr, 0, 2));
            lsps.push(lsp);
        }
        bytes.extend(framed(
            [0x20, 10],
            &[framed([32, 0x10], &[0; 4]), framed([7, 0x10], &[])].concat(),
        ));
        let mut session = TcpStream::connect(address).unwrap();
        session.write_all(&bytes).unwrap();
        let (stream, sender) = (session.try_clone().unwrap(), sender.clone());
        std::thread::spawn(move || listen(stream, &sender));
        sessions.push(session);
    }
    let mut routers = Routers { sessions, updates, is_sr };
    let (placed, last, _) = routers.obey(&pce, &mut lsps, ROUTERS * LSPS_EACH);
    assert_eq!(placed, Vec::from_iter(0..lsps.len()), "not every LSP got one path");
    let (paths, fullest) = map.load(&lsps);
    println!(
        "{}: {ROUTERS} routers, {} LSPs",
        if is_sr { "segment routing" } else { "RSVP-TE" },
        lsps.len()
    );
    println!(
        "  all placed in {:.2?}, with {:.2?} of CPU; the fullest link is {fullest}% full",
        last - began,
        pce.cpu()
    );

    let crossing = |link: usize| {
        Vec::from_iter((0..paths.len()).filter(|&it| paths[it].iter().any(|arc| arc / 2 == link)))
    };
    let backbone = topology["domains"][0]["links"].as_array_mut().unwrap();
    let failed = (0..backbone.len()).max_by_key(|&link| crossing(link).len()).unwrap();
    let crossed = crossing(failed);
    backbone.remove(failed);
    (map.failed, map.shortest) = (Some(failed), HashMap::new());
    std::fs::write(&file, topology.to_string()).unwrap();
    let (began, cpu) = (Instant::now(), pce.cpu());
    kill(Pid::from_raw(pce.0.id() as i32), Signal::SIGHUP).unwrap();
    let (moved, last, cpu_by_then) = routers.obey(&pce, &mut lsps, crossed.len());
    println!(
        "  {} crossed the failed link; {} moved, the last {:.2?} after SIGHUP, with {:.2?} of CPU",
        crossed.len(),
        moved.len(),
        last - began,
        cpu_by_then - cpu
    );
    println!(
        "  computing all again took {:.2?} of CPU; peak memory {} MB",
        pce.cpu() - cpu,
        pce.peak_megabytes()
    );
    println!("  the fullest link is {}% full", map.load(&lsps).1);
    assert!(moved == crossed, "the wrong LSPs moved");
}

fn main() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    let topology = match std::env::args().skip(1).find(|word| word != "--bench") {
        Some(file) => serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap(),
        None => carrier::carrier(CITIES, random),
    };
    [false, true].into_iter().for_each(|is_sr| measure(topology.clone(), is_sr, random));
}
