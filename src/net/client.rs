//! The client of `compute --connect`: the simulator's PCC, on a session with a running PCE.

use std::collections::VecDeque;
use std::net::{SocketAddr, TcpStream};
use std::sync::Mutex;
use std::time::Instant;

use anyhow::{Context, Result, bail};

use super::session::{Ended, Greeting, SessionReader};
use super::{limits, lock};
use crate::model::{Choice, Micros, Procedure, Request, Settings, Speaker, Timing};
use crate::pce::{Action, Input, Numbering, Pcc, Purpose, StateMachine, Verdict};
use crate::pcep::codec::Codec;
use crate::pcep::wire::{OwnNumber, Tlv};
use crate::pcep::{CloseReason, Message, RequestId};
use crate::sim::{Detail, Event, Fate, Outcome, Simulator};

/// Asks one PCE, with a session for each thread that asks at the same time.
pub struct Client {
    address: SocketAddr,
    /// The `--algo` of the PCE, if it has one.
    procedure: Option<Procedure>,
    idle: Mutex<Vec<Connection>>,
}

struct Connection {
    reader: SessionReader,
    greeting: Greeting,
    numbering: Numbering,
}

/// One request on its way.
struct Query<'a> {
    codec: Codec<'a>,
    began: Instant,
    /// The requests that have had no answer, each with the PCE that it is meant for.
    pending: Vec<(RequestId, Speaker, Purpose)>,
    trace: Vec<Event>,
    /// Why the session is over, if it is.
    ended: Option<Ended>,
}

impl Connection {
    fn open(address: SocketAddr) -> Result<Self> {
        let stream = TcpStream::connect_timeout(&address, limits::PATIENCE)?;
        let own = Greeting::new(None, Speaker::Flat, Timing::default().timeout, 0);
        let mut reader = SessionReader::start((stream, true), own, limits::PATIENCE, None)?;
        reader.message_limit = limits::PCE_MESSAGE;
        Ok(Self { greeting: reader.establish()?, reader, numbering: Numbering::default() })
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.reader.session.close(CloseReason::NO_EXPLANATION);
    }
}

impl Client {
    pub fn connect(address: SocketAddr) -> Result<Self> {
        let first =
            Connection::open(address).with_context(|| format!("no session with {address}"))?;
        let procedure = first.greeting.tlvs.iter().find_map(|tlv| match *tlv {
            Tlv::Number(OwnNumber::Procedure, place) => Procedure::ALL.get(place as usize).copied(),
            _ => None,
        });
        Ok(Self { address, procedure, idle: Mutex::new(vec![first]) })
    }

    /// The procedure to ask for, given the one that the user has `chosen`.
    pub fn procedure_for(&self, chosen: Option<Procedure>) -> Result<Option<Procedure>> {
        // A request names no procedure by setting no flag, and the PCE then applies its own.
        if chosen == Some(Procedure::Flat) && self.procedure != chosen {
            bail!("no request can ask for flat; start the PCE with `pcepath serve --algo flat`");
        }
        Ok(chosen.or(self.procedure))
    }

    /// Asks for `request`. `names` gives its addresses, and the names in the answer.
    pub fn compute(
        &self,
        names: &Simulator,
        (request, procedure): (&Request, Procedure),
        settings: &Settings,
        detail: Detail,
    ) -> Result<Outcome> {
        names.check(request, procedure, settings)?;
        let (network, directory) = (names.network(), &names.addresses().directory);
        let ask = |connection: &mut Connection| {
            let asked = names.addresses().request(network, (request, procedure), settings);
            let pcc = Pcc::start(asked, request.sequence.clone(), settings.expand_keys, directory);
            let codec = Codec {
                directory,
                code_points: settings.code_points,
                from: Speaker::Pcc,
                to: Speaker::Flat,
            };
            let (began, pending, trace) = (Instant::now(), Vec::new(), Vec::new());
            let mut query = Query { codec, began, pending, trace, ended: None };
            query.run(pcc, connection).map(|verdict| (verdict, query))
        };
        let idle = lock(&self.idle).pop();
        let mut connection = idle
            .map_or_else(|| Connection::open(self.address), Ok)
            .with_context(|| format!("no session with {}", self.address))?;
        let (mut verdict, mut query) = ask(&mut connection)?;
        // The PCE may have restarted, or closed a session that lay idle for long.
        if matches!(query.ended, Some(Ended::Closed | Ended::Disconnected))
            && let Ok(new) = Connection::open(self.address)
        {
            connection = new;
            (verdict, query) = ask(&mut connection)?;
        }
        let time = query.now();
        if query.ended.is_none() && query.pending.is_empty() {
            lock(&self.idle).push(connection);
        }
        Ok(names.observe_remote((request, procedure), detail, query.trace, (verdict, time))?)
    }
}

impl Query<'_> {
    /// Every message goes to the one PCE, which passes on a request that is meant for another.
    fn run(&mut self, pcc: Pcc, connection: &mut Connection) -> Result<Verdict> {
        let Connection { reader, greeting, numbering } = connection;
        let (mut pcc, mut inputs) = (pcc.sharing(numbering), VecDeque::new());
        loop {
            for action in std::mem::take(pcc.actions()) {
                match action {
                    Action::Connect(pce) => inputs.push_back((
                        pce,
                        match &self.ended {
                            None => Input::Established(greeting.open.ds_lists.first().cloned()),
                            Some(ended) => lost(ended),
                        },
                    )),
                    Action::Send { to, mut message, purpose } => {
                        reader.session.send(&self.codec.encode(&message));
                        self.pending.extend(message.id_mut().map(|id| (*id, to, purpose)));
                        self.record((Speaker::Pcc, to), message, purpose);
                    }
                    _ => {}
                }
            }
            if let Some(verdict) = pcc.take_verdict() {
                return Ok(verdict);
            } else if let Some((pce, input)) = inputs.pop_front() {
                pcc.handle(pce, input);
            } else if let Some(ended) = &self.ended {
                if self.pending.is_empty() {
                    bail!("the session with the PCE is over: {ended}");
                }
                inputs.extend(self.pending.drain(..).map(|(_, pce, _)| (pce, lost(ended))));
            } else {
                inputs.extend(self.receive(reader)?);
            }
        }
    }

    /// Waits for one answer. `None` means that the session is over.
    fn receive(&mut self, reader: &mut SessionReader) -> Result<Option<(Speaker, Input)>> {
        // A PCE gives up after twice its patience, and may first have to find an end point.
        let deadline = Instant::now() + 4 * limits::PATIENCE;
        let pdu = loop {
            match reader.receive(limits::PATIENCE) {
                Ok(Some(pdu)) => break pdu,
                Ok(None) if Instant::now() < deadline => {}
                over => {
                    self.ended = Some(over.err().unwrap_or(Ended::TimedOut));
                    return Ok(None);
                }
            }
        };
        let decode = |from| Codec { from, to: Speaker::Pcc, ..self.codec }.decode(&pdu);
        let unusable = "the PCE's answer is unusable with this topology and these --codepoints";
        let id = decode(Speaker::Flat).context(unusable)?.id_mut().copied();
        let Some(index) = self.pending.iter().position(|&(pending, ..)| Some(pending) == id) else {
            bail!("the PCE sent a message of type {} that answers no request", pdu.kind);
        };
        let message = decode(self.pending[index].1)?;
        let (_, pce, asked) = self.pending.remove(index);
        let purpose = match (&message, asked) {
            (Message::Error(_), _) => Purpose::RaiseError,
            (Message::Reply(_), Purpose::AskExpansion) => Purpose::Expansion,
            (Message::Reply(_), _) => Purpose::Answer,
            (other, _) => bail!("the PCE answered with a {}", other.type_name()),
        };
        self.record((pce, Speaker::Pcc), message.clone(), purpose);
        Ok(Some((pce, Input::Message(message))))
    }

    fn now(&self) -> Micros {
        Micros(self.began.elapsed().as_micros() as u64)
    }

    fn record(&mut self, (from, to): (Speaker, Speaker), message: Message, purpose: Purpose) {
        let (now, fate) = (self.now(), Fate::Handled);
        self.trace.push(Event {
            sent: now,
            received: now,
            from,
            to,
            message,
            purpose,
            fate,
            error: None,
            left_out: None,
        });
    }
}

fn lost(ended: &Ended) -> Input {
    Input::Lost { timed_out: matches!(ended, Ended::TimedOut) }
}
