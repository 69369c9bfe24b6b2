//! A link as a traffic engineering database holds it, and the constraints that accept or refuse it.

use std::sync::Arc;

use ipnet::IpNet;

use super::{
    Bandwidth, Constraint, DomainId, Interface, LinkRules, Metric, RouteHop, Router, RouterId, Sid,
    Srlg, Te, Way, sorted_set,
};

/// One direction of a link.
#[derive(Debug, Clone)]
pub struct TeLink {
    /// The interfaces at which it starts and ends.
    pub local: Interface,
    pub remote: Interface,
    pub te: Te,
    /// If it crosses a LAN: the interfaces of all the LAN's members, in ascending order.
    pub lan: Option<Arc<Vec<Interface>>>,
    /// Whether no other link joins the same two routers.
    pub is_only_link: bool,
    /// Whether the router at its start has set the overload bit.
    pub leaves_overloaded_router: bool,
    /// The adjacency SID that this router gives it.
    pub adj_sid: Sid,
}

impl TeLink {
    /// What both directions of a link have in common, and all the ways across one LAN.
    pub fn identity(&self) -> Interface {
        self.lan.as_ref().map_or(self.local.min(self.remote), |members| members[0])
    }

    /// The hop over this link to `router`, for a path that minimises `metric`.
    pub fn hop(&self, router: RouterId, metric: Metric) -> RouteHop {
        RouteHop {
            way: Way::Link(self.remote),
            router: Some(router),
            metrics: Some(self.te.metrics(metric)),
            is_only_link: self.is_only_link,
            sid: None,
        }
    }
}

/// What the LSPA, BANDWIDTH, XRO and RRO objects of a request say. Every list is sorted.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Constraints {
    pub bandwidth: Bandwidth,
    pub rules: LinkRules,
    pub exclude_routers: Vec<RouterId>,
    /// A link is excluded if either of its ends is.
    pub exclude_interfaces: Vec<Interface>,
    /// A link is excluded toward these, and usable the other way.
    pub exclude_arrivals: Vec<Interface>,
    /// No search reads these. A running PCE adds what it knows of each to the other lists.
    pub exclude_sets: Vec<ExcludedSet>,
    pub exclude_srlgs: Vec<Srlg>,
    /// Their links are not used, nor the routers that lie in no other domain.
    pub exclude_domains: Vec<DomainId>,
    /// Bandwidth, colours and SRLGs must hold in both directions.
    pub bidirectional: bool,
    pub reoptimize: Option<RecordedRoute>,
}

/// What one subobject of an XRO stands for, where only a topology can tell (RFC 5521 section 2.1.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ExcludedSet {
    /// The routers that have an address in this prefix, if only on an interface.
    Routers(IpNet),
    Interfaces(IpNet),
    /// The SRLGs of the interfaces in this prefix, and of the routers whose ids are in it.
    SrlgsIn(IpNet),
    /// Those of an unnumbered interface.
    SrlgsOf(Interface),
}

/// The present path of an LSP, whose bandwidth counts as free (RFC 5441 section 11).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RecordedRoute {
    pub head_end: Option<RouterId>,
    /// The interface at which each link ends. Across a LAN, the one at which it starts comes first.
    pub interfaces: Vec<Interface>,
    pub bandwidth: Bandwidth,
}

/// Why the constraints refuse a link.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rejection {
    /// It has only this much.
    Bandwidth(Bandwidth),
    /// It breaks this one of the [`LinkRules`].
    Rule(Constraint),
    ExcludedLink,
    ExcludedSrlg,
    ExcludedNode,
    ExcludedDomain,
    /// A bidirectional LSP cannot use it, for want of a usable way back.
    NoReverse,
}

impl Constraints {
    /// Adds the exclusions of `more`, and sorts every list.
    pub fn add_exclusions(&mut self, more: &Self) {
        fn merge<T: Ord + Copy>(list: &mut Vec<T>, more: &[T]) {
            list.extend(more);
            *list = sorted_set(std::mem::take(list));
        }
        merge(&mut self.exclude_routers, &more.exclude_routers);
        merge(&mut self.exclude_interfaces, &more.exclude_interfaces);
        merge(&mut self.exclude_arrivals, &more.exclude_arrivals);
        merge(&mut self.exclude_sets, &more.exclude_sets);
        merge(&mut self.exclude_srlgs, &more.exclude_srlgs);
        merge(&mut self.exclude_domains, &more.exclude_domains);
    }

    /// Judges one direction of a link by its own attributes, leaving its routers aside. Inside a
    /// domain the searches reach the same verdict by index, so a new test belongs in [`LinkRules`].
    pub fn check_link(&self, link: &TeLink) -> Result<(), Rejection> {
        let is_excluded = |interface| self.exclude_interfaces.binary_search(interface).is_ok();
        let available = self.available_on(link);
        if available < self.bandwidth {
            Err(Rejection::Bandwidth(available))
        } else if let Some(rule) = self.rules.broken_by(&link.te) {
            Err(Rejection::Rule(rule))
        } else if is_excluded(&link.local)
            || is_excluded(&link.remote)
            || self.exclude_arrivals.binary_search(&link.remote).is_ok()
        {
            Err(Rejection::ExcludedLink)
        } else if link.te.srlgs().iter().any(|it| self.exclude_srlgs.binary_search(it).is_ok()) {
            Err(Rejection::ExcludedSrlg)
        } else {
            Ok(())
        }
    }

    /// What is unreserved on `link`, and what the LSP being reoptimized holds there.
    pub fn available_on(&self, link: &TeLink) -> Bandwidth {
        match &self.reoptimize {
            Some(lsp) if lsp.uses(link, self.bidirectional) => {
                Bandwidth(link.te.bandwidth.0.saturating_add(lsp.bandwidth.0))
            }
            _ => link.te.bandwidth,
        }
    }

    pub fn check_router(&self, router: &Router) -> Result<(), Rejection> {
        if self.excludes_router(router.id) {
            Err(Rejection::ExcludedNode)
        } else if !router.domains.iter().any(|&domain| self.allows_domain(domain)) {
            Err(Rejection::ExcludedDomain)
        } else {
            Ok(())
        }
    }

    pub fn allows(&self, router: &Router) -> bool {
        self.check_router(router).is_ok()
    }

    pub fn allows_domain(&self, domain: DomainId) -> bool {
        self.exclude_domains.binary_search(&domain).is_err()
    }

    pub fn excludes_router(&self, router: RouterId) -> bool {
        self.exclude_routers.binary_search(&router).is_ok()
    }
}

impl RecordedRoute {
    /// Whether the LSP holds bandwidth on `link`.
    fn uses(&self, link: &TeLink, is_bidirectional: bool) -> bool {
        if is_bidirectional && self.interfaces.contains(&link.local) {
            return true;
        }
        match &link.lan {
            None => self.interfaces.contains(&link.remote),
            // A member's bandwidth toward a LAN is the same whichever member it sends to.
            Some(members) => self
                .interfaces
                .windows(2)
                .any(|hop| hop[0] == link.local && members.binary_search(&hop[1]).is_ok()),
        }
    }
}
