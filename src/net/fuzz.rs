//! The way from bytes to a PCE's answer, without sockets or threads, for fuzzing.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::sync::LazyLock;

use super::client_request::{ClientRequest, separate};
use super::computation::{Computation, Transport};
use super::framing::Framing;
use super::limits;
use super::served::{AnswerOptions, Entry, Served};
use crate::input::{Process, read_topology, read_topology_or_part, write_part};
use crate::model::{CodePoints, Settings, Speaker};
use crate::pce::{Input, Numbering};
use crate::pcep::wire::Pdu;
use crate::pcep::wire::numbers::message;
use crate::pcep::{Message, RequestId};
use crate::sim::Detail;

/// It has an ABR, ASBRs, parallel links, a LAN, and each kind of confidentiality.
pub const TOPOLOGY: &str = include_str!("../../tests/data/served.yaml");

/// The whole network, and then each PCE's part and the parent's.
static SERVED: LazyLock<Vec<Served>> = LazyLock::new(|| {
    let network = read_topology(TOPOLOGY.as_bytes(), "whole").unwrap().network;
    let settings =
        Settings { work_limit: 20_000, code_points: CodePoints::Safe, ..Settings::default() };
    let options = AnswerOptions {
        procedure: None,
        settings,
        detail: Detail { record: true, ..Detail::default() },
    };
    let unused = SocketAddr::from(([127, 0, 0, 1], 1));
    let part = |runs| {
        let listen = Process::speakers(&network).map(|speaker| (speaker, unused)).collect();
        let text = write_part(&network, &Process { runs, listen });
        let part = read_topology_or_part(text.as_bytes(), "part").unwrap();
        Served::new(part.network, part.process, options)
    };
    let whole = Served::new(network.clone(), None, options);
    std::iter::once(whole).chain(Process::speakers(&network).map(part)).collect()
});

/// Stands in for the other PCEs: each further message comes from the one that was last asked.
struct Script<'a> {
    served: &'a Served,
    messages: VecDeque<Pdu>,
    ready: VecDeque<(Speaker, Input)>,
    last_peer: Speaker,
    last_request: Option<RequestId>,
}

impl Transport for Script<'_> {
    fn connect(&mut self, peer: Speaker) {
        self.ready.push_back((peer, Input::Established(None)));
    }

    fn send(&mut self, to: Speaker, message: &Message) {
        self.served
            .codec(self.served.me(), to)
            .encode(message)
            .iter()
            .for_each(|it| drop(it.encode()));
        if let Message::Request(request) = message {
            (self.last_peer, self.last_request) = (to, Some(request.id));
        }
    }

    fn receive(&mut self) -> Option<(Speaker, Input)> {
        self.ready.pop_front().or_else(|| {
            let codec = self.served.codec(self.last_peer, self.served.me());
            let mut input = Input::decoded(&codec, &self.messages.pop_front()?);
            // Guessing the id of the request would take up most of a fuzzer's time.
            if let (Input::Message(Message::Reply(reply)), Some(id)) =
                (&mut input, self.last_request)
            {
                reply.id = id;
            }
            Some((self.last_peer, input))
        })
    }

    fn receive_or_finish(&mut self) -> Option<(Speaker, Input)> {
        self.receive()
    }
}

/// The first byte picks the process, and the second who sends it the first message: 0 for a client,
/// or else another process. The rest is a stream of messages. `log` gets what the process reports.
pub fn answer(bytes: &[u8], log: &dyn Fn(Entry)) {
    let [receiver, sender, stream @ ..] = bytes else { return };
    let [served, sender] =
        [receiver, sender].map(|&index| &SERVED[usize::from(index) % SERVED.len()]);
    let mut framing = Framing::default();
    framing.push(stream);
    let next = || framing.next(limits::CLIENT_MESSAGE, |_| {}).ok().flatten();
    let mut messages: VecDeque<_> = std::iter::from_fn(next).collect();
    let Some(first) = messages.pop_front() else { return };
    let (me, peer) = (served.me(), sender.me());
    let is_from_client = me == Speaker::Flat || peer == Speaker::Flat || peer == me;
    let last_peer = if is_from_client { Speaker::Parent } else { peer };
    messages.retain(|_| me != Speaker::Flat);
    let transport =
        &mut Script { served, messages, ready: VecDeque::new(), last_peer, last_request: None };
    let mut computation = Computation { served, numbering: &Numbering::default(), transport };
    if !is_from_client {
        if let Ok(message) = served.codec(peer, me).decode(&first) {
            computation.serve_peer(peer, message);
        }
    } else if first.kind == message::REQUEST {
        let send = &|fragments: &[Pdu]| fragments.iter().for_each(|it| drop(it.encode()));
        for pdu in &separate(first) {
            ClientRequest { served, pdu, capabilities: &[], send, log }.answer(&mut computation);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::model::{Choice, DomainId, Goal, Objective, Procedure, Router, Trigger};
    use crate::pcep::{PathRequest, PcReq, RequestBody};

    /// For each message of a simulated run: that message, and all that its receiver gets after it.
    fn seeds() -> Vec<Vec<u8>> {
        let (whole, topology) = (&SERVED[0], read_topology(TOPOLOGY.as_bytes(), "whole").unwrap());
        let index = |speaker| SERVED.iter().position(|it| it.me() == speaker).unwrap_or(0) as u8;
        let variants = Procedure::ALL.iter().map(|&procedure| (procedure, Trigger::Relay));
        let variants =
            variants.chain([Trigger::Direct, Trigger::Parent].map(|it| (Procedure::Drpc, it)));
        let mut seeds = Vec::new();
        for (procedure, trigger) in variants {
            let settings = Settings { trigger, expand_keys: true, ..whole.options.settings };
            for listed in &topology.requests {
                let request = listed.spec.resolve(&topology.network, &topology.names).unwrap();
                let outcome =
                    whole.simulator.run(&request, procedure, &settings, whole.options.detail);
                let trace = outcome.map_or(Vec::new(), |outcome| outcome.trace);
                for (at, first) in trace.iter().enumerate().filter(|(_, it)| it.to != Speaker::Pcc)
                {
                    let events = trace[at..].iter().filter(|event| event.to == first.to);
                    let fragments =
                        events.flat_map(|it| whole.codec(it.from, it.to).encode(&it.message));
                    let stream: Vec<_> = fragments.flat_map(|it| it.encode().unwrap()).collect();
                    seeds.push([&[index(first.to), index(first.from)], &stream[..]].concat());
                    seeds.extend((at == 0).then(|| [&[0, 0], &stream[..]].concat()));
                }
            }
        }
        seeds
    }

    #[test]
    fn a_tree_of_domains_with_a_cycle_is_given_up() {
        let (served, west) = (&SERVED[1], DomainId(0));
        let end = Router {
            id: served.network().nodes[0].router_id.into(),
            domains: [west].as_slice().into(),
        };
        let request = PathRequest {
            goal: Goal::Tree(Objective::Spt),
            ..PathRequest::between(end.clone(), end, Procedure::Brpc)
        };
        let body = RequestBody::Subtrees { branches: [[west, west].into()].into(), domain: west };
        let message =
            Message::Request(Box::new(PcReq { id: RequestId(1), request: request.into(), body }));
        let (messages, ready, numbering) =
            (VecDeque::new(), VecDeque::new(), &Numbering::default());
        let transport =
            &mut Script { served, messages, ready, last_peer: Speaker::Parent, last_request: None };
        Computation { served, numbering, transport }.serve_peer(SERVED[2].me(), message);
        assert_eq!(numbering.take(1) as usize, limits::MESSAGES_OF_REQUEST + 2);
    }

    /// `PCEPATH_CORPUS=DIR` also writes the undamaged inputs there, as seeds for the fuzzer.
    #[test]
    fn damaged_messages_cause_no_panic_and_whole_ones_get_answers() {
        let (seeds, answers) = (seeds(), std::cell::Cell::new(0));
        for (number, seed) in seeds.iter().enumerate() {
            answer(seed, &|entry| {
                answers.set(answers.get() + usize::from(!matches!(entry, Entry::Note(_))))
            });
            if let Some(folder) = std::env::var_os("PCEPATH_CORPUS") {
                std::fs::write(std::path::Path::new(&folder).join(number.to_string()), seed)
                    .unwrap();
            }
        }
        assert!(answers.get() >= 50, "only {} answers", answers.get());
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
            let run = || answer(&bytes, &crate::cli::render_in_every_format);
            panics += usize::from(std::panic::catch_unwind(run).is_err());
        }
        assert_eq!(panics, 0);
    }
}
