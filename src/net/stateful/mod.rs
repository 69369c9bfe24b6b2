//! A stateful PCE (RFC 8231): the LSPs that routers report, and the updates of those that they delegate.
//!
//! This file has the routers, the timers and a new reading of the file. `reports.rs` takes what
//! routers say, and `placing.rs` decides what they are told. Whatever may change the ledger of the
//! service in use must be called while no search runs, which the host sees to.

mod background;
mod group;
mod holds;
mod placing;
mod queue;
mod report;
mod reports;
mod tunnel;

use std::collections::{BTreeMap, VecDeque};
use std::net::IpAddr;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use holds::have_room;
pub use queue::Placing;
pub use report::delegates;

use super::question::Answer;
use super::service::{ReadRequest, Service, Snapshot, View};
use crate::model::{Extent, Followed, Lsp, Micros, RouterId, Speaker};
use crate::pce::node::{ConnectionId, NEVER};
use crate::pcep::wire::Pdu;
use background::Background;
use group::GroupId;
use holds::Holds;
use queue::{Key, Need, Queue};
use report::{PlspId, SrpId};
use tunnel::{Told, Tunnel, ledger_path};

/// How long changes gather before they are saved, and before LSPs without a path try again.
const SETTLING: Micros = Micros::from_secs(1);

#[derive(Debug, Clone, Copy)]
pub struct StatefulOptions {
    /// How long a path that has been given holds its bandwidth unless the router reports it.
    pub hold_time: Micros,
    /// How long the LSPs of a lost session are kept.
    pub state_timeout: Micros,
    /// Of one router.
    pub most_lsps: usize,
    pub reoptimize_interval: Option<Micros>,
    /// Whether the service wants a [`Snapshot`] after each change.
    pub saves: bool,
}

/// What the host is to do, in order.
pub enum Order {
    Send(ConnectionId, Pdu),
    /// End the session, for this reason.
    Expel(ConnectionId, String),
}

pub struct Lsps {
    options: StatefulOptions,
    routers: BTreeMap<ConnectionId, Router>,
    groups: FxHashMap<GroupId, Vec<Key>>,
    holds: Holds,
    background: Background,
    /// The routers that have synchronized, and so have taken their share of the background load.
    known: FxHashSet<IpAddr>,
    queue: Queue,
    /// The updates that have been sent, by when they are given up.
    updates: VecDeque<(Micros, Key, SrpId)>,
    /// How often all LSPs have been computed again, and when that is next due.
    reviews: u64,
    review_at: Micros,
    /// When the LSPs without a path try again.
    retry_at: Micros,
    save_at: Micros,
    /// No timer expires before this.
    wakes_at: Micros,
    /// Counts the changes to the ledger.
    pub version: u64,
    pub now: Micros,
    pub orders: Vec<Order>,
}

/// A PCC that has the stateful capability.
struct Router {
    address: IpAddr,
    msd: Option<u32>,
    /// The U flag of its Open.
    takes_updates: bool,
    phase: Phase,
    tunnels: BTreeMap<PlspId, Tunnel>,
    /// The names of LSPs whose last path has been removed. A later path need not repeat the name.
    former: BTreeMap<PlspId, String>,
    last_srp: SrpId,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// Its LSPs are not booked yet, so a session that ends now leaves nothing (section 5.6).
    Synchronizing,
    Up,
    /// Its session is over, and its LSPs are kept until then. So many reviews had begun by its end.
    Away {
        until: Micros,
        reviews: u64,
    },
}

/// The routers that `path` passes, which is what one reading of the file can tell the next of it.
fn routers_on(view: &dyn View, path: &Followed) -> Vec<RouterId> {
    let network = view.network();
    path.arcs.iter().map(|&arc| network.node(network.ends(arc).1).router_id.into()).collect()
}

impl Lsps {
    pub fn new(service: &dyn Service, options: StatefulOptions) -> Self {
        Self {
            options,
            routers: BTreeMap::new(),
            groups: FxHashMap::default(),
            holds: Holds::default(),
            background: Background::of(service),
            known: FxHashSet::default(),
            queue: Queue::default(),
            updates: VecDeque::new(),
            reviews: 0,
            review_at: options.reoptimize_interval.unwrap_or(NEVER),
            retry_at: NEVER,
            save_at: Micros::ZERO,
            wakes_at: Micros::ZERO,
            version: 0,
            now: Micros::ZERO,
            orders: Vec::new(),
        }
    }

    /// Both Opens of a session have had the stateful capability.
    pub fn on_opened(
        &mut self,
        session: ConnectionId,
        address: IpAddr,
        msd: Option<u32>,
        takes_updates: bool,
    ) {
        let (phase, (tunnels, former, last_srp)) = (Phase::Synchronizing, Default::default());
        self.routers.insert(
            session,
            Router { address, msd, takes_updates, phase, tunnels, former, last_srp },
        );
    }

    pub fn on_closed(&mut self, service: &dyn Service, session: ConnectionId) {
        let until = self.now + self.options.state_timeout;
        let mut from_here = self.routers.range(session..).map(|(_, router)| router);
        let is_back = from_here.next().is_some_and(|old| {
            from_here.any(|new| new.address == old.address && new.phase == Phase::Up)
        });
        match self.routers.get_mut(&session) {
            Some(router @ Router { phase: Phase::Up, .. })
                if !is_back && !router.tunnels.is_empty() =>
            {
                let (address, time) = (router.address, self.options.state_timeout);
                service.note(format!(
                    "the session with {address} is over; its LSPs are kept for {time}"
                ));
                router.phase = Phase::Away { until, reviews: self.reviews };
                self.wakes_at = self.wakes_at.min(until);
            }
            Some(Router { phase: Phase::Away { .. }, .. }) | None => {}
            Some(_) => self.forget_router(service, session),
        }
    }

    /// Holds the bandwidth of the paths that a router is being given.
    pub fn hold(&mut self, service: &dyn Service, router: IpAddr, answer: &Answer) {
        let until = self.now + self.options.hold_time;
        self.holds.add(service, router, answer, until, self.options.most_lsps);
        (self.version, self.wakes_at) = (self.version + 1, self.wakes_at.min(until));
    }

    /// Moves every LSP into the ledger of `service`, which no search uses yet, and has the delegated
    /// ones computed again. Those whose paths are no longer as under `old` come first.
    pub fn reload(&mut self, old: &dyn Service, service: &dyn Service) {
        let background = Background::of(service);
        let settled = background.carry_over(service, (&self.background, old));
        self.background = background;
        let (old_view, mut broken) = (old.view(), Vec::new());
        for (&session, router) in
            self.routers.iter_mut().filter(|(_, it)| it.phase != Phase::Synchronizing)
        {
            for (&id, tunnel) in &mut router.tunnels {
                let view = service.view();
                let (title, paths) =
                    (tunnel.title(&*view), tunnel.path(&*old_view).zip(tunnel.path(&*view)));
                let has_broken = paths.is_some_and(|(before, after)| {
                    after.extent == Extent::Broken
                        || routers_on(&*old_view, &before) != routers_on(&*view, &after)
                });
                drop(view);
                if !service.release_saved(&title) {
                    self.background.absorb(service, tunnel, &settled);
                }
                if has_broken && tunnel.is_delegated() && router.phase == Phase::Up {
                    (tunnel.is_broken, tunnel.pending) = (true, None);
                    broken.push((session, id));
                } else if has_broken && !tunnel.is_delegated() {
                    service.note(format!(
                        "the path of {title} has changed or is broken, and it is not delegated"
                    ));
                }
                tunnel.entry = None;
                tunnel.told.iter_mut().for_each(Told::end_pause);
                tunnel.book(service);
            }
        }
        self.holds.book_again(service);
        self.note_change();
        if service.identity().me == Speaker::Flat {
            broken.into_iter().for_each(|key| self.queue.add(key, Need::Repair));
            self.review();
        } else {
            // The other PCEs may have been told to read their files at the same moment.
            self.review_at = self.now + SETTLING;
            self.wakes_at = self.wakes_at.min(self.review_at);
        }
    }

    pub fn next_expiry(&self) -> Micros {
        self.wakes_at
    }

    /// Keeps [`Self::next_expiry`] from asking again for a call of [`Self::expire`] that is on its way.
    pub fn snooze(&mut self) {
        self.wakes_at = NEVER;
    }

    pub fn expire(&mut self, service: &dyn Service) {
        let now = self.now;
        if self.holds.expire(service, now) {
            self.note_change();
        }
        while let Some((_, key, srp)) = self.updates.pop_front_if(|(until, ..)| *until <= now) {
            self.give_up_update(service, key, srp, "it has not answered");
        }
        let until = |router: &Router| {
            if let Phase::Away { until, .. } = router.phase { until } else { NEVER }
        };
        for session in Vec::from_iter(
            self.routers.iter().filter(|(_, it)| until(it) <= now).map(|(&it, _)| it),
        ) {
            service.note(format!(
                "{} has not come back, so its LSPs are forgotten",
                self.routers[&session].address
            ));
            self.forget_router(service, session);
        }
        if self.review_at <= now {
            self.review();
        }
        if self.retry_at <= now {
            self.retry_at = NEVER;
            self.queue.retry();
        }
        if self.save_at <= now {
            self.save(service);
        }
        let timers = [self.review_at, self.retry_at, self.save_at]
            .into_iter()
            .chain(self.holds.next_expiry());
        let timers = timers
            .chain(self.updates.front().map(|it| it.0))
            .chain(self.routers.values().map(until));
        self.wakes_at = timers.min().unwrap_or(NEVER);
    }

    /// Hands the service what it is to save, if it saves.
    pub fn save(&mut self, service: &dyn Service) {
        self.save_at = NEVER;
        if !self.options.saves {
            return;
        }
        let view = service.view();
        let (mut network, mut lsps) = (view.network().clone(), Vec::new());
        self.holds.entries().for_each(|entry| drop(network.set_lsp(entry, None)));
        let tunnels = self.routers.values().flat_map(|router| router.tunnels.values());
        let booked = tunnels.filter_map(|tunnel| Some((tunnel, tunnel.entry?)));
        let released = Vec::from_iter(booked.map(|(it, id)| (it, id, network.set_lsp(id, None))));
        // A plan has one path for each LSP, and cannot hold a link that is overbooked.
        for (tunnel, entry, held) in released {
            let path = tunnel.path(&*view).filter(|it| it.extent == Extent::Whole);
            let path = path.and_then(|it| ledger_path(&network, it.arcs));
            let lsp = held.filter(|it| !it.paths.is_empty()).zip(path);
            let lsp = lsp.map(|(held, path)| Lsp { paths: vec![path], ..held });
            let lsp = lsp.filter(|it| network.has_room_for(it));
            let entry =
                lsp.is_some().then_some(entry).inspect(|&it| drop(network.set_lsp(it, lsp)));
            let demand = Arc::clone(&tunnel.demand);
            let request: ReadRequest = Box::new(move |service| demand.request(service));
            lsps.push((tunnel.title(&*view), entry, request));
        }
        service.save(Snapshot { network, lsps });
    }

    /// Has every delegated LSP computed again.
    fn review(&mut self) {
        self.reviews += 1;
        self.review_at = self.options.reoptimize_interval.map_or(NEVER, |it| self.now + it);
        self.wakes_at = self.wakes_at.min(self.review_at);
        for (&session, router) in self.routers.iter().filter(|(_, it)| it.phase == Phase::Up) {
            for (&id, tunnel) in router.tunnels.iter().filter(|(_, it)| it.is_delegated()) {
                if tunnel.is_broken {
                    self.queue.add((session, id), Need::Repair);
                }
                self.queue.add((session, id), Need::Review);
            }
        }
    }

    fn tunnel(&self, (session, id): Key) -> Option<&Tunnel> {
        self.routers.get(&session)?.tunnels.get(&id)
    }

    fn tunnel_mut(&mut self, (session, id): Key) -> Option<&mut Tunnel> {
        self.routers.get_mut(&session)?.tunnels.get_mut(&id)
    }

    fn book(&mut self, service: &dyn Service, key: Key) {
        self.tunnel_mut(key).into_iter().for_each(|tunnel| tunnel.book(service));
        self.note_change();
    }

    /// The ledger has changed, which may have made room for an LSP that has no path.
    fn note_change(&mut self) {
        self.version += 1;
        let soon = self.now + SETTLING;
        (self.save_at, self.retry_at) = (self.save_at.min(soon), self.retry_at.min(soon));
        self.wakes_at = self.wakes_at.min(soon);
    }

    /// The update `srp` will not take effect, if it is still the one that the LSP waits for.
    fn give_up_update(&mut self, service: &dyn Service, key: Key, srp: SrpId, why: &str) {
        let Some(tunnel) = self.tunnel_mut(key) else { return };
        if tunnel.pending.take_if(|it| it.srp == srp).is_some() {
            // The router is still on its old path, whatever is wrong with that.
            tunnel.is_broken = false;
            let title = tunnel.title(&*service.view());
            service.note(format!("the router of {title} has not taken its update: {why}"));
            self.queue.strand(key, Need::Repair);
            self.book(service, key);
        }
    }

    fn forget_router(&mut self, service: &dyn Service, session: ConnectionId) {
        let ids = self.routers.get(&session).into_iter().flat_map(|it| it.tunnels.keys());
        Vec::from_iter(ids.copied()).into_iter().for_each(|id| self.forget(service, (session, id)));
        self.routers.remove(&session);
    }

    fn forget(&mut self, service: &dyn Service, key: Key) {
        self.leave_group(key);
        self.queue.forget(key);
        let removed = self.routers.get_mut(&key.0).and_then(|it| it.tunnels.remove(&key.1));
        if let Some(entry) = removed.and_then(|tunnel| tunnel.entry) {
            service.set_lsp(Some(entry), None);
            self.note_change();
        }
    }

    fn leave_group(&mut self, key: Key) {
        let Some(membership) = self.tunnel_mut(key).and_then(|it| it.membership.take()) else {
            return;
        };
        let Some(members) = self.groups.get_mut(&membership.group) else { return };
        members.retain(|&it| it != key);
        if members.is_empty() {
            self.groups.remove(&membership.group);
        }
    }
}
