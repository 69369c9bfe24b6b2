//! One LSP as its router has reported it. Which links it holds is for the ledger alone to say.

use std::net::IpAddr;
use std::sync::Arc;

use super::group::Membership;
use super::report::{LspFlags, Report, SrpId};
use crate::model::{ArcId, Bandwidth, Followed, Lsp, LspId, LspPath, Network};
use crate::net::limits;
use crate::net::question::Demand;
use crate::net::service::{Service, View};
use crate::pcep::RpFlag;
use crate::pcep::wire::numbers::{class, lsp, rp_mask, setup};
use crate::pcep::wire::{Body, Element, SidField, Subobject, Tlv};

pub struct Tunnel {
    /// The symbolic path name.
    pub name: String,
    pub head: IpAddr,
    pub tail: IpAddr,
    pub is_sr: bool,
    pub flags: LspFlags,
    /// The request that its attributes amount to.
    pub demand: Arc<Demand>,
    signalled: Option<Bandwidth>,
    /// The newest comes last. There are two during make-before-break (RFC 8231 section 6.2).
    instances: Vec<Instance>,
    /// The update that the router has yet to answer.
    pub pending: Option<Pending>,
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

#[derive(PartialEq)]
struct Instance {
    /// RSVP-TE's number for it.
    lsp_id: u16,
    intended: Vec<Subobject>,
    recorded: Vec<Subobject>,
}

pub struct Pending {
    pub srp: SrpId,
    pub hops: Vec<Subobject>,
}

impl Instance {
    fn hops(&self) -> &[Subobject] {
        if self.recorded.is_empty() { &self.intended } else { &self.recorded }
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
            signalled: None,
            instances: Vec::new(),
            pending: None,
            membership: None,
            entry: None,
            is_broken: false,
            is_lost: false,
            revision: 0,
        }
    }

    /// Takes a report that does not remove it. Says whether that has changed its path or what it asks.
    pub fn take(&mut self, report: Report, service: &dyn Service, msd: Option<u32>) -> bool {
        let Report { flags, intended, recorded, mut attributes, signalled, .. } = report;
        // A report cannot say whether the router takes loose hops, and RSVP-TE's routers do.
        let loose = rp_mask(RpFlag::Loose, service.profile().code_points);
        let setup_type = Vec::from_iter(self.is_sr.then_some(Tlv::PathSetupType(setup::SR)));
        let rp = Body::Rp { flags: loose, id: 0 }.required().with_tlvs(setup_type);
        attributes.retain(|it| it.class() != class::END_POINTS);
        attributes.splice(
            ..0,
            [rp, Body::EndPoints { source: self.head, destination: self.tail }.required()],
        );
        let demand = Demand::new(attributes, msd);
        let mut has_changed = demand.objects != self.demand.objects
            || flags.has(lsp::DELEGATE) != self.is_delegated()
            || signalled != self.signalled;
        (self.flags, self.signalled, self.demand) = (flags, signalled, Arc::new(demand));

        let lsp_id =
            report.identifiers.map(|it| it.lsp_id).or(self.instances.last().map(|it| it.lsp_id));
        let instance = Instance { lsp_id: lsp_id.unwrap_or_default(), intended, recorded };
        if !self.instances.contains(&instance) {
            (has_changed, self.is_broken) = (true, false);
            // Labels are swapped at once, so only RSVP-TE has an old path beside the new.
            self.instances.retain(|it| !self.is_sr && !it.hops().is_empty());
            match self.instances.iter_mut().find(|it| it.lsp_id == instance.lsp_id) {
                Some(known) => *known = instance,
                None => self.instances.push(instance),
            }
            self.instances.drain(..self.instances.len().saturating_sub(limits::INSTANCES));
        }
        self.revision = self.revision.wrapping_add(has_changed.into());
        has_changed
    }

    /// Takes a report with the R flag, and says whether anything is left (RFC 8231 section 7.3).
    pub fn survives(&mut self, removal: &Report) -> bool {
        let one = removal.identifiers.filter(|it| !it.sender.is_unspecified() && it.lsp_id != 0);
        self.instances
            .retain(|it| one.is_some_and(|one| one.lsp_id != it.lsp_id && it.lsp_id != 0));
        !self.instances.is_empty()
    }

    pub fn is_delegated(&self) -> bool {
        self.flags.has(lsp::DELEGATE)
    }

    pub fn wanted(&self) -> Bandwidth {
        self.demand.bandwidth(false).unwrap_or_default()
    }

    /// Whether the router waits to be told to signal another bandwidth.
    pub fn is_to_be_resized(&self) -> bool {
        self.pending.is_none() && self.signalled.is_some_and(|it| it != self.wanted())
    }

    /// The path that it has or is about to have; `None` if it has none.
    pub fn path(&self, view: &dyn View) -> Option<Followed> {
        let pending = self.pending.as_ref().map(|it| &it.hops[..]);
        let hops =
            pending.or(self.instances.last().map(Instance::hops)).filter(|it| !it.is_empty())?;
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
        pending
            .or(self.instances.last().map(|it| &it.intended))
            .is_some_and(|own| gist(own) == gist(hops))
    }

    /// What it holds. The old path keeps its bandwidth until the router has left it, and the two
    /// share it where they meet (RFC 3209 section 2.5).
    pub fn holding(&self, view: &dyn View) -> Lsp {
        let is_held = !self.is_broken && (self.is_delegated() || !self.flags.is_down());
        let reported = self.instances.iter().filter(|_| is_held).map(Instance::hops);
        let routes = reported
            .chain(self.pending.as_ref().map(|it| &it.hops[..]))
            .filter(|it| !it.is_empty());
        let path = |hops| ledger_path(view.network(), view.follow(self.head, self.tail, hops).arcs);
        let held = self.signalled.unwrap_or(self.wanted());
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
        !self.is_sr && self.flags.is_signalled()
    }

    /// What the console and a saved plan call it.
    pub fn title(&self, view: &dyn View) -> String {
        match view.node(self.head) {
            Some(head) => format!("{}/{}", view.network().node(head).name, self.name),
            None => format!("{}/{}", self.head, self.name),
        }
    }
}
