//! One LSP as its router has reported it. Which links it holds is for the ledger alone to say.

use std::net::IpAddr;
use std::sync::Arc;

use super::group::Membership;
use super::report::{LspFlags, Report, SrpId};
use crate::model::{ArcId, Bandwidth, Extent, Followed, Lsp, LspId, LspPath, Micros, Network};
use crate::net::limits;
use crate::net::question::Demand;
use crate::net::service::{Service, View};
use crate::pcep::RpFlag;
use crate::pcep::wire::numbers::{class, lsp, rp_mask, setup};
use crate::pcep::wire::{Body, Element, Object, SidField, Subobject, Tlv};

/// How long the same update waits before it is sent again. That doubles each time, up to the second.
const PAUSES: [Micros; 2] = [Micros::from_secs(1), Micros::from_secs(300)];

pub struct Tunnel {
    /// The symbolic path name.
    pub name: String,
    pub head: IpAddr,
    pub tail: IpAddr,
    pub is_sr: bool,
    pub flags: LspFlags,
    /// The request that its attributes amount to.
    pub demand: Arc<Demand>,
    /// The newest comes last. There are two during make-before-break (RFC 8231 section 6.2).
    instances: Vec<Instance>,
    /// The update that the router has yet to answer.
    pub pending: Option<Pending>,
    /// The last update, whether or not it has been answered.
    pub told: Option<Told>,
    pub membership: Option<Membership>,
    /// Its entry in the ledger, from when it is first booked.
    pub entry: Option<LspId>,
    /// Whether its reported path is known to be unusable. That path then holds nothing.
    pub is_broken: bool,
    /// Whether the console has said that it has no path.
    pub is_lost: bool,
    /// Counts the reports that have changed it, so that an answer for an older state is not used.
    pub revision: u32,
}

struct Instance {
    /// RSVP-TE's number for it, or 0 until it is signalled.
    lsp_id: u16,
    intended: Vec<Subobject>,
    recorded: Vec<Subobject>,
    flags: LspFlags,
    /// It is down with an error, and the router will not try it again unless it is told to.
    has_failed: bool,
    signalled: Option<Bandwidth>,
}

pub struct Pending {
    pub srp: SrpId,
    pub hops: Vec<Subobject>,
}

pub struct Told {
    pub hops: Vec<Subobject>,
    bandwidth: Bandwidth,
    at: Micros,
    pause: Micros,
    /// Whether the router has answered it without an error.
    pub is_taken: bool,
}

impl Told {
    pub fn end_pause(&mut self) {
        self.pause = Micros::ZERO;
    }
}

impl Instance {
    fn hops(&self) -> &[Subobject] {
        if self.recorded.is_empty() { &self.intended } else { &self.recorded }
    }

    fn route(&self) -> (u16, &[Subobject], &[Subobject]) {
        (self.lsp_id, &self.intended, &self.recorded)
    }
}

/// `arcs` as the ledger takes them; `None` if there are none.
pub fn ledger_path(network: &Network, arcs: Vec<ArcId>) -> Option<LspPath> {
    Some(LspPath { start: network.ends(*arcs.first()?).0, arcs })
}

impl Tunnel {
    /// One that [`Self::take`] has yet to tell of its first report.
    pub fn new(name: String, (head, tail): (IpAddr, IpAddr), is_sr: bool) -> Self {
        Self {
            name,
            head,
            tail,
            is_sr,
            flags: LspFlags::default(),
            demand: Arc::new(Demand::new(Vec::new(), None)),
            instances: Vec::new(),
            pending: None,
            told: None,
            membership: None,
            entry: None,
            is_broken: false,
            is_lost: false,
            revision: 0,
        }
    }

    /// Takes a report that does not remove it. Says whether that has changed its path or what it asks.
    pub fn take(&mut self, report: Report, service: &dyn Service, msd: Option<u32>) -> bool {
        let Report { flags, intended, mut recorded, attributes, signalled, error, .. } = report;
        let mut has_changed = flags.has(lsp::DELEGATE) != self.is_delegated();
        self.flags = flags;
        // The attributes are optional (section 6.1), and a router may leave them out of bad news.
        if !(attributes.is_empty() && flags.is_down()) || self.instances.is_empty() {
            let demand = self.demand_with(attributes, service, msd);
            has_changed |= demand.objects != self.demand.objects;
            self.demand = Arc::new(demand);
        }
        // An RRO may name interfaces whose addresses the topology does not state.
        let is_broken = |hops: &[Subobject]| {
            service.view().follow(self.head, self.tail, hops).extent == Extent::Broken
        };
        if !recorded.is_empty() && is_broken(&recorded) && !is_broken(&intended) {
            recorded.clear();
        }
        let lsp_id =
            report.identifiers.map(|it| it.lsp_id).or(self.instances.last().map(|it| it.lsp_id));
        let (lsp_id, has_failed) = (lsp_id.unwrap_or_default(), error.is_some() && flags.is_down());
        self.told.iter_mut().for_each(|told| told.is_taken &= error.is_none());
        has_changed |=
            self.record(Instance { lsp_id, intended, recorded, flags, has_failed, signalled });
        self.revision = self.revision.wrapping_add(has_changed.into());
        has_changed
    }

    fn demand_with(
        &self,
        mut attributes: Vec<Object>,
        service: &dyn Service,
        msd: Option<u32>,
    ) -> Demand {
        // A report cannot say whether the router takes loose hops, and RSVP-TE's routers do.
        let loose = rp_mask(RpFlag::Loose, service.profile().code_points);
        let setup_type = Vec::from_iter(self.is_sr.then_some(Tlv::PathSetupType(setup::SR)));
        let rp = Body::Rp { flags: loose, id: 0 }.required().with_tlvs(setup_type);
        let ends = Body::EndPoints { source: self.head, destination: self.tail }.required();
        attributes.retain(|it| it.class() != class::END_POINTS);
        attributes.splice(..0, [rp, ends]);
        Demand::new(attributes, msd)
    }

    /// Says whether `instance` is news that may call for an update.
    fn record(&mut self, instance: Instance) -> bool {
        if let Some(known) = self.instances.iter_mut().find(|it| it.route() == instance.route()) {
            let old = std::mem::replace(known, instance);
            return (old.has_failed, old.signalled) != (known.has_failed, known.signalled);
        }
        self.is_broken = false;
        // Labels are swapped at once, so only RSVP-TE has an old path beside the new.
        self.instances
            .retain(|it| !self.is_sr && it.lsp_id != 0 && !it.has_failed && !it.hops().is_empty());
        match self.instances.iter_mut().find(|it| it.lsp_id == instance.lsp_id) {
            Some(known) => *known = instance,
            None => self.instances.push(instance),
        }
        self.instances.drain(..self.instances.len().saturating_sub(limits::INSTANCES));
        true
    }

    /// The newest instance that is not down, or else the newest that has not failed.
    fn current(&self) -> Option<&Instance> {
        let usable = self.instances.iter().filter(|it| !it.has_failed);
        usable.max_by_key(|it| !it.flags.is_down())
    }

    /// Takes a report with the R flag, and says whether anything is left (RFC 8231 section 7.3).
    pub fn survives(&mut self, removal: &Report) -> bool {
        let is_known = |id| id != 0 || self.instances.iter().any(|it| it.lsp_id == 0);
        let named = removal.identifiers.filter(|it| !it.sender.is_unspecified() && !self.is_sr);
        let one = named.map(|it| it.lsp_id).filter(|&id| is_known(id));
        self.instances.retain(|it| one.is_some_and(|one| ![one, 0].contains(&it.lsp_id)));
        self.revision = self.revision.wrapping_add(1);
        !self.instances.is_empty()
    }

    /// Ends its delegation, and says whether it had one.
    pub fn revoke(&mut self) -> bool {
        let was_delegated = self.is_delegated();
        if was_delegated {
            self.flags.0 &= !(lsp::DELEGATE as u16);
            (self.pending, self.is_broken) = (None, false);
        }
        was_delegated
    }

    /// When it may be sent `hops`, if that was its last update too. A router that cannot set up a
    /// path would otherwise be told to as fast as it can fail.
    pub fn quiet_until(&self, hops: &[Subobject]) -> Option<Micros> {
        let told = self.told.as_ref().filter(|it| it.hops == hops && it.bandwidth == self.wanted());
        told.map(|it| it.at + it.pause)
    }

    pub fn tell(&mut self, hops: Vec<Subobject>, at: Micros) {
        let repeated = self.quiet_until(&hops).zip(self.told.as_ref());
        let longer = repeated.filter(|(until, it)| at < *until + it.pause).map(|(_, it)| it.pause);
        let pause = longer.map_or(PAUSES[0], |pause| (pause + pause).min(PAUSES[1]));
        self.told = Some(Told { hops, bandwidth: self.wanted(), at, pause, is_taken: false });
    }

    pub fn is_delegated(&self) -> bool {
        self.flags.has(lsp::DELEGATE)
    }

    pub fn wanted(&self) -> Bandwidth {
        self.demand.bandwidth(false).unwrap_or_default()
    }

    /// Whether the router waits to be told to signal another bandwidth. It may round what it is told.
    pub fn is_to_be_resized(&self) -> bool {
        let (signalled, wanted) = (self.current().and_then(|it| it.signalled), self.wanted());
        self.pending.is_none()
            && signalled.is_some_and(|it| it != wanted)
            && !self.told.as_ref().is_some_and(|it| it.is_taken && it.bandwidth == wanted)
    }

    /// The path that it has or is about to have; `None` if it has none.
    pub fn path(&self, view: &dyn View) -> Option<Followed> {
        let pending = self.pending.as_ref().map(|it| &it.hops[..]);
        let hops = pending.or(self.current().map(Instance::hops)).filter(|it| !it.is_empty())?;
        Some(view.follow(self.head, self.tail, hops))
    }

    /// Whether it has been given `hops` already. Routers leave out their own hop, and add NAIs.
    pub fn has_route(&self, hops: &[Subobject]) -> bool {
        let gist = |hops: &[Subobject]| -> Vec<_> {
            let onward = hops.iter().filter(|it| it.element.host_address() != Some(self.head));
            let bare = |it: &Subobject| match it
                .element
                .sr_hop()
                .and_then(|hop| hop.sid)
                .and_then(SidField::label)
            {
                Some(label) => Ok(label),
                None => Err(Element::clone(&it.element)),
            };
            onward.map(bare).collect()
        };
        let pending = self.pending.as_ref().map(|it| &it.hops);
        pending.or(self.current().map(|it| &it.intended)).is_some_and(|own| gist(own) == gist(hops))
    }

    /// What it holds. The old path keeps its bandwidth until the router has left it, and the two
    /// share it where they meet (RFC 3209 section 2.5).
    pub fn holding(&self, view: &dyn View) -> Lsp {
        let holds = |it: &&Instance| {
            !self.is_broken && !it.has_failed && (self.is_delegated() || !it.flags.is_down())
        };
        let reported = self.instances.iter().filter(holds);
        let sizes = reported.clone().map(|it| it.signalled.unwrap_or(self.wanted()));
        let held = sizes.max().unwrap_or(self.wanted());
        let routes = reported
            .map(Instance::hops)
            .chain(self.pending.as_ref().map(|it| &it.hops[..]))
            .filter(|it| !it.is_empty());
        let path = |hops| ledger_path(view.network(), view.follow(self.head, self.tail, hops).arcs);
        let bandwidth = if self.pending.is_some() { held.max(self.wanted()) } else { held };
        Lsp { bandwidth, bidirectional: false, paths: routes.filter_map(path).collect() }
    }

    /// Brings the ledger up to date.
    pub fn book(&mut self, service: &dyn Service) {
        let lsp = self.holding(&*service.view());
        self.entry = Some(service.set_lsp(self.entry, Some(lsp)));
    }

    /// Whether the routers count its bandwidth themselves, and so advertise less.
    pub fn is_advertised(&self) -> bool {
        !self.is_sr && self.instances.iter().any(|it| it.flags.is_signalled())
    }

    /// What the console and a saved plan call it.
    pub fn title(&self, view: &dyn View) -> String {
        match view.node(self.head) {
            Some(head) => format!("{}/{}", view.network().node(head).name, self.name),
            None => format!("{}/{}", self.head, self.name),
        }
    }
}
