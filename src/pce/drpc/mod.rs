//! Dual-end recursive PCE-based computation (DRPC), as in draft-fuxh-pce-drpc-02 section 4.
//!
//! The forward tree VSPT(0,i) grows from the source PCE, while BRPC's backward tree, here called
//! VSPT(1,i), grows from the destination PCE. The stitching PCE(m) joins VSPT(0,m) and VSPT(1,m+1)
//! into the graph VSPG(m), from which the path is selected.
//!
//! This file has the steps of section 4.3, `trees.rs` the computations of section 4.2, `failures.rs`
//! sections 7 and 8, and `parent.rs` the parent PCE's part. `disjoint.rs` and `shared_srlgs.rs` add
//! diverse paths. The domain sequence of section 4.1 is
//! found in `sequence_search.rs`, as it is for BRPC.
//!
//! A *run* is one use of the procedure along one sequence, and an [`AttemptId`] names it. Positions
//! count from 0, so PCE(1) is at index 0.

mod disjoint;
mod failures;
pub mod parent;
pub mod shared_srlgs;
mod trees;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::decision;
use super::domain_pce::{self, Waiting};
use super::peers::Recipient;
use super::vspt::{ComputedVspt, DomainOnPath};
use super::{Accepted, Discard, ErrorKind, Observation, Pce, Purpose, TreeKind, brpc};
use crate::model::{
    Direction, Directory, DomainId, PceId, Procedure, Selector, Sequence, Speaker, Stitch, Trigger,
};
use crate::pcep::{
    AttemptId, DrpcTarget, Inexact, Message, NoPath, PathRequest, PcErr, PcRep, PcReq, Position,
    ReplyBody, RequestBody, Vspt,
};
pub use failures::on_unreachable;

/// What one PCE holds of the runs of DRPC that it takes part in.
#[derive(Debug, Default)]
pub struct State {
    /// By run and by position, since a PCE may serve more than one part of a sequence.
    progress: FxHashMap<(AttemptId, usize), Progress>,
    /// The runs that have failed or been cancelled.
    closed: FxHashSet<AttemptId>,
    /// How many runs it has numbered as the source PCE.
    numbered: u32,
    /// The run whose far end the parent was asked to start when it proposed the sequence.
    started_by_parent: Option<AttemptId>,
    /// What has come for that run ahead of the parent's reply, as it can over real connections.
    early: Vec<(Speaker, Message)>,
}

impl State {
    /// Whether this PCE has sent upstream all that it owes, in every run.
    pub fn is_done(&self) -> bool {
        self.progress.values().all(|progress| progress.has_replied)
    }
}

/// PCE(i): one PCE at one position of one run.
#[derive(Debug, Clone)]
pub struct Role {
    attempt: AttemptId,
    position: Position,
    /// At the source PCE its client is whoever is owed the answer.
    accepted: Accepted,
    /// PCE(i-1), if it relayed the request.
    upstream: Option<Speaker>,
}

#[derive(Debug)]
struct Progress {
    role: Role,
    /// VSPT(0,i), while the PCE may yet have to stitch it.
    forward: Option<ComputedVspt>,
    /// VSPT(1,i+1), if it has reached the stitching PCE first.
    backward: Option<ComputedVspt>,
    has_sent_backward: bool,
    /// Whether it has sent anything upstream: its tree, the result or a failure.
    has_replied: bool,
}

/// What to do if a message cannot be delivered.
#[derive(Debug)]
pub enum Continuation {
    /// Give up the run (section 8).
    Fail(Box<Role>),
    /// Send this error, which was for the parent, to the source PCE instead.
    TellSource(Box<PcErr>),
    Nothing,
}

/// At PCE(1): starts a run, once the SRLGs that matter to it are known.
pub fn start(pce: &mut Pce, accepted: Accepted, position: Position) {
    match accepted.request.is_srlg_diverse() {
        true => shared_srlgs::on_request(pce, accepted, position, Vec::new()),
        false => start_run(pce, accepted, position),
    }
}

/// Step 1 at PCE(1): it triggers PCE(n), and then computes VSPT(0,1) in `on_forward_tree`.
fn start_run(pce: &mut Pce, accepted: Accepted, position: Position) {
    let announced = pce.drpc.started_by_parent.take().filter(|_| accepted.client == pce.peers.me);
    let attempt = announced.unwrap_or_else(|| new_attempt(pce));
    let role = Role { attempt, position, accepted, upstream: None };
    role.progress(pce);
    let (request, sequence) = (&role.accepted.request, &role.position.sequence);
    match request.options.trigger {
        Trigger::Relay => role.relay_request(pce),
        Trigger::Direct => {
            let last = last_position(pce.peers.directory, sequence);
            role.ask_to_take_part(pce, last, Purpose::TriggerDestination);
        }
        Trigger::Parent if announced.is_some() => {}
        Trigger::Parent => {
            let body = RequestBody::StartDestination { attempt, sequence: sequence.clone() };
            role.ask(pce, Recipient::Speaker(Speaker::Parent), (body, Purpose::AskTrigger));
        }
    }
    // The PCE hands itself the root of the forward tree as a message. That lets the request above
    // leave before the computing begins, so that both ends compute at the same time.
    let root = request.sources.iter().map(|source| brpc::root(request, source.id));
    let root = Vspt::new(Direction::Forward, root.collect(), || NoPath::Unsatisfied);
    let root = role.reply_for(pce, 0, ReplyBody::Vspt(root), None);
    pce.peers.tell(pce.peers.me, root, Purpose::ForwardTree(0));
    for (from, message) in std::mem::take(&mut pce.drpc.early) {
        on_message(pce, from, message);
    }
}

/// Step 1 at the other PCEs: the request is relayed to PCE(n), which computes VSPT(1,n).
pub fn on_request(pce: &mut Pce, from: Speaker, message: &PcReq) {
    let Some(role) = take_part(pce, from, message) else { return };
    match pce.next_position(&role.position) {
        Some(_) => role.relay_request(pce),
        None => role.send_backward_tree(pce, None),
    }
}

/// Takes a reply, an error or a notification that belongs to a run of DRPC.
pub fn on_message(pce: &mut Pce, from: Speaker, message: Message) {
    if pce.drpc.started_by_parent.is_some() && message.attempt() == pce.drpc.started_by_parent {
        return pce.drpc.early.push((from, message));
    }
    let reply = match message {
        Message::Reply(reply) => reply,
        Message::Error(error) => return failures::on_error(pce, from, &error),
        Message::Cancel { attempt, .. } => return failures::close(pce, attempt),
        _ => return,
    };
    let Some(role) = role_for(pce, from, &reply) else { return };
    let inexact = reply.inexact;
    match reply.body {
        ReplyBody::Vspt(vspt) if vspt.direction == Direction::Forward => {
            role.on_forward_tree(pce, ComputedVspt { vspt, inexact });
        }
        ReplyBody::Vspt(vspt) => role.on_backward_tree(pce, ComputedVspt { vspt, inexact }),
        ReplyBody::NoPath(why @ NoPath::Unavailable { .. }) => {
            failures::fail(pce, &role, why, Purpose::RelayReply);
        }
        result => role.pass_upstream(pce, result, inexact, Purpose::RelayReply),
    }
}

impl Role {
    /// Step i (downstream): PCE(i) computes VSPT(0,i) from VSPT(0,i-1), and sends it to PCE(i+1).
    ///
    /// With a designated stitching PCE (section 4.3.1) the tree stops there. Without one (section
    /// 4.3.2) every PCE sends its tree on, and keeps a copy. The two trees then cross on some
    /// session. In all three scenarios of that race the downstream PCE discards the forward tree,
    /// and the upstream one stitches. Only an observer can tell the scenarios apart, and
    /// `sim/recorder.rs` does.
    fn on_forward_tree(&self, pce: &mut Pce, upstream: ComputedVspt) {
        let next = pce.next_position(&self.position);
        let Some(next) = next.filter(|_| !self.progress(pce).has_sent_backward) else {
            return pce.peers.observe(Observation::Discarding(Discard::LostRace));
        };
        let forward = trees::compute_forward(pce, &self.accepted, &self.position, upstream);
        if let Some(backward) = self.progress(pce).backward.take() {
            return self.stitch(pce, &forward, &backward);
        }
        if self.is_designated_stitcher(pce) {
            return self.progress(pce).forward = Some(forward);
        }
        if self.accepted.request.options.stitch == Stitch::Dynamic {
            self.progress(pce).forward = Some(forward.clone());
        }
        let tree = self.reply_for(pce, next.index, ReplyBody::Vspt(forward.vspt), forward.inexact);
        self.send(
            pce,
            Recipient::Domain(next.domain()),
            tree,
            Purpose::ForwardTree(next.index - 1),
        );
    }

    /// Step i (upstream): PCE(i) gets VSPT(1,i+1). If it is the stitching PCE, it stitches once it
    /// has both trees. Otherwise it computes VSPT(1,i) and sends it to PCE(i-1).
    fn on_backward_tree(&self, pce: &mut Pce, downstream: ComputedVspt) {
        if let Some(forward) = self.progress(pce).forward.take() {
            self.stitch(pce, &forward, &downstream);
        } else if self.is_designated_stitcher(pce) || self.position.index == 0 {
            self.progress(pce).backward = Some(downstream);
        } else {
            self.send_backward_tree(pce, Some(downstream));
        }
    }

    fn send_backward_tree(&self, pce: &mut Pce, downstream: Option<ComputedVspt>) {
        let request = &self.accepted.request;
        let asked = brpc::VsptRequest {
            position: self.position.clone(),
            upstream_srlgs: request.shared_srlgs.clone(),
            ivspt: request.constraints.bidirectional,
        };
        let ComputedVspt { vspt, inexact } =
            brpc::compute_vspt(pce, &self.accepted, &asked, downstream);
        self.progress(pce).has_sent_backward = true;
        let purpose = Purpose::BackwardTree(Some(self.position.index));
        self.send_upstream(pce, ReplyBody::Vspt(vspt), inexact, purpose);
    }

    /// Step m: PCE(m) stitches VSPT(0,m) and VSPT(1,m+1) into VSPG(m). It selects the path itself,
    /// unless the VSPG flag leaves that to PCE(1).
    fn stitch(&self, pce: &mut Pce, forward: &ComputedVspt, backward: &ComputedVspt) {
        let Some(next) = pce.next_position(&self.position) else { return };
        let (request, sequence) = (&self.accepted.request, &self.position.sequence);
        let (own_domain, mut inexact) =
            (sequence[next.index - 1], forward.inexact.max(backward.inexact));
        let result = match (&forward.vspt.branches, &backward.vspt.branches) {
            // An end point that is cut off is the more useful reason, as it ends the whole search.
            (Err(why @ NoPath::CutOff(_)), _)
            | (_, Err(why @ NoPath::CutOff(_)))
            | (Err(why), _)
            | (_, Err(why)) => ReplyBody::NoPath(*why),
            (Ok(_), Ok(_)) => {
                pce.peers.compute();
                let (table, position) = ((TreeKind::Vspg, own_domain), next.at(next.index - 1));
                let place = (sequence, position.index, Direction::Forward);
                let domain = DomainOnPath::new(pce.ted(own_domain), &self.accepted, place);
                let ([forward, backward], lacks_links) =
                    trees::joinable(pce, &domain, [&forward.vspt, &backward.vspt]);
                inexact = inexact.max(lacks_links);
                let vspg = trees::stitch(request, &forward, &backward, pce.budget(request));
                pce.report_table(table, &self.accepted, Some(&position), || vspg.clone());
                let kept = match request.options.selector {
                    _ if vspg.is_empty() => {
                        ReplyBody::NoPath(NoPath::Between(own_domain, next.domain()))
                    }
                    Selector::Stitcher => ReplyBody::Paths(trees::select(vspg, request)),
                    Selector::Source => ReplyBody::Vspg(vspg),
                };
                let place = (own_domain, sequence);
                decision::note_stitching(pce, place, request, [&forward, &backward], &kept);
                kept
            }
        };
        self.pass_upstream(pce, result, inexact, Purpose::Stitched);
    }

    /// The path or the VSPG is relayed upstream PCE by PCE, and PCE(1) answers the client.
    fn pass_upstream(
        &self,
        pce: &mut Pce,
        result: ReplyBody,
        inexact: Option<Inexact>,
        purpose: Purpose,
    ) {
        pce.peers.forget(self.attempt);
        if self.position.index > 0 {
            return self.send_upstream(pce, result, inexact, purpose);
        }
        let answer = match result {
            ReplyBody::Vspg(vspg) => ReplyBody::Paths(trees::select(vspg, &self.accepted.request)),
            result => result,
        };
        pce.drpc.progress.remove(&(self.attempt, 0));
        pce.reply(&self.accepted, answer, inexact, Purpose::Answer);
    }

    /// On a sequence that lacks the PCE that the request names, the middle one is designated.
    fn is_designated_stitcher(&self, pce: &Pce) -> bool {
        let (directory, sequence) = (pce.peers.directory, &self.position.sequence);
        let middle = || directory.chain(sequence).nth((directory.chain(sequence).count() - 1) / 2);
        let stitch = self.accepted.request.options.stitch;
        stitch != Stitch::Dynamic
            && designated_stitcher(stitch, sequence, directory).or_else(middle)
                == Some(self.position.index)
    }

    fn progress<'p>(&self, pce: &'p mut Pce) -> &'p mut Progress {
        pce.drpc.progress.entry((self.attempt, self.position.index)).or_insert_with(|| Progress {
            role: self.clone(),
            forward: None,
            backward: None,
            has_sent_backward: false,
            has_replied: false,
        })
    }

    fn relay_request(&self, pce: &mut Pce) {
        if let Some(next) = pce.next_position(&self.position) {
            self.ask_to_take_part(pce, next, Purpose::RelayRequest);
        }
    }

    fn ask_to_take_part(&self, pce: &mut Pce, position: Position, purpose: Purpose) {
        let to = Recipient::Domain(position.domain());
        self.ask(pce, to, (RequestBody::Drpc { attempt: self.attempt, position }, purpose));
    }

    fn ask(&self, pce: &mut Pce, to: Recipient, asking: (RequestBody, Purpose)) {
        pce.ask(
            to,
            asking,
            self.accepted.clone(),
            domain_pce::Continuation::Drpc(Continuation::Fail(Box::new(self.clone()))),
        );
    }

    fn send_upstream(
        &self,
        pce: &mut Pce,
        body: ReplyBody,
        inexact: Option<Inexact>,
        purpose: Purpose,
    ) {
        let sequence = &self.position.sequence;
        let index =
            pce.peers.directory.consecutive_domains(sequence, self.position.index - 1).start;
        let known = if index == 0 { Some(self.attempt.source) } else { self.upstream };
        // A backup that this PCE refuses is not one to fall back on.
        let pces = pce.peers.directory.pces_of(sequence[index]);
        let only = pces.iter().any(|&it| refuses(pce, it)).then_some(Speaker::Pce(pces[0]));
        let to = known.or(only).map_or(Recipient::Domain(sequence[index]), Recipient::Speaker);
        let reply = self.reply_for(pce, index, body, inexact);
        self.progress(pce).has_replied = true;
        self.send(pce, to, reply, purpose);
    }

    fn send(&self, pce: &mut Pce, to: Recipient, message: Message, purpose: Purpose) {
        let then = domain_pce::Continuation::Drpc(Continuation::Fail(Box::new(self.clone())));
        pce.peers.ask(to, message, purpose, Waiting { accepted: self.accepted.clone(), then });
    }

    /// A PCRep for the PCE at `index`. Unless the request was relayed along the chain, a tree may be
    /// the first that its receiver hears of it, so the PCRep then includes the request's objects.
    fn reply_for(
        &self,
        pce: &Pce,
        index: usize,
        body: ReplyBody,
        inexact: Option<Inexact>,
    ) -> Message {
        let request = &self.accepted.request;
        let repeats =
            request.options.trigger != Trigger::Relay && matches!(body, ReplyBody::Vspt(_));
        let request = repeats.then(|| (Arc::clone(request), self.position.sequence.clone()));
        let drpc = Some(DrpcTarget { attempt: self.attempt, index, request });
        Message::Reply(Box::new(PcRep { drpc, ..pce.compose(&self.accepted, body, inexact) }))
    }
}

/// The position at which the PCE that `stitch` names acts, if it can stitch. The destination PCE
/// cannot, as there is no VSPT(1,m+1) for it to join.
pub fn designated_stitcher(
    stitch: Stitch,
    sequence: &[DomainId],
    directory: &Directory,
) -> Option<usize> {
    let named = sequence.iter().position(|&domain| match stitch {
        Stitch::Domain(named) => domain == named,
        Stitch::Pce(named) => directory.serves(Speaker::Pce(named), domain),
        Stitch::Middle | Stitch::Dynamic => false,
    })?;
    let own = directory.consecutive_domains(sequence, named);
    (own.end < sequence.len()).then_some(own.start)
}

/// With the parent as the trigger, the request for a sequence also names the run that is to follow.
/// A run for SRLG-diverse paths cannot begin so early, as its shared SRLGs depend on the sequence.
pub fn announce_to_parent(pce: &mut Pce, request: &PathRequest) -> Option<AttemptId> {
    let starts_early = request.options.trigger == Trigger::Parent && !request.is_srlg_diverse();
    pce.drpc.started_by_parent = starts_early.then(|| new_attempt(pce));
    pce.drpc.started_by_parent
}

fn new_attempt(pce: &mut Pce) -> AttemptId {
    pce.drpc.numbered += 1;
    let number = pce.peers.numbering.map_or(pce.drpc.numbered, |shared| shared.take(1));
    AttemptId { source: pce.peers.me, number }
}

/// The position of the destination PCE.
fn last_position(directory: &Directory, sequence: &Sequence) -> Position {
    let index = directory.consecutive_domains(sequence, sequence.len() - 1).start;
    Position { sequence: sequence.clone(), index }
}

/// Takes up the role that `message` asks for, unless it comes too late or policy forbids it.
fn take_part(pce: &mut Pce, from: Speaker, message: &PcReq) -> Option<Role> {
    let RequestBody::Drpc { attempt, position } = message.body.clone() else { return None };
    if pce.drpc.closed.contains(&attempt) {
        pce.peers.observe(Observation::Discarding(Discard::TooLate));
        return None;
    }
    let (accepted, verdict) = pce.judge(from, message);
    let upstream = (accepted.request.options.trigger == Trigger::Relay).then_some(from);
    let role = Role { attempt, position, accepted, upstream };
    // Whoever started it, a PCE gives its tree to no neighbour that it refuses.
    let neighbour = pce.peers.directory.pces_of(role.position.sequence[role.position.index - 1])[0];
    let refusal = (upstream.is_none() && refuses(pce, neighbour))
        .then_some(ErrorKind::PeerRefused(Procedure::Drpc));
    if let Some(why) = verdict.err().or(refusal) {
        failures::refuse(pce, &role, why);
        return None;
    }
    Some(role.progress(pce).role.clone())
}

fn refuses(pce: &Pce, peer: PceId) -> bool {
    pce.known.config.refuses.contains(&Speaker::Pce(peer))
}

/// The role in which this PCE is to take `reply`, if it takes it.
fn role_for(pce: &mut Pce, from: Speaker, reply: &PcRep) -> Option<Role> {
    let DrpcTarget { attempt, index, request } = reply.drpc.as_ref()?;
    // A forward tree asks its receiver to compute, just as a request does. A backward tree does too,
    // but for the PCE upstream, so the policy toward that one applies.
    let asks = matches!(&reply.body, ReplyBody::Vspt(tree) if tree.direction == Direction::Forward);
    match (pce.drpc.progress.get(&(*attempt, *index)).map(|known| known.role.clone()), request) {
        (Some(role), _) if asks && pce.known.config.refuses.contains(&from) => {
            failures::refuse(pce, &role, ErrorKind::PeerRefused(Procedure::Drpc));
            None
        }
        (Some(role), _) => Some(role),
        (None, Some((request, sequence))) if *index > 0 => {
            let position = Position { sequence: sequence.clone(), index: *index };
            let body = RequestBody::Drpc { attempt: *attempt, position };
            let upstream = pce.peers.directory.pces_of(sequence[index - 1])[0];
            let peer = if asks { from } else { Speaker::Pce(upstream) };
            take_part(pce, peer, &PcReq { id: reply.id, request: Arc::clone(request), body })
        }
        (None, _) => {
            pce.peers.observe(Observation::Discarding(Discard::TooLate));
            None
        }
    }
}
