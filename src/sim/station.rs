//! A node together with what it knows, so that the exchange can treat all speakers alike.

use super::flat::Reference;
use super::{PathKeys, Simulator};
use crate::model::{Confidentiality, Micros, Settings, Speaker};
use crate::pce::node::{Action, Identity, Input, JobState, NEVER, Peer, Task};
use crate::pce::{Node, Parent, Pcc, Pce, SegmentStore};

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

pub trait Station {
    /// Takes `step`, and goes on working until the node asks for something. That is put in `actions`,
    /// which must be empty.
    fn take(&mut self, step: Step, now: Micros, actions: &mut Vec<Action>) -> Status;

    #[cfg(test)]
    fn job_count(&self) -> usize;
}

struct Running<'a, S: JobState, F> {
    own: Identity<'a>,
    node: Node<S>,
    run: F,
}

impl<S: JobState, F: FnMut(&mut Task<S>)> Station for Running<'_, S, F> {
    fn take(&mut self, step: Step, now: Micros, actions: &mut Vec<Action>) -> Status {
        let Self { own, node, run } = self;
        std::mem::swap(&mut node.actions, actions);
        let may_work = !matches!(step, Step::SetUp(..));
        match step {
            Step::Deliver(from, input) | Step::SetUp(from, input) => {
                _ = node.handle(own, now, from, input)
            }
            Step::Expire => node.expire(own, now),
            Step::Work => {}
        }
        while may_work
            && node.actions.is_empty()
            && let Some(mut task) = node.next_task()
        {
            run(&mut task);
            node.resume(own, now, task);
        }
        std::mem::swap(&mut node.actions, actions);
        Status { has_work: node.has_tasks(), next_expiry: node.next_expiry() }
    }

    #[cfg(test)]
    fn job_count(&self) -> usize {
        self.node.job_count()
    }
}

/// A client, whose first work is to send its request.
pub fn client<'a>(simulator: &'a Simulator, pcc: Pcc) -> Box<dyn Station + 'a> {
    let (directory, mut node) = (&simulator.addresses().directory, Node::new(NEVER, 0));
    let own = pcc.identity(directory);
    node.begin(&own, Micros::ZERO, Some(pcc), Pcc::START);
    Box::new(Running { own, node, run: move |task: &mut _| Pcc::run(task, directory) })
}

/// What all the PCEs of one exchange have in common.
pub struct Setup<'a> {
    pub simulator: &'a Simulator,
    pub settings: &'a Settings,
    pub patience: Micros,
    pub reports_findings: bool,
}

impl<'a> Setup<'a> {
    /// The PCE `speaker`. If it hands out path keys, it keeps them in `keys`.
    pub fn pce(&self, speaker: Speaker, keys: &mut PathKeys) -> Box<dyn Station + 'a> {
        let simulator = self.simulator;
        let directory = &simulator.addresses().directory;
        match speaker {
            Speaker::Pce(id) => {
                let known = &simulator.knowledge().pces[id.index()];
                let mut hidden = match known.config.confidential {
                    Confidentiality::None => SegmentStore::default(),
                    Confidentiality::Loose => keys.get(&id).cloned().unwrap_or_default(),
                    Confidentiality::PathKey => {
                        keys.entry(id).or_insert_with(SegmentStore::shared).clone()
                    }
                };
                let run = move |task: &mut _| Pce::run(task, known, directory, &mut hidden);
                self.station(known.identity(directory), run)
            }
            Speaker::Parent => {
                let (config, map) = (&simulator.network.parent, &simulator.knowledge().map);
                let run = move |task: &mut _| Parent::run(task, config, map, directory);
                self.station(Parent::identity(config, directory), run)
            }
            Speaker::Flat | Speaker::Pcc => {
                let own = Identity { me: speaker, directory, config: None, supports_hpce: false };
                let mut reference = Reference::new(simulator, self.settings);
                self.station(own, move |task: &mut _| reference.run(task))
            }
        }
    }

    fn station<S: JobState>(
        &self,
        own: Identity<'a>,
        mut run: impl FnMut(&mut Task<S>) + 'a,
    ) -> Box<dyn Station + 'a> {
        let reports_findings = self.reports_findings;
        let run = move |task: &mut Task<S>| {
            task.job.reports_findings = reports_findings;
            run(task);
        };
        Box::new(Running { own, node: Node::new(self.patience, 0), run })
    }
}
