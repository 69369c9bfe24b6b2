//! Dual-end recursive computation (draft-fuxh-pce-drpc-02, sections 4 to 8).
//!
//! A forward tree grows from the source PCE and a backward tree from the destination PCE. The PCE
//! that holds its own forward tree and the backward tree of the next PCE stitches them.

use std::sync::Arc;

use super::machine::Turn;
use super::outbox::Client;
use super::vspt::{self, Grown};
use super::{Action, Directory, Purpose, TreeKind};
use crate::model::*;
use crate::pcep::*;

/// What one PCE holds of the computations that it takes part in.
#[derive(Debug, Default)]
pub struct Attempts {
    roles: Vec<Role>,
    /// As the source PCE: who is owed the answer. The attempt has the client's number.
    clients: Vec<Client>,
    /// Those that failed or were cancelled.
    closed: Vec<RequestId>,
}

/// One stretch of one attempt's chain.
#[derive(Debug)]
struct Role {
    id: RequestId,
    position: usize,
    /// The PCE's own VSPT(0,i), while it may yet have to stitch it.
    forward: Option<Grown>,
    /// VSPT(1,i+1), if it reached the designated stitcher first.
    backward: Option<Grown>,
    sent_backward: bool,
}

impl Attempts {
    pub fn close(&mut self, id: RequestId) {
        self.roles.retain(|role| role.id != id);
        self.closed.push(id);
    }

    fn role(&mut self, id: RequestId, position: usize) -> &mut Role {
        let known = self.roles.iter().position(|role| role.id == id && role.position == position);
        let index = known.unwrap_or_else(|| {
            self.roles.push(Role {
                id,
                position,
                forward: None,
                backward: None,
                sent_backward: false,
            });
            self.roles.len() - 1
        });
        &mut self.roles[index]
    }

    fn take_client(&mut self, id: RequestId) -> Option<Client> {
        let index = self.clients.iter().position(|client| client.id == id)?;
        Some(self.clients.swap_remove(index))
    }
}

/// The position at which the PCE that `stitch` names acts, if it can stitch: the destination PCE
/// has no next PCE's tree to join.
pub fn designated_stitcher(
    stitch: Stitch,
    sequence: &[DomainId],
    directory: &Directory,
) -> Option<usize> {
    let position = sequence.iter().position(|&domain| match stitch {
        Stitch::Domain(named) => domain == named,
        Stitch::Pce(named) => directory.server(domain) == named,
        Stitch::Middle | Stitch::Dynamic => false,
    })?;
    Some(directory.leg(sequence, position))
        .filter(|leg| leg.end < sequence.len())
        .map(|leg| leg.start)
}

/// A PCE at one place of one attempt.
struct Actor<'a, 'b> {
    turn: &'a mut Turn<'b>,
    id: RequestId,
    query: &'a Arc<Query>,
    place: &'a Place,
}

/// Step 1, at the source PCE. The request leaves first, so that both ends compute at once.
pub fn start(turn: &mut Turn, client: Client, query: &Arc<Query>, place: &Place) {
    // A parent that has just proposed the sequence to this PCE has started the far end already.
    let proposed = client.speaker == turn.me();
    turn.memory.drpc.clients.push(client);
    let mut actor = Actor { turn, id: client.id, query, place };
    match query.settings.trigger {
        Trigger::Relay => actor.ask_for_tree(actor.leg_end(), Purpose::RelayRequest),
        Trigger::Direct => {
            actor.ask_for_tree(place.sequence.len() - 1, Purpose::TriggerDestination)
        }
        Trigger::Parent if proposed => {}
        Trigger::Parent => {
            actor.ask(Speaker::Parent, Ask::Trigger(place.sequence.clone()), Purpose::AskTrigger)
        }
    }
    if !actor.is_closed() {
        actor.on_forward_tree(None);
    }
}

pub fn on_request(
    turn: &mut Turn,
    from: Speaker,
    id: RequestId,
    query: &Arc<Query>,
    place: &Place,
) {
    let mut actor = Actor { turn, id, query, place };
    if !actor.takes_part(Some(from)) {
        return;
    }
    if actor.is_destination() {
        actor.on_backward_tree(None);
    } else {
        actor.ask_for_tree(actor.leg_end(), Purpose::RelayRequest);
    }
}

pub fn on_reply(turn: &mut Turn, from: Speaker, reply: PcRep) {
    let PcRep { id, query, place: Some(place), doubt, content, .. } = reply else { return };
    let mut actor = Actor { turn, id, query: &query, place: &place };
    let from_upstream =
        matches!(content, Content::Vspt(Vspt { direction: Direction::Forward, .. }));
    if !actor.takes_part(from_upstream.then_some(from)) {
        return;
    }
    match content {
        Content::Vspt(tree) if from_upstream => actor.on_forward_tree(Some(Grown { tree, doubt })),
        Content::Vspt(tree) => actor.on_backward_tree(Some(Grown { tree, doubt })),
        Content::NoPath(NoPath::Unavailable { pce, timed_out }) => {
            actor.fail(pce, timed_out, Purpose::RelayReply)
        }
        content => actor.pass_upstream(content, doubt, Purpose::RelayReply),
    }
}

/// Section 7: the parent tells every PCE of the chain, and the source PCE tells the PCC.
pub fn on_error(turn: &mut Turn, from: Speaker, error: &PcErr) {
    let (Some((id, query)), Some(sequence)) = (&error.request, &error.sequence) else { return };
    if let Some(client) = turn.memory.drpc.take_client(*id) {
        if from != Speaker::Parent {
            cancel_others(turn, *id, sequence, error.error.pce);
        }
        client.refuse(turn.out, query, error.error, Purpose::RelayError);
    }
    turn.memory.drpc.close(*id);
}

pub fn on_timeout(turn: &mut Turn, peer: Speaker, unanswered: Message) {
    let (id, query, sequence) = match unanswered {
        Message::Request(request) => match request.ask {
            Ask::Vspt { place, .. } => (request.id, request.query, place.sequence),
            Ask::Trigger(sequence) => (request.id, request.query, sequence),
            _ => return,
        },
        Message::Reply(reply) => match reply.place {
            Some(place) => (reply.id, reply.query, place.sequence),
            None => return,
        },
        Message::Error(error) if peer == Speaker::Parent => {
            let Some(source) =
                error.sequence.as_ref().map(|sequence| turn.directory.speaker(sequence[0]))
            else {
                return;
            };
            return turn.out.send(source, Message::Error(error), Purpose::RaiseError);
        }
        _ => return,
    };
    let Some(position) =
        sequence.iter().position(|&domain| turn.directory.speaker(domain) == turn.me())
    else {
        return;
    };
    let (_, place) = turn.directory.leg_place(&sequence, position);
    let mut actor = Actor { turn, id, query: &query, place: &place };
    if !actor.is_closed() {
        actor.fail(peer, true, Purpose::ChainBroken);
    }
}

/// Section 8: the source PCE calls off the work of the whole chain.
fn cancel_others(turn: &mut Turn, id: RequestId, sequence: &[DomainId], failed: Speaker) {
    for pce in turn.directory.chain(sequence) {
        if pce != turn.me() && pce != failed && turn.directory.reaches(pce, turn.out) {
            turn.out.send(pce, Message::Cancel(id), Purpose::Cancel);
        }
    }
}

impl Actor<'_, '_> {
    fn leg_end(&self) -> usize {
        self.turn.directory.leg(&self.place.sequence, self.place.position).end
    }

    fn is_destination(&self) -> bool {
        self.leg_end() == self.place.sequence.len()
    }

    fn is_closed(&self) -> bool {
        self.turn.memory.drpc.closed.contains(&self.id)
    }

    fn role(&mut self) -> &mut Role {
        self.turn.memory.drpc.role(self.id, self.place.position)
    }

    /// Whether this PCE is designated to stitch. On a sequence that lacks the named PCE, the middle
    /// one is.
    fn is_stitcher(&self) -> bool {
        let (sequence, directory, stitch) =
            (&self.place.sequence, self.turn.directory, self.query.settings.stitch);
        let middle = || {
            let starts = (0..sequence.len()).filter(|&at| {
                at == 0 || directory.server(sequence[at - 1]) != directory.server(sequence[at])
            });
            starts.clone().nth((starts.count() - 1) / 2)
        };
        stitch != Stitch::Dynamic
            && designated_stitcher(stitch, sequence, directory).or_else(middle)
                == Some(self.place.position)
    }

    /// Turns away what comes too late, and raises the PCErr if this PCE cannot serve the request.
    fn takes_part(&mut self, requester: Option<Speaker>) -> bool {
        if self.is_closed() {
            self.turn.out.actions.push(Action::DiscardStale);
            return false;
        }
        let Err(kind) = self.turn.admit(self.query, requester) else { return true };
        let (turn, sequence) = (&mut *self.turn, &self.place.sequence);
        let error = PcepError { kind, pce: turn.me() };
        let error = PcErr {
            request: Some((self.id, Arc::clone(self.query))),
            sequence: Some(sequence.clone()),
            error,
        };
        let source = turn.directory.speaker(sequence[0]);
        let to = if source != turn.me() && turn.directory.reaches(Speaker::Parent, turn.out) {
            Speaker::Parent
        } else {
            source
        };
        turn.out.send(to, Message::Error(Box::new(error)), Purpose::RaiseError);
        turn.memory.drpc.close(self.id);
        false
    }

    fn ask_for_tree(&mut self, position: usize, purpose: Purpose) {
        let (peer, place) = self.turn.directory.leg_place(&self.place.sequence, position);
        self.ask(peer, Ask::Vspt { place, srlgs: Vec::new() }, purpose);
    }

    fn ask(&mut self, peer: Speaker, ask: Ask, purpose: Purpose) {
        if self.turn.directory.reaches(peer, self.turn.out) {
            self.turn.out.request(peer, self.id, self.query, ask, purpose);
        } else {
            self.fail(peer, false, Purpose::ChainBroken);
        }
    }

    /// Sends a reply to the PCE that serves `position`.
    fn send(&mut self, position: usize, content: Content, doubt: Option<Doubt>, purpose: Purpose) {
        let (peer, place) = self.turn.directory.leg_place(&self.place.sequence, position);
        if !self.turn.directory.reaches(peer, self.turn.out) {
            return self.fail(peer, false, Purpose::ChainBroken);
        }
        let mut reply = self.turn.compose(self.id, self.query, content, doubt);
        (reply.place, reply.echo) = (Some(place), self.query.settings.trigger != Trigger::Relay);
        self.turn.out.send(peer, Message::Reply(reply), purpose);
    }

    /// Section 4.3.2: whichever scenario of the race it is, a forward tree that reaches a PCE which
    /// has already sent its backward tree is discarded, and its sender stitches.
    fn on_forward_tree(&mut self, upstream: Option<Grown>) {
        if self.is_destination() || self.role().sent_backward {
            return self.turn.out.actions.push(Action::DiscardLoser);
        }
        let forward = vspt::grow_forward(self.turn, self.query, self.place, upstream);
        if self.is_stitcher() {
            match self.role().backward.take() {
                Some(backward) => self.stitch(forward, backward),
                None => self.role().forward = Some(forward),
            }
            return;
        }
        if self.query.settings.stitch == Stitch::Dynamic {
            self.role().forward = Some(Grown { tree: forward.tree.clone(), ..forward });
        }
        self.send(self.leg_end(), Content::Vspt(forward.tree), forward.doubt, Purpose::ForwardTree);
    }

    fn on_backward_tree(&mut self, downstream: Option<Grown>) {
        match (self.role().forward.take(), downstream) {
            (Some(forward), Some(backward)) => self.stitch(forward, backward),
            (None, backward @ Some(_)) if self.is_stitcher() || self.place.position == 0 => {
                self.role().backward = backward
            }
            (_, downstream) => {
                let Grown { tree, doubt } =
                    vspt::grow_backward(self.turn, self.query, self.place, &[], downstream);
                self.role().sent_backward = true;
                self.send(
                    self.place.position - 1,
                    Content::Vspt(tree),
                    doubt,
                    Purpose::BackwardTree,
                );
            }
        }
    }

    fn stitch(&mut self, forward: Grown, backward: Grown) {
        let (request, sequence, end) = (&self.query.request, &self.place.sequence, self.leg_end());
        let doubt = forward.doubt.max(backward.doubt);
        let dead_ends = [forward.tree.no_path, backward.tree.no_path].into_iter().flatten();
        if let Some(why) = dead_ends.min_by_key(|why| !matches!(why, NoPath::CutOff(_))) {
            return self.pass_upstream(Content::NoPath(why), doubt, Purpose::Stitched);
        }
        self.turn.out.compute();
        let graph = vspt::stitch(
            request,
            &forward.tree.offers,
            &backward.tree.offers,
            &mut self.turn.memory.budget,
        );
        self.turn.note_tree(TreeKind::Vspg, sequence[end - 1], request, || graph.clone());
        let content = match self.query.settings.selector {
            _ if graph.is_empty() => {
                Content::NoPath(NoPath::Between(sequence[end - 1], sequence[end]))
            }
            Selector::Stitcher => Content::Paths(vspt::select(graph, request, sequence)),
            Selector::Source => Content::Vspg(graph),
        };
        self.pass_upstream(content, doubt, Purpose::Stitched);
    }

    /// Section 4.3.1: the result is relayed PCE by PCE to the source, which answers.
    fn pass_upstream(&mut self, content: Content, doubt: Option<Doubt>, purpose: Purpose) {
        if self.place.position > 0 {
            return self.send(self.place.position - 1, content, doubt, purpose);
        }
        let content = match content {
            Content::Vspg(graph) => {
                Content::Paths(vspt::select(graph, &self.query.request, &self.place.sequence))
            }
            content => content,
        };
        if let Some(client) = self.turn.memory.drpc.take_client(self.id) {
            self.turn.reply(client, self.query, content, doubt, Purpose::Answer);
        }
    }

    /// Section 8: the source PCE hears that `missing` is unavailable, by the chain where it holds.
    fn fail(&mut self, missing: Speaker, timed_out: bool, purpose: Purpose) {
        let (sequence, position) = (&self.place.sequence, self.place.position);
        let content = Content::NoPath(NoPath::Unavailable { pce: missing, timed_out });
        self.turn.memory.drpc.close(self.id);
        if let Some(client) = self.turn.memory.drpc.take_client(self.id) {
            cancel_others(self.turn, self.id, sequence, missing);
            self.turn.reply(client, self.query, content, None, Purpose::Answer);
        } else if position > 0 && self.turn.directory.speaker(sequence[0]) != missing {
            // Only a relayed request proves that every PCE upstream is alive.
            let chain_holds = self.query.settings.trigger == Trigger::Relay;
            self.send(if chain_holds { position - 1 } else { 0 }, content, None, purpose);
        }
    }
}
