//! The way from bytes to a PCE's answer, without sockets or threads, for fuzzing.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::sync::{Arc, LazyLock};

use super::served::{AnswerOptions, Entry, Served};
use super::{Format, Look, Show, live_plan, render, renderer};
use crate::input::{Process, Syntax, read_topology, read_topology_or_part, write_part};
use crate::model::{CodePoints, Micros, Settings, Speaker};
use crate::net::{Ended, Framing, Host, News, Output, Runs, Service, StatefulOptions, separate};
use crate::pce::node::{ConnectionId, JobState};
use crate::pce::{ParentJob, PceJob};
use crate::pcep::wire::numbers::message;
use crate::pcep::wire::{Body, Object, Pdu, Tlv};
use crate::sim::Detail;

/// It has an ABR, ASBRs, parallel links, a LAN, and each kind of confidentiality.
pub const TOPOLOGY: &str = include_str!("../../../tests/data/served.yaml");

const UNUSED: SocketAddr =
    SocketAddr::V4(std::net::SocketAddrV4::new(std::net::Ipv4Addr::LOCALHOST, 1));

/// Every timer expires while a script lets time pass.
const STATEFUL: StatefulOptions = StatefulOptions {
    hold_time: Micros::from_secs(3),
    state_timeout: Micros::from_secs(2),
    most_lsps: 6,
    reoptimize_interval: Some(Micros::from_secs(7)),
    saves: true,
};
/// The bit of the first byte that makes the process stateful.
const IS_STATEFUL: u8 = 0x80;

/// The whole network, and then each PCE's part and the parent's.
static SERVED: LazyLock<Vec<Arc<Served>>> = LazyLock::new(|| {
    let network = read_topology(TOPOLOGY.as_bytes(), "whole").unwrap().network;
    let settings =
        Settings { work_limit: 20_000, code_points: CodePoints::Safe, ..Settings::default() };
    let options = AnswerOptions {
        procedure: None,
        settings,
        detail: Detail { record: true, ..Detail::default() },
        prints_in_full: true,
    };
    let part = |runs| {
        let listen = Process::speakers(&network).map(|speaker| (speaker, UNUSED)).collect();
        let text = write_part(&network, &Process { runs, listen });
        let part = read_topology_or_part(text.as_bytes(), "part").unwrap();
        Arc::new(Served::new(part.network, part.process, options, Arc::new(render_in_every_format)))
    };
    let whole =
        Arc::new(Served::new(network.clone(), None, options, Arc::new(render_in_every_format)));
    std::iter::once(whole).chain(Process::speakers(&network).map(part)).collect()
});

/// Another reading of the file of `served`, with a ledger of its own.
fn read_again(served: &Served) -> Arc<Served> {
    let (network, log) = (served.simulator().network().clone(), Arc::new(render_in_every_format));
    Arc::new(Served::new(network, served.process.clone(), served.options, log))
}

fn render_in_every_format(entry: Entry) {
    if let Entry::Save(snapshot, listings) = entry {
        let plan = live_plan::write(*snapshot, &listings, Syntax::Yaml);
        return read_topology(plan.as_bytes(), "plan").map(drop).expect("a plan can be read again");
    }
    let show = Show { path: true, trees: true, trace: true, stats: true, labels: false };
    for format in [Format::Text, Format::Json, Format::Ero] {
        render(&renderer(format, show, Look::default()), &entry);
    }
}

/// Stands in for a process's peers. Each has the connection of its own number.
struct Script<S: JobState> {
    host: Host<S>,
    /// Where the process has last sent a request, and with which id.
    last_asked: Option<(ConnectionId, u32)>,
    replies: usize,
}

fn connection(peer: Speaker) -> ConnectionId {
    ConnectionId(peer.index() as u64)
}

impl<S: JobState> Script<S> {
    fn open(&mut self, peer: Speaker) {
        match peer {
            Speaker::Pcc => self.host.on_accepted(connection(peer), UNUSED, peer),
            _ => self.host.on_called(connection(peer), UNUSED, peer),
        }
        let open = Body::Open { version: 1, keepalive: 30, dead_timer: 120, session: 0 };
        let open = open.optional().with_tlvs(vec![Tlv::StatefulCapability(1)]);
        for (kind, objects) in [(message::OPEN, vec![open]), (message::KEEPALIVE, vec![])] {
            self.host.on_news(connection(peer), News::Message(Pdu { kind, objects }, None));
        }
    }

    fn settle(&mut self) {
        while !self.host.outputs.is_empty() {
            for output in std::mem::take(&mut self.host.outputs) {
                match output {
                    Output::Call(pce) => self.open(pce),
                    Output::Run(mut task) => {
                        self.host.service().run(&mut task);
                        self.host.resume(task);
                    }
                    Output::Send { connection, bytes, .. } => {
                        let Some(pdu) = messages(&bytes).pop_front() else { continue };
                        let id = pdu.objects.iter().find_map(Object::request_id);
                        let asked = id.filter(|_| pdu.kind == message::REQUEST);
                        self.last_asked = asked.map(|id| (connection, id)).or(self.last_asked);
                        self.replies +=
                            usize::from(matches!(pdu.kind, message::REPLY | message::UPDATE));
                    }
                    Output::HangUp(_) => {}
                }
            }
        }
    }

    /// `sender` sends the first of `stream`, and each further message comes from the PCE that was
    /// last asked. Then every deadline passes, which must leave no job. A stateful process reads its
    /// file again first, and its ledger must be empty once the session has been gone for long.
    fn play(
        mut served: Arc<Served>,
        is_stateful: bool,
        sender: Speaker,
        stream: VecDeque<Pdu>,
    ) -> usize
    where
        Served: Runs<S>,
    {
        let readings = is_stateful.then(|| [read_again(&served), read_again(&served)]);
        let options = StatefulOptions { saves: served.process.is_none(), ..STATEFUL };
        served = readings.as_ref().map_or(served, |[first, _]| Arc::clone(first));
        let host = Host::new(served, 0, is_stateful.then_some(options));
        let mut script = Self { host, last_asked: None, replies: 0 };
        script.open(sender);
        for mut pdu in stream {
            let (from, id) = script.last_asked.unwrap_or((connection(sender), 1));
            // Guessing the id of the request would take up most of a fuzzer's time.
            let rp = pdu.objects.first_mut().filter(|_| pdu.kind == message::REPLY);
            if let Some(Object { body: Body::Rp { id: stated, .. }, .. }) = rp {
                *stated = id;
            }
            separate(pdu)
                .into_iter()
                .for_each(|it| script.host.on_news(from, News::Message(it, None)));
            script.settle();
        }
        readings.iter().for_each(|[_, second]| script.host.reload(second.clone()));
        for seconds in 1..=if is_stateful { 30 } else { 20 } {
            if is_stateful && seconds == 9 {
                script.host.on_news(connection(sender), News::Ended(Ended::Disconnected));
            }
            script.settle();
            script.host.now = Micros::from_secs(seconds);
            script.host.expire();
            script.settle();
        }
        assert_eq!(script.host.job_count(), 0, "a job has outlived its deadline");
        if let Some([_, last]) = readings {
            let view = last.view();
            assert!(view.network().loads().all(|it| it.reserved.0 == 0), "bandwidth is still held");
        }
        script.replies
    }
}

fn messages(stream: &[u8]) -> VecDeque<Pdu> {
    let mut framing = Framing::default();
    framing.push(stream);
    std::iter::from_fn(|| framing.next(usize::MAX, |_| {}).ok().flatten()).collect()
}

/// The first byte picks the process and whether it is stateful, and the second who sends it the first message: 0 for a client,
/// or else another process. The rest is a stream of messages. Returns how many replies it sends.
pub fn answer(bytes: &[u8]) -> usize {
    let [receiver, sender, stream @ ..] = bytes else { return 0 };
    let is_stateful = receiver & IS_STATEFUL != 0;
    let [served, sender] = [receiver, sender]
        .map(|&it| Arc::clone(&SERVED[usize::from(it & !IS_STATEFUL) % SERVED.len()]));
    let (me, peer, stream) = (served.me(), sender.me(), messages(stream));
    let is_client = me == Speaker::Flat || peer == Speaker::Flat || peer == me;
    let sender = if is_client { Speaker::Pcc } else { peer };
    match me {
        Speaker::Pce(_) => Script::<PceJob>::play(served, is_stateful, sender, stream),
        Speaker::Parent => Script::<ParentJob>::play(served, is_stateful, sender, stream),
        Speaker::Flat | Speaker::Pcc => Script::<()>::play(served, is_stateful, sender, stream),
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::model::{Choice, Procedure, Trigger};
    use crate::pcep::codec::Codec;

    /// For each message of a simulated run: that message, and all that its receiver gets after it.
    fn seeds() -> Vec<Vec<u8>> {
        let (whole, topology) = (&SERVED[0], read_topology(TOPOLOGY.as_bytes(), "whole").unwrap());
        let simulator = whole.simulator();
        let index = |speaker| SERVED.iter().position(|it| it.me() == speaker).unwrap_or(0) as u8;
        let variants = Procedure::ALL.iter().map(|&procedure| (procedure, Trigger::Relay));
        let variants =
            variants.chain([Trigger::Direct, Trigger::Parent].map(|it| (Procedure::Drpc, it)));
        let (directory, code_points) = (&simulator.addresses().directory, CodePoints::Safe);
        let codec = |from, to| Codec { directory, code_points, from, to };
        let mut seeds = Vec::new();
        for (procedure, trigger) in variants {
            let settings = Settings { trigger, expand_keys: true, ..whole.options.settings };
            for listed in &topology.requests {
                let request = listed.spec.resolve(&topology.network, &topology.names).unwrap();
                let outcome = simulator.run(&request, procedure, &settings, whole.options.detail);
                let trace = outcome.map_or(Vec::new(), |outcome| outcome.trace);
                for (at, first) in trace.iter().enumerate().filter(|(_, it)| it.to != Speaker::Pcc)
                {
                    let events = trace[at..].iter().filter(|event| event.to == first.to);
                    let fragments = events.flat_map(|it| codec(it.from, it.to).encode(&it.message));
                    let stream: Vec<_> = fragments.flat_map(|it| it.encode().unwrap()).collect();
                    seeds.push([&[index(first.to), index(first.from)], &stream[..]].concat());
                    seeds.extend((at == 0).then(|| [&[0, 0], &stream[..]].concat()));
                }
            }
        }
        for text in include_str!("../../../tests/data/router-sessions.hex").split("\n\n") {
            let stream = crate::input::parse_hex(text).unwrap();
            seeds.extend(
                [IS_STATEFUL, IS_STATEFUL + 1, 0]
                    .map(|process| [&[process, 0], &stream[..]].concat()),
            );
        }
        seeds
    }

    /// `PCEPATH_CORPUS=DIR` also writes the undamaged inputs there, as seeds for the fuzzer.
    #[test]
    fn damaged_messages_cause_no_panic_and_whole_ones_get_answers() {
        let (seeds, mut answers) = (seeds(), 0);
        for (number, seed) in seeds.iter().enumerate() {
            answers += answer(seed);
            if let Some(folder) = std::env::var_os("PCEPATH_CORPUS") {
                std::fs::write(std::path::Path::new(&folder).join(number.to_string()), seed)
                    .unwrap();
            }
        }
        assert!(answers >= 50, "only {answers} answers");
        let scale: usize = std::env::var("PCEPATH_SCALE").map_or(1, |it| it.parse().unwrap());
        let (mut random, mut panics) = (ChaCha8Rng::seed_from_u64(0), 0);
        for seed in seeds.iter().cycle().take(2_000 * scale) {
            let mut bytes = seed.clone();
            for _ in 0..random.random_range(1..4) {
                let at = random.random_range(0..bytes.len());
                bytes[at] = match random.random_range(0..3) {
                    0 => bytes[at] ^ 1 << random.random_range(0..8),
                    1 => bytes[at].wrapping_add_signed(random.random_range(-3..4)),
                    _ => bytes[random.random_range(0..bytes.len())],
                };
            }
            let run = || answer(&bytes);
            panics += usize::from(std::panic::catch_unwind(run).is_err());
        }
        assert_eq!(panics, 0);
    }
}
