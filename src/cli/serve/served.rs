//! What a process serves: a whole network, or one PCE's part of it.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, ensure};

use crate::input::Process;
use crate::model::{
    Confidentiality, Directory, Domains, Network, PceId, Procedure, Request, Route, Router,
    Settings, Speaker, sorted_set,
};
use crate::net::{Profile, Runs, Service};
use crate::pce::node::{Event, Identity, Job, Requester, Task};
use crate::pce::{
    Parent, ParentJob, Pce, PceJob, Purpose, Query, SegmentStore, Verdict, as_sent, locate,
};
use crate::pcep::{Message, NoPath, Options, PathRequest, PcRep, PcReq, ReplyBody, RequestBody};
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

/// One reading of the file.
pub struct Served {
    pub simulator: Simulator,
    /// `None` for a whole network, whose PCEs all run in the simulator.
    pub process: Option<Process>,
    pub options: AnswerOptions,
    profile: Profile,
    keys: PathKeys,
    log: Arc<Log>,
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
    pub fn new(
        network: Network,
        process: Option<Process>,
        options: AnswerOptions,
        log: Arc<Log>,
    ) -> Self {
        let pces = (0..network.pces.len()).map(PceId::new);
        let hiding = pces.filter(|&pce| network.pce(pce).confidential != Confidentiality::None);
        let keys = hiding.map(|pce| (pce, SegmentStore::with_clock())).collect();
        let profile = Profile {
            code_points: options.settings.code_points,
            procedure: options.procedure,
            listen: process.as_ref().map(|process| process.listen.clone()).unwrap_or_default(),
        };
        let served =
            Self { simulator: Simulator::new(network), process, options, profile, keys, log };
        // This builds what the thread that keeps the sessions would otherwise have to.
        served.identity();
        served
    }

    /// Takes over the path keys that are out, if sessions can carry on from `old` to this.
    pub fn succeed(&mut self, old: &Self) -> Result<()> {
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

    fn directory(&self) -> &Directory {
        &self.simulator.addresses().directory
    }

    /// The speaker that this process is.
    pub fn me(&self) -> Speaker {
        self.process.as_ref().map_or(Speaker::Flat, |process| process.runs)
    }

    /// `router` by its router id, and with its domains as far as they are known here.
    fn locate(&self, router: &Router) -> Router {
        let stated = Domains::from_vec(sorted_set(router.domains.to_vec()));
        match self.simulator.locate(router.id) {
            _ if self.process.is_some() && !stated.is_empty() => {
                Router { id: router.id, domains: stated }
            }
            Some(known) => known,
            None => Router { id: router.id, domains: Domains::new() },
        }
    }

    /// A request in the topology's terms, and the settings that it runs under.
    fn named(&self, message: &PcReq) -> (Request, Settings) {
        let Options {
            work_limit, max_sequences, stitch, selector, trigger, sequence_search, ..
        } = message.request.options;
        let settings = Settings {
            sequence_search: Some(sequence_search),
            work_limit,
            max_sequences,
            stitch,
            selector,
            trigger,
            ..self.options.settings
        };
        (self.simulator.named(&message.request, message.body.sequence().cloned()), settings)
    }

    /// RFC 5520 section 4, for a whole network: the PCE that hid the segment applies its own policy.
    fn expand(&self, message: &Message) -> Option<PcRep> {
        let ask = |pce: PceId| {
            let store = self.keys.get(&pce).cloned().unwrap_or_default();
            store.expand(pce, self.network().pce(pce), Speaker::Pcc, message)
        };
        let first = if let Message::KeyRequest { key, .. } = message { key.pce } else { PceId(0) };
        let refusal = ask(first)?;
        // A loose hop does not say which PCE has hidden it.
        let mut replies = self.keys.keys().filter_map(|&pce| ask(pce));
        Some(replies.find(|reply| reply.body.no_path().is_none()).unwrap_or(refusal))
    }

    /// Has the simulated PCEs compute a client's request.
    fn simulate(&self, job: &mut Job<()>, client: Requester, message: &PcReq) {
        let query = Query::of(client, message, &self.network().parent.data_structures);
        if let Some(router) = locate::unlocated(message) {
            return locate::give_up(job, &query, router, NoPath::Unsatisfied);
        }
        let ((request, settings), asked) =
            (self.named(message), PathRequest::clone(&message.request));
        let (detail, keys) = (self.options.detail, self.keys.clone());
        let (verdict, outcome) = self.simulator.answer(&request, asked, &settings, detail, keys);
        let (request, settings, outcome) = (&request, &settings, &outcome);
        (self.log)(Entry::Computed { served: self, request, settings, outcome });
        match verdict {
            Verdict::Answered { result, inexact, structure, .. } => {
                let body = result.map_or_else(ReplyBody::NoPath, ReplyBody::Paths);
                query.send(job, PcRep { structure, ..query.reply(body, inexact) }, Purpose::Answer);
            }
            Verdict::Refused(error) => query.relay_error(job, &error),
        }
    }
}

impl Service for Served {
    fn identity(&self) -> Identity<'_> {
        let directory = self.directory();
        match self.me() {
            Speaker::Pce(pce) => self.simulator.knowledge().pces[pce.index()].identity(directory),
            Speaker::Parent => Parent::identity(&self.network().parent, directory),
            me => Identity { me, directory, config: None, supports_hpce: true },
        }
    }

    fn profile(&self) -> &Profile {
        &self.profile
    }

    fn name(&self, speaker: Speaker) -> &str {
        self.network().speaker_name(speaker)
    }

    fn complete(&self, message: &mut PcReq) -> Result<(), String> {
        let (mut asked, sequence) = (PathRequest::clone(&message.request), message.body.sequence());
        for routers in [&mut asked.sources, &mut asked.destinations, &mut asked.via] {
            routers.iter_mut().for_each(|router| *router = self.locate(router));
            if sorted_set(routers.iter().map(|router| router.id).collect()).len() < routers.len() {
                return Err("it names a router twice".into());
            }
        }
        if let Some(ends) = asked.backup.take() {
            asked.set_backup(ends.map(|router| self.locate(router)));
        }
        if sequence.is_some_and(|domains| domains.windows(2).any(|it| it[0] == it[1])) {
            return Err("its sequence names a domain twice in a row".into());
        }
        let (addresses, network) = (self.simulator.addresses(), self.network());
        let heads = asked.head_ends().filter_map(|source| addresses.node(source.id));
        asked.sr = asked.sr.map(|sr| network.within_msd(sr, heads));
        let excluded = &mut asked.constraints.exclude_routers;
        let by_router_id =
            |&it| addresses.node(it).map_or(it, |node| network.node(node).router_id.into());
        *excluded = sorted_set(excluded.iter().map(by_router_id).collect());
        if asked.procedure == Procedure::Flat {
            let (request, own) =
                (self.simulator.named(&asked, sequence.cloned()), &self.options.settings);
            let chosen = self.options.procedure;
            asked.procedure = chosen.unwrap_or_else(|| self.simulator.default_procedure(&request));
            asked.options = Options::of(own, own.sequence_search_for(&request));
        }
        self.limit_work(&mut asked);
        let sequence = sequence.filter(|_| asked.procedure.follows_sequence()).cloned();
        message.request = Arc::new(as_sent(asked, sequence.is_some()));
        message.body = RequestBody::Path(sequence);
        let (request, settings) = self.named(message);
        self.simulator.check(&request, message.request.procedure, &settings).map_err(|it| it.0)
    }

    fn name_for_router(&self, route: &mut Route) -> Result<(), IpAddr> {
        self.simulator.without_made_up_addresses(route)
    }

    fn limit_work(&self, request: &mut PathRequest) {
        let (options, own) = (&mut request.options, &self.options.settings);
        options.work_limit = options.work_limit.min(own.work_limit);
        options.max_sequences = options.max_sequences.min(own.max_sequences);
    }

    fn expire_keys(&self, now: Duration) {
        self.keys.values().for_each(|store| store.advance_to(now));
    }

    fn answered(&self, asked: &PathRequest, verdict: &Verdict) {
        // Of a whole network there is more to say, and `simulate` has said it.
        if self.process.is_some() {
            (self.log)(Entry::Answered { served: self, asked, verdict });
        }
    }

    fn note(&self, text: String) {
        (self.log)(Entry::Note(text));
    }
}

impl Runs<PceJob> for Served {
    fn run(&self, task: &mut Task<PceJob>) {
        let Speaker::Pce(me) = self.me() else { return task.job.abandon() };
        let (known, hidden) = (&self.simulator.knowledge().pces[me.index()], self.keys.get(&me));
        Pce::run(task, known, self.directory(), &mut hidden.cloned().unwrap_or_default());
    }
}

impl Runs<ParentJob> for Served {
    fn run(&self, task: &mut Task<ParentJob>) {
        let map = &self.simulator.knowledge().map;
        Parent::run(task, &self.network().parent, map, self.directory());
    }
}

/// A whole network.
impl Runs<()> for Served {
    fn run(&self, Task { job, .. }: &mut Task<()>) {
        while let Some(event) = job.next_event() {
            let Event::Message(client, message) = event else { continue };
            match (self.expand(&message), message) {
                (Some(reply), _) => job.answer(client, reply.into(), Purpose::Expansion),
                (None, Message::Request(request)) => self.simulate(job, client, &request),
                (None, _) => {}
            }
        }
    }
}
