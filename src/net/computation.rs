//! Drives the state machines of one request. It knows sessions only as [`Transport`], and so has no
//! socket or thread of its own.

use std::collections::VecDeque;
use std::sync::Arc;

use super::limits;
use super::served::Served;
use crate::model::{Domains, PceId, RouterId, Speaker};
use crate::pce::{Action, Input, Locator, Numbering, Parent, Participant, Pce, located, sought};
use crate::pcep::{Message, NoPath};

/// The sessions with other PCEs, as one request sees them.
pub trait Transport {
    /// Asks for a session. [`Input::Established`] or [`Input::Lost`] follows.
    fn connect(&mut self, peer: Speaker);

    fn send(&mut self, to: Speaker, message: &Message);

    /// The next input, or `None` once the request has waited too long. The wait then starts again.
    fn receive(&mut self) -> Option<(Speaker, Input)>;

    /// An input that is already there. If there is none, the request is over and gets no more.
    fn receive_or_finish(&mut self) -> Option<(Speaker, Input)>;
}

pub struct Computation<'a> {
    pub served: &'a Served,
    pub numbering: &'a Numbering,
    pub transport: &'a mut dyn Transport,
}

impl<'a> Computation<'a> {
    /// Serves `message` of another PCE's, and all that follows from it.
    pub fn serve_peer(&mut self, from: Speaker, mut message: Message) {
        let served = self.served;
        match &mut message {
            Message::Request(request) => {
                if let Some(router) = sought(request) {
                    let reply = located(request.id, self.locate_for(from, router));
                    return self.transport.send(from, &reply);
                }
                served.limit_work(Arc::make_mut(&mut request.request));
            }
            Message::Reply(reply) => {
                if let Some((request, _)) = reply.drpc.as_mut().and_then(|it| it.request.as_mut()) {
                    served.limit_work(Arc::make_mut(request));
                }
            }
            _ => {}
        }
        self.serve(served.me(), (from, message), &mut |_| {});
    }

    /// Gives `message` to a new `speaker`, and runs it to its end. `answer` gets what it sends to
    /// the client.
    pub fn serve(
        &mut self,
        speaker: Speaker,
        (from, message): (Speaker, Message),
        answer: &mut dyn FnMut(Message),
    ) {
        let (served, numbering) = (self.served, self.numbering);
        let machine: &mut dyn Participant = match speaker {
            Speaker::Pce(pce) => &mut self.pce(pce),
            _ => {
                let (config, map) = (&served.network().parent, served.simulator.domain_map());
                &mut Parent::new(config, map, served.directory())
                    .sharing(numbering, &served.proposals)
            }
        };
        machine.handle(from, Input::Established(None));
        machine.handle(from, Input::Message(message));
        while self.run(machine, speaker, answer)
            && let Some((peer, input)) = self.transport.receive_or_finish()
        {
            machine.handle(peer, input);
        }
    }

    fn pce(&self, pce: PceId) -> Pce<'a> {
        let served = self.served;
        let hidden = served.keys.get(&pce).cloned().unwrap_or_default();
        Pce::new(served.simulator.pce_knowledge(pce), served.directory(), false)
            .sharing(self.numbering, hidden)
    }

    /// Asks the other processes for the domains of a router that this one does not know.
    pub fn locate_elsewhere(&mut self, router: RouterId) -> Result<Domains, NoPath> {
        let me = self.served.me();
        let mut locator = Locator::start(me, router, self.served.directory(), self.numbering);
        self.run(&mut locator, me, &mut |_| {});
        locator.result
    }

    /// A child speaks only for the routers that it has, and the parent for all.
    fn locate_for(&mut self, asker: Speaker, router: RouterId) -> Result<Domains, NoPath> {
        let (served, me) = (self.served, self.served.me());
        let known = served.simulator.locate(router).filter(|known| known.id == router);
        match known.map(|known| known.domains) {
            _ if served.network().config(me).is_some_and(|it| it.refuses.contains(&asker)) => {
                Err(NoPath::Unsatisfied)
            }
            Some(domains) => Ok(domains),
            None if me == Speaker::Parent => self.locate_elsewhere(router),
            None => Err(NoPath::Unsatisfied),
        }
    }

    /// Runs `machine` until it is done, and says whether it got there within the limits.
    ///
    /// When it has waited too long, the peers that it waits for count as lost, so that it can do
    /// what its procedure says: try a backup, go round them, or reply with NO-PATH. The second time
    /// is the last.
    fn run(
        &mut self,
        machine: &mut dyn Participant,
        me: Speaker,
        answer: &mut dyn FnMut(Message),
    ) -> bool {
        let (mut inputs, mut timeouts, mut sent) = (VecDeque::new(), 0, 0);
        loop {
            for action in std::mem::take(machine.actions()) {
                sent += usize::from(matches!(action, Action::Send { .. }));
                match action {
                    _ if sent > limits::MESSAGES_OF_REQUEST => return false,
                    Action::Send { to, message, .. } if to == me => {
                        inputs.push_back((me, Input::Message(message)));
                    }
                    Action::Send { to: Speaker::Pcc, message, .. } => answer(message),
                    Action::Send { to, message, .. } => self.transport.send(to, &message),
                    Action::Connect(peer) => self.transport.connect(peer),
                    // The sessions keep their own timers, and nobody observes a real PCE.
                    _ => {}
                }
            }
            if let Some((peer, input)) = inputs.pop_front() {
                machine.handle(peer, input);
            } else if machine.is_done() {
                return true;
            } else if timeouts == 2 {
                return false;
            } else if let Some(input) = self.transport.receive() {
                inputs.push_back(input);
            } else {
                let lost = |peer| (peer, Input::Lost { timed_out: true });
                inputs.extend(machine.awaited().into_iter().map(lost));
                timeouts += if inputs.is_empty() { 2 - timeouts } else { 1 };
            }
        }
    }
}
