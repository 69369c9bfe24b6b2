//! FSPC's result path list and candidate node list (its sections 7.2 to 7.5).

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::group::{Group, GroupWriter, Item, Tlvs};
use super::{Codec, Read, Unusable, bits_if, names};
use crate::cspf::{Candidate, CandidateId, CandidateList, Origin};
use crate::model::{DomainId, Metric, Route, RouterId, sorted_set};
use crate::pcep::wire::numbers::{cause, class, node};
use crate::pcep::wire::{Body, Object, OwnList, OwnNumber, Tlv};
use crate::pcep::{ForwardSearch, RequestId, RpFlag, Unavailable};

const MALFORMED: Unusable = Unusable::Malformed("the candidate node list");

/// For each router, its place in the list; `None` if it is listed more than once.
fn places(routers: impl Iterator<Item = RouterId>) -> FxHashMap<RouterId, Option<usize>> {
    let mut places = FxHashMap::default();
    for (place, router) in routers.enumerate() {
        places.entry(router).and_modify(|known| *known = None).or_insert(Some(place));
    }
    places
}

impl Codec<'_> {
    pub(super) fn write_search(&self, out: &mut GroupWriter, search: &ForwardSearch, by: Metric) {
        out.tlvs.extend(search.returns.map(|id| Tlv::Number(OwnNumber::Returns, id.0.into())));
        out.tlvs.extend(names::write_inexact(search.inexact));
        let depth = |depth: u32| Tlv::Number(OwnNumber::DepthNeeded, depth.into());
        out.tlvs.extend(search.too_deep.map(depth));
        let watched: Vec<_> = search.watched.iter().map(|&it| names::router(it).strict()).collect();
        out.tlvs.extend((!watched.is_empty()).then_some(Tlv::List(OwnList::Passed, watched)));
        if let Some(Unavailable { pce, cost, timed_out, domains }) = &search.unavailable {
            out.tlvs.push(Tlv::Number(OwnNumber::Shunned, *cost));
            let cause = Tlv::Number(OwnNumber::Cause, cause::TIMED_OUT.into());
            out.tlvs.extend(timed_out.then_some(cause));
            let origin = [vec![self.write_speaker(*pce)], self.write_domains(domains)].concat();
            out.tlvs.push(Tlv::List(OwnList::Origin, origin));
        }
        let listed = search.list.in_wire_order();
        let places = places(listed.iter().map(|candidate| candidate.router));
        for candidate in &listed {
            // The ERO is the last link only, but the metrics count from the source (section 7.3).
            let link = Route { total: candidate.metrics, ..candidate.last_link() };
            self.write_route(out, class::ERO, &link, by);
            out.push(self.write_node_flags(candidate, &places));
        }
    }

    /// Section 7.2.
    fn write_node_flags(
        &self,
        candidate: &Candidate,
        places: &FxHashMap<RouterId, Option<usize>>,
    ) -> Object {
        let mut tlvs = Vec::new();
        if let Some((previous, link)) = &candidate.previous {
            tlvs.push(Tlv::PreviousNode(link.start.address()));
            // Under a bound a node is listed once for each way to it that is worth keeping.
            if places[&link.start].is_none() {
                tlvs.push(Tlv::Number(OwnNumber::PreviousEntry, previous.0.into()));
            }
        }
        // A node reached over an inter-domain link does not lie in the domain that added it. That
        // domain then comes last, with the C flag alone.
        let adder = candidate.added_by.domain;
        let is_own = candidate.domains.iter().any(|&(domain, _)| domain == adder);
        for &(id, expanded) in candidate.domains.iter().chain((!is_own).then_some(&(adder, false)))
        {
            let added = id == adder;
            tlvs.extend(self.labels(id).map(|domain| Tlv::NodeDomain { domain, added, expanded }));
        }
        tlvs.push(Tlv::PceId(self.directory.address(candidate.added_by.pce)));
        let flags = bits_if([
            (node::DESTINATION, candidate.is_destination),
            (node::SOURCE, candidate.previous.is_none()),
            (node::ON_TREE, candidate.is_on_tree),
        ]);
        Body::NodeFlags(flags as u16).required().with_tlvs(tlvs)
    }

    /// `nodes` are the objects of each listed node.
    pub(super) fn read_search(
        &self,
        group: &Group,
        nodes: &[&[Item]],
        by: Metric,
    ) -> Read<ForwardSearch> {
        let links: Vec<_> = nodes.iter().map(|it| self.read_route(it, by)).collect::<Read<_>>()?;
        let places = places(links.iter().map(Route::end));
        let read = |(items, link): (&&[Item], _)| self.read_node(items, link, &links, &places);
        let listed = nodes.iter().zip(&links).map(read).collect::<Read<_>>()?;
        let tlvs = group.tlvs;
        let unavailable = match (tlvs.number(OwnNumber::Shunned), tlvs.list(OwnList::Origin)) {
            (Some(cost), Some(origin)) => {
                let (pce, domains) = (self.read_speaker(origin)?, self.read_domains(origin)?);
                let timed_out = tlvs.small_number(OwnNumber::Cause)? == Some(cause::TIMED_OUT);
                Some(Unavailable { pce, cost, timed_out, domains })
            }
            _ => None,
        };
        let is_transfer = self.read_flags(group.flags).has(RpFlag::Transfer);
        let returns = tlvs.small_number(OwnNumber::Returns)?.map(RequestId);
        let watched = tlvs.lists(OwnList::Passed).flatten().map(names::read_router);
        Ok(ForwardSearch {
            list: Arc::new(CandidateList::from_wire_order(listed)),
            returns: is_transfer.then(|| returns.ok_or(MALFORMED)).transpose()?,
            inexact: names::read_inexact(tlvs),
            unavailable,
            too_deep: tlvs.small_number(OwnNumber::DepthNeeded)?,
            watched: sorted_set(watched.collect::<Read<_>>()?),
        })
    }

    fn read_node(
        &self,
        items: &[Item],
        link: &Route,
        all: &[Route],
        places: &FxHashMap<RouterId, Option<usize>>,
    ) -> Read<Candidate> {
        let node_flags = items.iter().find_map(|item| match item.object.body {
            Body::NodeFlags(flags) => Some((u32::from(flags), Tlvs(&item.object.tlvs))),
            _ => None,
        });
        let (flags, tlvs) = node_flags.ok_or(MALFORMED)?;
        let mut previous = None;
        if flags & node::SOURCE == 0 {
            let stated = tlvs.small_number(OwnNumber::PreviousEntry)?.map(|place| place as usize);
            let place = stated.or(places.get(&link.start).copied().flatten()).ok_or(MALFORMED)?;
            // Fewer hops on the way back to the source rule out a cycle.
            let leads_here =
                |it: &&Route| it.end() == link.start && it.total.hops < link.total.hops;
            let before = all.get(place).filter(leads_here).ok_or(MALFORMED)?;
            let link = Route { total: link.total - before.total, ..link.clone() };
            previous = Some((CandidateId::new(place), link.into()));
        }
        let (mut domains, adder) = self.read_node_domains(tlvs)?;
        if domains.len() > 1 {
            domains.pop_if(|(domain, _)| *domain == adder);
        }
        let pce = tlvs.0.iter().find_map(|tlv| match *tlv {
            Tlv::PceId(address) => Some(address),
            _ => None,
        });
        Ok(Candidate {
            router: link.end(),
            metrics: link.total,
            previous,
            added_by: Origin { domain: adder, pce: self.speaker_at(pce.ok_or(MALFORMED)?)? },
            domains: domains.into(),
            is_destination: flags & node::DESTINATION != 0,
            is_on_tree: flags & node::ON_TREE != 0,
        })
    }

    /// The domains of the DOMAIN-ID TLVs with their V flags, and the one with the C flag.
    fn read_node_domains(&self, tlvs: Tlvs) -> Read<(Vec<(DomainId, bool)>, DomainId)> {
        let stated = tlvs.0.iter().filter_map(|tlv| match *tlv {
            Tlv::NodeDomain { domain, added, expanded } => Some((domain, (added, expanded))),
            _ => None,
        });
        let (labels, flags): (Vec<_>, Vec<_>) = stated.unzip();
        let (mut domains, mut adder, mut next) = (Vec::new(), None, 0);
        while let Some(&(added, expanded)) = flags.get(next) {
            let (domain, used) = self.read_domain(&labels[next..])?;
            domains.push((domain, expanded));
            adder = adder.or(added.then_some(domain));
            next += used;
        }
        Ok((domains, adder.ok_or(MALFORMED)?))
    }
}
