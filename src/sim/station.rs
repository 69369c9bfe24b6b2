//! A speaker's node with its kind of work, so that the exchange can treat all speakers alike.
//!
//! What a PCE knows is lent to it for each step, so it may change between two.

use rustc_hash::FxHashSet;

use super::flat::Reference;
use super::{PathKeys, Simulator};
use crate::model::{Confidentiality, Micros, PceId, Procedure, Settings, Speaker};
use crate::pce::node::{Action, Identity, Input, JobState, NEVER, Peer, Task};
use crate::pce::{Node, Parent, ParentJob, Pcc, Pce, PceJob, SegmentStore};
use crate::pcep::JobId;

pub enum Step {
    /// An input off the queue.
    Deliver(Peer, Input),
    /// An input while a session is set up. That happens in the midst of the node's other actions, so
    /// its jobs must wait.
    SetUp(Peer, Input),
    Expire,
    /// Run a job, at once.
    Work,
}

/// What a node is left with after a step.
pub struct Status {
    pub has_work: bool,
    pub next_expiry: Micros,
}

pub struct Station {
    me: Speaker,
    supports_hpce: bool,
    reports_findings: bool,
    role: Role,
}

enum Role {
    Client(Node<Option<Pcc>>),
    /// With the segments that it has hidden.
    Pce(Node<PceJob>, PceId, SegmentStore),
    Parent(Node<ParentJob>),
    Reference(Node<()>),
}

/// Evaluates `$body` with the node of `$role`, whichever type that has.
macro_rules! with_node {
    ($role:expr, $node:ident => $body:expr) => {
        match $role {
            Role::Client($node) => $body,
            Role::Pce($node, ..) => $body,
            Role::Parent($node) => $body,
            Role::Reference($node) => $body,
        }
    };
}

impl Station {
    /// A client that asks for paths by `procedure`.
    pub fn client(simulator: &Simulator, procedure: Procedure) -> Self {
        let Identity { me, supports_hpce, .. } =
            Pcc::identity(procedure, &simulator.addresses().directory);
        Self { me, supports_hpce, reports_findings: false, role: Role::Client(Node::new(NEVER, 0)) }
    }

    /// The PCE `me`. If it hands out path keys, it keeps them in `keys`.
    pub fn pce(
        simulator: &Simulator,
        me: Speaker,
        keys: &mut PathKeys,
        patience: Micros,
        reports_findings: bool,
    ) -> Self {
        let directory = &simulator.addresses().directory;
        let (supports_hpce, role) = match me {
            Speaker::Pce(id) => {
                let known = &simulator.knowledge().pces[id.index()];
                let hidden = match known.config.confidential {
                    Confidentiality::None => SegmentStore::default(),
                    Confidentiality::Loose => keys.get(&id).cloned().unwrap_or_default(),
                    Confidentiality::PathKey => {
                        keys.entry(id).or_insert_with(SegmentStore::shared).clone()
                    }
                };
                let own = known.identity(directory);
                (own.supports_hpce, Role::Pce(Node::new(patience, 0), id, hidden))
            }
            Speaker::Parent => {
                let own = Parent::identity(&simulator.network.parent, directory);
                (own.supports_hpce, Role::Parent(Node::new(patience, 0)))
            }
            Speaker::Flat | Speaker::Pcc => (false, Role::Reference(Node::new(patience, 0))),
        };
        Self { me, supports_hpce, reports_findings, role }
    }

    /// Gives a client a job, whose first work is to send its request.
    pub fn begin(&mut self, simulator: &Simulator, pcc: Pcc, now: Micros) -> JobId {
        let own = self.identity(simulator);
        let Role::Client(node) = &mut self.role else { unreachable!("only a client is given one") };
        node.begin(&own, now, Some(pcc), Pcc::START)
    }

    /// Takes `step`, and goes on working until the node asks for something. That is put in `actions`,
    /// which must be empty.
    pub fn take(
        &mut self,
        (simulator, settings): (&Simulator, &Settings),
        step: Step,
        now: Micros,
        actions: &mut Vec<Action>,
    ) -> Status {
        let (own, reports_findings) = (self.identity(simulator), self.reports_findings);
        let (turn, directory) = (Turn { own, reports_findings, step, now, actions }, own.directory);
        match &mut self.role {
            Role::Client(node) => turn.take(node, |task| Pcc::run(task, directory)),
            Role::Pce(node, id, hidden) => turn.take(node, |task| {
                Pce::run(task, &simulator.knowledge().pces[id.index()], directory, hidden)
            }),
            Role::Parent(node) => turn.take(node, |task| {
                Parent::run(task, &simulator.network.parent, &simulator.knowledge().map, directory)
            }),
            Role::Reference(node) => {
                turn.take(node, |task| Reference::new(simulator, settings).run(task))
            }
        }
    }

    /// Adds the computations that it has begun, and that are not over.
    pub fn add_own_jobs(&self, jobs: &mut FxHashSet<JobId>) {
        with_node!(&self.role, node => jobs.extend(node.own_jobs(self.me)));
    }

    /// As [`Node::forget`].
    pub fn forget(&mut self, are_over: impl Fn(JobId) -> bool) {
        with_node!(&mut self.role, node => node.forget(are_over));
    }

    #[cfg(test)]
    pub fn job_count(&self) -> usize {
        with_node!(&self.role, node => node.job_count())
    }

    fn identity<'a>(&self, simulator: &'a Simulator) -> Identity<'a> {
        let Self { me, supports_hpce, .. } = *self;
        let (directory, config) = (&simulator.addresses().directory, simulator.network.config(me));
        Identity { me, directory, config, supports_hpce }
    }
}

/// One step of any node.
struct Turn<'a> {
    own: Identity<'a>,
    reports_findings: bool,
    step: Step,
    now: Micros,
    actions: &'a mut Vec<Action>,
}

impl Turn<'_> {
    #[inline]
    fn take<S: JobState>(self, node: &mut Node<S>, mut run: impl FnMut(&mut Task<S>)) -> Status {
        let Self { own, reports_findings, step, now, actions } = self;
        std::mem::swap(&mut node.actions, actions);
        let may_work = !matches!(step, Step::SetUp(..));
        match step {
            Step::Deliver(from, input) | Step::SetUp(from, input) => {
                _ = node.handle(&own, now, from, input)
            }
            Step::Expire => node.expire(&own, now),
            Step::Work => {}
        }
        while may_work
            && node.actions.is_empty()
            && let Some(mut task) = node.next_task()
        {
            task.job.reports_findings = reports_findings;
            run(&mut task);
            node.resume(&own, now, task);
        }
        std::mem::swap(&mut node.actions, actions);
        Status { has_work: node.has_tasks(), next_expiry: node.next_expiry() }
    }
}
