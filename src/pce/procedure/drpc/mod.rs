//! Dual-end recursive PCE-based computation (DRPC), as in draft-fuxh-pce-drpc-02 section 4.
//!
//! The forward tree VSPT(0,i) grows from the source PCE, while BRPC's backward tree, here called
//! VSPT(1,i), grows from the destination PCE. The stitching PCE(m) joins VSPT(0,m) and VSPT(1,m+1)
//! into the graph VSPG(m), from which the path is selected.
//!
//! This file has the steps of section 4.3, `trees.rs` the computations of section 4.2, `failures.rs`
//! sections 7 and 8, and `parent.rs` the parent PCE's part. `disjoint.rs` adds
//! diverse paths. `messages.rs` says which PCE gets each message, and in which role it takes it.
//! The domain sequence of section 4.1 is found in `ingress/`, as it is for BRPC.
//!
//! A *run* is one use of the procedure along one sequence, and an [`AttemptId`] names it. Positions
//! count from 0, so PCE(1) is at index 0.

mod disjoint;
mod failures;
mod messages;
pub mod parent;
mod trees;

use super::vspt::{ComputedVspt, DomainOnPath};
use super::{brpc, decision};
use crate::model::{Direction, Directory, DomainId, Selector, Sequence, Speaker, Stitch, Trigger};
use crate::pce::node::{Recipient, Requester};
use crate::pce::{Discard, ErrorKind, Observation, Pce, Purpose, Query, RunsOn, TreeKind};
use crate::pcep::{
    AttemptId, Inexact, Message, NoPath, PathRequest, PcErr, Position, ReplyBody, RequestBody, Vspt,
};
pub use failures::{on_out_of_time, on_unreachable};

/// What one job holds of its runs of DRPC.
#[derive(Debug, Default)]
pub struct State {
    /// The roles in which it has yet to reply. A PCE may serve more than one part of a sequence.
    progress: Vec<Progress>,
    /// The places at which it has sent its backward tree, where a forward one may still arrive.
    overtaken: Vec<Place>,
    /// The runs that have failed or been cancelled.
    closed: Vec<AttemptId>,
    /// How many runs it has numbered as the source PCE.
    numbered: u32,
    /// The run whose far end the parent was asked to start when it proposed the sequence.
    started_by_parent: Option<AttemptId>,
    /// What has come for that run ahead of the parent's reply, as it can over real connections.
    early: Vec<(Requester, Message)>,
}

impl State {
    pub fn is_waiting(&self) -> bool {
        self.progress.iter().any(|progress| !progress.has_failed)
    }

    pub fn remembers(&self) -> bool {
        let has_runs = !self.progress.is_empty() || !self.closed.is_empty();
        has_runs || !self.overtaken.is_empty() || self.numbered > 0
    }

    fn progress_at(&mut self, place: Place) -> Option<&mut Progress> {
        self.progress.iter_mut().find(|progress| progress.role.place() == place)
    }

    fn finish(&mut self, place: Place) -> Option<Progress> {
        self.progress.extract_if(.., |progress| progress.role.place() == place).next()
    }
}

/// One position of one run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Place {
    attempt: AttemptId,
    index: usize,
}

/// PCE(i): one PCE at one position of one run.
#[derive(Debug, Clone)]
pub struct Role {
    pub attempt: AttemptId,
    pub position: Position,
    /// At the source PCE its requester is whoever is owed the answer.
    pub query: Query,
}

#[derive(Debug)]
struct Progress {
    role: Role,
    /// VSPT(0,i), while the PCE may yet have to stitch it.
    forward: Option<ComputedVspt>,
    /// VSPT(1,i+1), if it has reached the stitching PCE first.
    backward: Option<ComputedVspt>,
    /// Whether it has reported a missing PCE upstream.
    has_failed: bool,
}

#[derive(Debug)]
pub enum Continuation {
    /// The source PCE has triggered the far end, and is to grow the forward tree.
    GrowForwardTree(Place),
    /// If the message cannot be delivered, give up the run (section 8).
    Fail(Box<Role>),
    /// If this error cannot reach the parent, send it to the source PCE instead.
    TellSource(Requester, Box<PcErr>),
    Nothing,
}

/// Step 1 at PCE(1): it triggers PCE(n), and then computes VSPT(0,1).
pub fn start(pce: &mut Pce, query: Query, position: Position) {
    let announced = pce.state.drpc.started_by_parent.take().filter(|_| query.requester.is_call());
    let attempt = announced.unwrap_or_else(|| new_attempt(pce));
    let role = Role { attempt, position, query };
    role.progress(pce);
    let sequence = &role.position.sequence;
    match role.query.request.options.trigger {
        Trigger::Relay => role.relay_request(pce),
        Trigger::Direct => {
            let last = last_position(pce.directory, sequence);
            role.ask_to_take_part(pce, last, Purpose::TriggerDestination);
        }
        Trigger::Parent if announced.is_some() => {}
        Trigger::Parent => {
            let body = RequestBody::StartDestination { attempt, sequence: sequence.clone() };
            role.ask(pce, Recipient::Speaker(Speaker::Parent), body, Purpose::AskTrigger);
        }
    }
    // The request above leaves first, so that both ends compute at the same time.
    pce.job.defer(role.waiting(Continuation::GrowForwardTree(role.place())));
    for (from, message) in std::mem::take(&mut pce.state.drpc.early) {
        on_message(pce, from, message);
    }
}

/// The rest of step 1 at PCE(1), unless the run has failed meanwhile.
pub fn resume(pce: &mut Pce, then: Continuation) {
    let Continuation::GrowForwardTree(place) = then else { return };
    let Some(role) = pce.state.drpc.progress_at(place).map(|it| it.role.clone()) else { return };
    let request = &role.query.request;
    let root = request.sources.iter().map(|source| brpc::root(request, source.id));
    let vspt = Vspt::new(Direction::Forward, root.collect(), || NoPath::Unsatisfied);
    role.on_forward_tree(pce, ComputedVspt { vspt, inexact: None });
}

/// Step 1 at the other PCEs: the request is relayed to PCE(n), which computes VSPT(1,n). `verdict` is
/// what this PCE's policy says of the request.
pub fn on_request(pce: &mut Pce, role: Role, verdict: Result<(), ErrorKind>) {
    if !role.is_relayed() {
        pce.job.repeat_id(role.query.requester, role.query.id);
    }
    let Some(role) = messages::take_part(pce, role, verdict) else { return };
    match pce.next_position(&role.position) {
        Some(_) => role.relay_request(pce),
        None => role.send_backward_tree(pce, None),
    }
}

/// Takes a reply, an error or a notification that belongs to a run of DRPC.
pub fn on_message(pce: &mut Pce, from: Requester, message: Message) {
    let state = &mut pce.state.drpc;
    if state.started_by_parent.is_some() && message.attempt() == state.started_by_parent {
        return state.early.push((from, message));
    }
    let reply = match message {
        Message::Reply(reply) => reply,
        Message::Error(error) => return failures::on_error(pce, from.peer.speaker, &error),
        Message::Cancel { attempt: Some(attempt), .. } => return failures::close(pce, attempt),
        _ => return,
    };
    let Some(role) = messages::role_for(pce, from, &reply) else { return };
    let inexact = reply.inexact;
    match reply.body {
        ReplyBody::Vspt(vspt) if vspt.direction == Direction::Forward => {
            role.on_forward_tree(pce, ComputedVspt { vspt, inexact });
        }
        ReplyBody::Vspt(vspt) => role.on_backward_tree(pce, ComputedVspt { vspt, inexact }),
        ReplyBody::NoPath(why @ NoPath::Unavailable { .. }) => {
            role.stop_waiting(pce);
            failures::fail(pce, &role, why, Purpose::RelayReply);
        }
        result => {
            role.stop_waiting(pce);
            role.pass_upstream(pce, result, inexact, Purpose::RelayReply);
        }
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
        let Some(next) = pce.next_position(&self.position) else {
            return pce.job.observe(Observation::Discarding(Discard::LostRace));
        };
        let forward = trees::compute_forward(pce, &self.query, &self.position, upstream);
        if let Some(backward) = self.progress(pce).backward.take() {
            return self.stitch(pce, &forward, &backward);
        }
        if self.is_designated_stitcher(pce) {
            return self.progress(pce).forward = Some(forward);
        }
        if self.query.request.options.stitch == Stitch::Dynamic {
            self.progress(pce).forward = Some(forward.clone());
        }
        self.send_downstream(pce, &next, forward);
    }

    /// Step i (upstream): PCE(i) gets VSPT(1,i+1). If it is the stitching PCE, it stitches once it
    /// has both trees. Otherwise it computes VSPT(1,i) and sends it to PCE(i-1).
    fn on_backward_tree(&self, pce: &mut Pce, downstream: ComputedVspt) {
        self.stop_waiting(pce);
        if let Some(forward) = self.progress(pce).forward.take() {
            self.stitch(pce, &forward, &downstream);
        } else if self.is_designated_stitcher(pce) || self.position.index == 0 {
            self.progress(pce).backward = Some(downstream);
        } else {
            self.send_backward_tree(pce, Some(downstream));
        }
    }

    fn send_backward_tree(&self, pce: &mut Pce, downstream: Option<ComputedVspt>) {
        let request = &self.query.request;
        let asked = brpc::VsptRequest {
            position: self.position.clone(),
            ivspt: request.constraints.bidirectional,
        };
        let ComputedVspt { vspt, inexact } =
            brpc::compute_vspt(pce, &self.query, &asked, downstream);
        pce.state.drpc.finish(self.place());
        if request.options.stitch == Stitch::Dynamic {
            pce.state.drpc.overtaken.push(self.place());
        }
        let purpose = Purpose::BackwardTree(Some(self.position.index));
        self.send_upstream(pce, ReplyBody::Vspt(vspt), inexact, purpose);
    }

    /// Step m: PCE(m) stitches VSPT(0,m) and VSPT(1,m+1) into VSPG(m). It selects the path itself,
    /// unless the VSPG flag leaves that to PCE(1).
    fn stitch(&self, pce: &mut Pce, forward: &ComputedVspt, backward: &ComputedVspt) {
        let Some(next) = pce.next_position(&self.position) else { return };
        let (request, sequence) = (&self.query.request, &self.position.sequence);
        let (own_domain, mut inexact) =
            (sequence[next.index - 1], forward.inexact.max(backward.inexact));
        let result = match (&forward.vspt.branches, &backward.vspt.branches) {
            // An end point that is cut off is the more useful reason, as it ends the whole search.
            (Err(why @ NoPath::CutOff(_)), _)
            | (_, Err(why @ NoPath::CutOff(_)))
            | (Err(why), _)
            | (_, Err(why)) => ReplyBody::NoPath(*why),
            (Ok(_), Ok(_)) => {
                pce.job.compute(RunsOn::Trees);
                let (ted, index) = (pce.ted(own_domain), next.index - 1);
                let domain =
                    DomainOnPath::new(ted, &self.query, sequence, index, Direction::Forward);
                let ([forward, backward], lacks_links) =
                    trees::joinable(pce, &domain, [&forward.vspt, &backward.vspt]);
                inexact = inexact.max(lacks_links);
                let vspg = trees::stitch(request, &forward, &backward, pce.job.budget(request));
                domain.report(pce, TreeKind::Vspg, || vspg.clone());
                let kept = match request.options.selector {
                    _ if vspg.is_empty() => {
                        ReplyBody::NoPath(NoPath::Between(own_domain, next.domain()))
                    }
                    Selector::Stitcher => ReplyBody::Paths(trees::select(vspg, request)),
                    Selector::Source => ReplyBody::Vspg(vspg),
                };
                decision::note_stitching(pce, &domain, [&forward, &backward], &kept);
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
        pce.state.drpc.finish(self.place());
        if self.position.index > 0 {
            return self.send_upstream(pce, result, inexact, purpose);
        }
        let answer = match result {
            ReplyBody::Vspg(vspg) => ReplyBody::Paths(trees::select(vspg, &self.query.request)),
            result => result,
        };
        pce.reply(&self.query, answer, inexact, Purpose::Answer);
    }

    /// On a sequence that lacks the PCE that the request names, the middle one is designated.
    fn is_designated_stitcher(&self, pce: &Pce) -> bool {
        let (directory, sequence) = (pce.directory, &self.position.sequence);
        let middle = || directory.chain(sequence).nth((directory.chain(sequence).count() - 1) / 2);
        let stitch = self.query.request.options.stitch;
        stitch != Stitch::Dynamic
            && designated_stitcher(stitch, sequence, directory).or_else(middle)
                == Some(self.position.index)
    }

    fn place(&self) -> Place {
        Place { attempt: self.attempt, index: self.position.index }
    }

    /// Whether PCE(i-1) has asked this one, and so waits for its reply.
    fn is_relayed(&self) -> bool {
        self.query.request.options.trigger == Trigger::Relay && self.position.index > 0
    }

    fn progress<'p>(&self, pce: &'p mut Pce) -> &'p mut Progress {
        let all = &mut pce.state.drpc.progress;
        let index = all.iter().position(|it| it.role.place() == self.place()).unwrap_or(all.len());
        if index == all.len() {
            all.push(Progress {
                role: self.clone(),
                forward: None,
                backward: None,
                has_failed: false,
            });
        }
        &mut all[index]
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
    let starts_early = request.options.trigger == Trigger::Parent;
    pce.state.drpc.started_by_parent = starts_early.then(|| new_attempt(pce));
    pce.state.drpc.started_by_parent
}

fn new_attempt(pce: &mut Pce) -> AttemptId {
    pce.state.drpc.numbered += 1;
    AttemptId { source: pce.job.me, number: pce.state.drpc.numbered }
}

/// The position of the destination PCE.
fn last_position(directory: &Directory, sequence: &Sequence) -> Position {
    let index = directory.consecutive_domains(sequence, sequence.len() - 1).start;
    Position { sequence: sequence.clone(), index }
}
