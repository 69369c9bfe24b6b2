//! What a process serves: a whole network, or one PCE's part of it.

use std::time::Duration;

use anyhow::{Result, ensure};

use super::limits;
use crate::input::Process;
use crate::model::{
    Confidentiality, Directory, LinkId, Network, PceId, Procedure, Request, Settings, Speaker,
};
use crate::pce::{RecentProposals, SegmentStore, Verdict};
use crate::pcep::PathRequest;
use crate::pcep::codec::Codec;
use crate::sim::{Detail, Outcome, PathKeys, Simulator};

/// How requests are answered.
#[derive(Debug, Clone, Copy, Default)]
pub struct AnswerOptions {
    /// For a request that names none. `None` picks one as `compute` does.
    pub procedure: Option<Procedure>,
    /// For such a request too. Its two limits hold for every request.
    pub settings: Settings,
    pub detail: Detail,
}

/// One reading of the file. A request keeps the one that it began with.
pub struct Served {
    pub simulator: Simulator,
    /// `None` for a whole network, whose PCEs all run in the simulator.
    pub process: Option<Process>,
    pub options: AnswerOptions,
    pub(super) keys: PathKeys,
    pub(super) proposals: RecentProposals,
}

/// Something that a server has to say.
pub enum Entry<'a> {
    /// A request that this process has computed all by itself.
    Computed {
        served: &'a Served,
        request: &'a Request,
        settings: &'a Settings,
        outcome: &'a Outcome,
    },
    /// One that it has answered together with other processes, whose routers it cannot name.
    Answered {
        served: &'a Served,
        asked: &'a PathRequest,
        verdict: &'a Verdict,
    },
    Note(String),
}

/// Where a server's entries go. Any thread may call it, and it must not block.
pub type Log = dyn Fn(Entry) + Send + Sync;

impl Served {
    pub fn new(mut network: Network, process: Option<Process>, options: AnswerOptions) -> Self {
        if process.is_some() {
            // Another domain may join the same two ABRs, so a router id cannot stand for their link.
            let is_abr = |node| network.node(node).domains.len() > 1;
            let links = network.links.iter().zip((0..).map(LinkId));
            let may_have_parallel = links
                .map(|(link, id)| network.has_parallel(id) || is_abr(link.from) && is_abr(link.to));
            network.parallel = may_have_parallel.collect::<Vec<_>>().into();
        }
        let pces = (0..network.pces.len()).map(PceId::new);
        let hiding = pces.filter(|&pce| network.pce(pce).confidential != Confidentiality::None);
        let keys = hiding.map(|pce| (pce, SegmentStore::with_clock())).collect();
        Self {
            simulator: Simulator::new(network),
            process,
            options,
            keys,
            proposals: RecentProposals::default(),
        }
    }

    /// Takes over the path keys that are out, if sessions can carry on from `old` to this.
    pub(super) fn succeed(&mut self, old: &Self) -> Result<()> {
        ensure!(self.process == old.process, "changing `runs` or `listen` needs a restart");
        ensure!(
            self.process.is_none() || self.directory() == old.directory(),
            "changing the domains, the PCEs or the timeout needs a restart"
        );
        let network = self.simulator.network();
        for (&pce, store) in &mut self.keys {
            let same_pce =
                |(id, _): &(&PceId, _)| old.network().pce(**id).name == network.pce(pce).name;
            if let Some((_, kept)) = old.keys.iter().find(same_pce) {
                *store = kept.clone();
            }
        }
        Ok(())
    }

    pub fn network(&self) -> &Network {
        self.simulator.network()
    }

    pub(super) fn directory(&self) -> &Directory {
        &self.simulator.addresses().directory
    }

    /// The speaker that this process is. One that has the whole network is `Flat`.
    pub(super) fn me(&self) -> Speaker {
        self.process.as_ref().map_or(Speaker::Flat, |process| process.runs)
    }

    pub(super) fn codec(&self, from: Speaker, to: Speaker) -> Codec<'_> {
        Codec {
            directory: self.directory(),
            code_points: self.options.settings.code_points,
            from,
            to,
        }
    }

    /// How long it waits for a peer.
    pub(super) fn patience(&self) -> Duration {
        Duration::from_micros(self.network().timing.timeout.0).min(limits::PATIENCE)
    }

    /// Holds `request` to this process's limits on work.
    pub(super) fn limit_work(&self, request: &mut PathRequest) {
        let (options, own) = (&mut request.options, &self.options.settings);
        options.work_limit = options.work_limit.min(own.work_limit);
        options.max_sequences = options.max_sequences.min(own.max_sequences);
    }
}
