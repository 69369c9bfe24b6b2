//! What a process serves: a whole network, or one PCE's part of it.

use std::net::IpAddr;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};
use std::time::Duration;

use anyhow::{Result, ensure};
use rustc_hash::FxHashMap;

use super::live_plan::Listings;
use super::view::ServedView;
use crate::input::Process;
use crate::model::{
    ArcId, Bandwidth, Confidentiality, Constraints, Directory, Domains, ExcludedSet, Interface,
    InterfaceName, Lsp, LspId, Network, PceConfig, PceId, Procedure, Request, Route, Router,
    Settings, Speaker, sorted_set,
};
use crate::net::{self, About, Profile, Runs, Service, Snapshot, View};
use crate::pce::node::{Event, Identity, Job, Requester, Task};
use crate::pce::{
    Parent, ParentJob, Pce, PceJob, Purpose, Query, SegmentStore, Verdict, as_sent, locate,
};
use crate::pcep::{Message, NoPath, Options, PathRequest, PcRep, PcReq, ReplyBody, RequestBody};
use crate::sim::{Addresses, Detail, Outcome, PathKeys, SegmentCache, Simulator};

/// How requests are answered.
#[derive(Debug, Clone, Copy, Default)]
pub struct AnswerOptions {
    /// For a request that names none. `None` picks one as `compute` does.
    pub procedure: Option<Procedure>,
    /// For such a request too. Its two limits hold for every request.
    pub settings: Settings,
    pub detail: Detail,
    /// Whether a whole network has each computation printed in full, in place of a line for each answer.
    pub prints_in_full: bool,
}

/// One reading of the file.
pub struct Served {
    /// Only a stateful PCE's host changes it, and only while no search runs. So nobody waits for it.
    simulator: RwLock<Simulator>,
    /// What the host needs all the time, and so borrows from here and not through the lock.
    addresses: Arc<Addresses>,
    config: Option<PceConfig>,
    supports_hpce: bool,
    names: Vec<String>,
    /// What the file has beside its network, and its LSPs by name.
    listings: Arc<Listings>,
    saved: FxHashMap<String, LspId>,
    /// `None` for a whole network, whose PCEs all run in the simulator.
    pub process: Option<Process>,
    pub options: AnswerOptions,
    profile: Profile,
    keys: PathKeys,
    segments: SegmentCache,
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
    /// An answer, an update or a lost path, to be said in one line.
    Answered {
        served: &'a Served,
        about: About<'a>,
        asked: &'a PathRequest,
        verdict: &'a Verdict,
    },
    /// An LSP for which nothing could be computed.
    Lost {
        title: &'a str,
        reason: &'a str,
    },
    Save(Box<Snapshot>, Arc<Listings>),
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
        let (simulator, segments) = (Simulator::new(network), SegmentCache::default());
        let (network, addresses) = (simulator.network(), Arc::clone(simulator.addresses()));
        let me = process.as_ref().map_or(Speaker::Flat, |process| process.runs);
        // This also builds what the thread that keeps the sessions would otherwise have to.
        let known = &simulator.knowledge().pces;
        let Identity { config, supports_hpce, .. } = match me {
            Speaker::Pce(pce) => known[pce.index()].identity(&addresses.directory),
            Speaker::Parent => Parent::identity(&network.parent, &addresses.directory),
            me => {
                Identity { me, directory: &addresses.directory, config: None, supports_hpce: true }
            }
        };
        let mut speakers: Vec<_> =
            Process::speakers(network).chain([Speaker::Pcc, Speaker::Flat]).collect();
        speakers.sort_by_key(|speaker| speaker.index());
        Self {
            config: config.cloned(),
            supports_hpce,
            names: speakers.into_iter().map(|it| network.speaker_name(it).to_owned()).collect(),
            addresses,
            simulator: RwLock::new(simulator),
            listings: Arc::default(),
            saved: FxHashMap::default(),
            process,
            options,
            profile,
            keys,
            segments,
            log,
        }
    }

    pub fn with_listings(self, listings: Listings) -> Self {
        let named = listings.reserved.iter().filter_map(|it| it.spec.name.clone().zip(it.id));
        Self { saved: named.collect(), listings: Arc::new(listings), ..self }
    }

    /// Takes over the path keys that are out, if sessions can carry on from `old` to this.
    pub fn succeed(&mut self, old: &Self) -> Result<()> {
        ensure!(self.process == old.process, "changing `runs` or `listen` needs a restart");
        ensure!(
            self.process.is_none() || self.directory() == old.directory(),
            "changing the domains, the PCEs or the timeout needs a restart"
        );
        for (&pce, store) in &mut self.keys {
            let name = &self.names[Speaker::Pce(pce).index()];
            let same_pce = |(id, _): &(&PceId, _)| old.name(Speaker::Pce(**id)) == name;
            if let Some((_, kept)) = old.keys.iter().find(same_pce) {
                *store = kept.clone();
            }
        }
        Ok(())
    }

    pub fn simulator(&self) -> RwLockReadGuard<'_, Simulator> {
        self.simulator.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn simulator_mut(&self) -> RwLockWriteGuard<'_, Simulator> {
        self.simulator.write().unwrap_or_else(PoisonError::into_inner)
    }

    fn directory(&self) -> &Directory {
        &self.addresses.directory
    }

    /// The speaker that this process is.
    pub fn me(&self) -> Speaker {
        self.process.as_ref().map_or(Speaker::Flat, |process| process.runs)
    }

    /// `router` by its router id, and with its domains as far as they are known here.
    fn locate(&self, router: &Router) -> Router {
        let stated = Domains::from_vec(sorted_set(router.domains.to_vec()));
        match self.simulator().locate(router.id) {
            _ if self.process.is_some() && !stated.is_empty() => {
                Router { id: router.id, domains: stated }
            }
            Some(known) => known,
            None => Router { id: router.id, domains: Domains::new() },
        }
    }

    /// SRLGs span domains, so those of an excluded link must be known before any other PCE is asked.
    fn check_srlgs_known(&self, constraints: &Constraints) -> Result<(), String> {
        let view = self.view();
        let is_own = |node| {
            view.network()
                .node(node)
                .domains
                .iter()
                .all(|&it| self.directory().serves(self.me(), it))
        };
        let is_known = |set: &ExcludedSet| {
            let interface = match *set {
                ExcludedSet::Routers(_) | ExcludedSet::Interfaces(_) => return true,
                ExcludedSet::SrlgsIn(prefix) if prefix.prefix_len() < prefix.max_prefix_len() => {
                    return false;
                }
                ExcludedSet::SrlgsIn(host) if let Some(node) = view.node(host.addr()) => {
                    return is_own(node);
                }
                ExcludedSet::SrlgsIn(host) => Interface::from(InterfaceName::Address(host.addr())),
                ExcludedSet::SrlgsOf(interface) => interface,
            };
            let serves = |&domain: &_| self.directory().serves(self.me(), domain);
            view.owner(interface)
                .is_some_and(|it| view.network().node(it).domains.iter().any(serves))
        };
        match self.process.is_none() || constraints.exclude_sets.iter().all(is_known) {
            true => Ok(()),
            false => Err("it excludes the SRLGs of links that another PCE may have".into()),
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
        (self.simulator().named(&message.request, message.body.sequence().cloned()), settings)
    }

    /// RFC 5520 section 4, for a whole network: the PCE that hid the segment applies its own policy.
    fn expand(&self, message: &Message) -> Option<PcRep> {
        let ask = |pce: PceId| {
            let store = self.keys.get(&pce).cloned().unwrap_or_default();
            store.expand(pce, self.simulator().network().pce(pce), Speaker::Pcc, message)
        };
        let first = if let Message::KeyRequest { key, .. } = message { key.pce } else { PceId(0) };
        let refusal = ask(first)?;
        // A loose hop does not say which PCE has hidden it.
        let mut replies = self.keys.keys().filter_map(|&pce| ask(pce));
        Some(replies.find(|reply| reply.body.no_path().is_none()).unwrap_or(refusal))
    }

    /// Has the simulated PCEs compute a client's request.
    fn simulate(&self, job: &mut Job<()>, client: Requester, message: &PcReq) {
        let query = Query::of(client, message, &self.simulator().network().parent.data_structures);
        if let Some(router) = locate::unlocated(message) {
            return locate::give_up(job, &query, router, NoPath::Unsatisfied);
        }
        let ((request, settings), asked) =
            (self.named(message), PathRequest::clone(&message.request));
        let (detail, keys) = (self.options.detail, self.keys.clone());
        let (verdict, outcome) = self.simulator().answer(&request, asked, &settings, detail, keys);
        let (request, settings, outcome) = (&request, &settings, &outcome);
        if self.options.prints_in_full {
            (self.log)(Entry::Computed { served: self, request, settings, outcome });
        }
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
        let (config, supports_hpce) = (self.config.as_ref(), self.supports_hpce);
        Identity { me: self.me(), directory: self.directory(), config, supports_hpce }
    }

    fn profile(&self) -> &Profile {
        &self.profile
    }

    fn name(&self, speaker: Speaker) -> &str {
        &self.names[speaker.index()]
    }

    fn view(&self) -> Box<dyn View + '_> {
        let (keys, segments) = (&self.keys, &self.segments);
        Box::new(ServedView { simulator: self.simulator(), me: self.me(), keys, segments })
    }

    fn complete(&self, message: &mut PcReq, is_from_router: bool) -> Result<(), String> {
        let asked = Arc::make_mut(&mut message.request);
        for routers in [&mut asked.sources, &mut asked.destinations, &mut asked.via] {
            routers.iter_mut().for_each(|router| *router = self.locate(router));
            if sorted_set(routers.iter().map(|router| router.id).collect()).len() < routers.len() {
                return Err("it names a router twice".into());
            }
        }
        if let Some(ends) = asked.backup.take() {
            asked.set_backup(ends.map(|router| self.locate(router)));
        }
        locate::extend_sequence(message);
        let (mut asked, sequence) = (PathRequest::clone(&message.request), message.body.sequence());
        if sequence.is_some_and(|domains| domains.windows(2).any(|it| it[0] == it[1])) {
            return Err("its sequence names a domain twice in a row".into());
        }
        self.check_srlgs_known(&asked.constraints)?;
        let heads = asked.head_ends().filter_map(|source| self.addresses.node(source.id));
        asked.sr = asked.sr.map(|sr| self.simulator().network().within_msd(sr, heads));
        if asked.procedure == Procedure::Flat {
            let (request, own) =
                (self.simulator().named(&asked, sequence.cloned()), &self.options.settings);
            let can_serve = |&procedure: &Procedure| {
                (sequence.is_none() || procedure.follows_sequence())
                    && self.simulator().check(&request, procedure, own).is_ok()
            };
            let chosen = self.options.procedure.filter(|it| !is_from_router || can_serve(it));
            asked.procedure =
                chosen.unwrap_or_else(|| self.simulator().default_procedure(&request));
            asked.options = Options::of(own, own.sequence_search_for(&request));
        }
        self.localize(&mut asked);
        // No other process is to add to the SRLGs, which would come too late for some domains.
        let is_of_srlgs = |it: &_| matches!(it, ExcludedSet::SrlgsIn(_) | ExcludedSet::SrlgsOf(_));
        asked.constraints.exclude_sets.retain(|set| self.process.is_some() && !is_of_srlgs(set));
        if is_from_router && sequence.is_some() && !asked.procedure.follows_sequence() {
            return Err(format!("{} cannot keep to the domains of its IRO", asked.procedure));
        }
        let sequence = sequence.filter(|_| asked.procedure.follows_sequence()).cloned();
        message.request = Arc::new(as_sent(asked, sequence.is_some()));
        message.body = RequestBody::Path(sequence);
        let (request, settings) = self.named(message);
        self.simulator().check(&request, message.request.procedure, &settings).map_err(|it| it.0)
    }

    fn name_for_router(&self, route: &mut Route) -> Result<(), IpAddr> {
        self.simulator().without_made_up_addresses(route)
    }

    fn localize(&self, request: &mut PathRequest) {
        let (options, own) = (&mut request.options, &self.options.settings);
        options.work_limit = options.work_limit.min(own.work_limit);
        options.max_sequences = options.max_sequences.min(own.max_sequences);
        let spelt_out = self.simulator().spelt_out(&request.constraints);
        request.constraints.add_exclusions(&spelt_out);
    }

    fn discreet(&self, request: &PathRequest) -> Option<PathRequest> {
        self.config.as_ref().filter(|it| it.confidential != Confidentiality::None)?;
        let Speaker::Pce(me) = self.me() else { return None };
        let (simulator, mut request) = (self.simulator(), request.clone());
        let added = simulator.spelt_out(&request.constraints);
        let Constraints { exclude_routers, exclude_interfaces, .. } = &mut request.constraints;
        // Other PCEs see the boundary nodes anyway, and must keep off them too.
        let teds = &simulator.knowledge().pces[me.index()].teds;
        let is_inner = |router| teds.iter().all(|ted| ted.boundary_node(router).is_none());
        exclude_routers.retain(|&it| !(added.exclude_routers.contains(&it) && is_inner(it)));
        exclude_interfaces.retain(|it| !added.exclude_interfaces.contains(it));
        Some(request)
    }

    fn expire_keys(&self, now: Duration) {
        self.keys.values().for_each(|store| store.advance_to(now));
    }

    fn answered(&self, about: About, outcome: net::Outcome) {
        let is_printed = self.options.prints_in_full && self.process.is_none();
        match (about, outcome) {
            (About::Request(id), Err(why)) => {
                self.note(format!("request {} is not computed: {why}", id.0))
            }
            (About::Update(title) | About::Lost(title), Err(reason)) => {
                (self.log)(Entry::Lost { title, reason })
            }
            (About::Request(_), Ok(_)) if is_printed => {}
            (_, Ok(None)) => {}
            (_, Ok(Some((asked, verdict)))) => {
                (self.log)(Entry::Answered { served: self, about, asked, verdict: &verdict })
            }
        }
    }

    fn set_lsp(&self, id: Option<LspId>, lsp: Option<Lsp>) -> LspId {
        let mut simulator = self.simulator_mut();
        let id = id.unwrap_or_else(|| simulator.new_lsp_id());
        // Bandwidth that is given back costs a domain its kept paths, even if it is taken again.
        if simulator.network().ledger.get(id) != lsp.as_ref() {
            simulator.set_lsp(id, lsp);
        }
        id
    }

    fn shed_background(&self, arc: ArcId, bandwidth: Bandwidth) {
        self.simulator_mut().shed_background(arc, bandwidth);
    }

    fn release_saved(&self, title: &str) -> bool {
        self.saved.get(title).is_some_and(|&id| self.simulator_mut().set_lsp(id, None).is_some())
    }

    fn save(&self, snapshot: Snapshot) {
        (self.log)(Entry::Save(Box::new(snapshot), Arc::clone(&self.listings)));
    }

    fn note(&self, text: String) {
        (self.log)(Entry::Note(text));
    }
}

impl Runs<PceJob> for Served {
    fn run(&self, task: &mut Task<PceJob>) {
        let Speaker::Pce(me) = self.me() else { return task.job.abandon() };
        let simulator = self.simulator();
        let (known, hidden) = (&simulator.knowledge().pces[me.index()], self.keys.get(&me));
        Pce::run(task, known, self.directory(), &mut hidden.cloned().unwrap_or_default());
    }
}

impl Runs<ParentJob> for Served {
    fn run(&self, task: &mut Task<ParentJob>) {
        let simulator = self.simulator();
        Parent::run(
            task,
            &simulator.network().parent,
            &simulator.knowledge().map,
            self.directory(),
        );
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
