//! The TLVs with which H-PCE's parent asks for the ways across a domain, and a child says why there
//! are none.

use super::group::{Tlvs, small};
use super::request::{read_svec_flags, svec_flags};
use super::{Read, Unusable, names};
use crate::cspf::Bottleneck;
use crate::model::{DomainId, RouterId, Shared, sorted_set};
use crate::pcep::wire::{OwnList, OwnNumber, Subobject, Tlv};
use crate::pcep::{AskedTransit, WaysAsked};

const MALFORMED: Unusable = Unusable::Malformed("what the request asks");

fn passed(routers: &[RouterId]) -> Tlv {
    Tlv::List(OwnList::Passed, routers.iter().map(|&it| names::router(it).strict()).collect())
}

fn avoid(resources: &[Shared]) -> Option<Tlv> {
    (!resources.is_empty()).then(|| Tlv::List(OwnList::Avoid, names::shared(resources)))
}

fn read_avoid(list: &[Subobject]) -> Read<Vec<Shared>> {
    list.iter().map(names::read_shared).collect::<Read<_>>().map(sorted_set)
}

/// Each transit begins with its PASSED TLV.
pub fn write_question(tlvs: &mut Vec<Tlv>, asked: &WaysAsked) {
    for transit in &asked.transits {
        tlvs.push(passed(&transit.stops));
        tlvs.extend(
            (transit.path > 0).then(|| Tlv::Number(OwnNumber::OfPath, transit.path.into())),
        );
        tlvs.extend(avoid(&transit.avoid));
    }
    tlvs.push(Tlv::Number(OwnNumber::WayCount, asked.count.into()));
    tlvs.extend(asked.diversity.map(|it| Tlv::Number(OwnNumber::Diversity, svec_flags(it).into())));
}

pub fn read_question(tlvs: Tlvs, domain: DomainId, count: u32) -> Read<WaysAsked> {
    let mut transits = Vec::new();
    for tlv in tlvs.0 {
        match (tlv, transits.last_mut()) {
            (Tlv::List(OwnList::Passed, stops), _) if stops.len() < 2 => return Err(MALFORMED),
            (Tlv::List(OwnList::Passed, stops), _) => {
                let stops = stops.iter().map(names::read_router).collect::<Read<_>>()?;
                transits.push(AskedTransit { stops, avoid: Vec::new(), path: 0 });
            }
            (&Tlv::Number(OwnNumber::OfPath, path), Some(last)) => last.path = small(path)?,
            (Tlv::List(OwnList::Avoid, list), Some(last)) => last.avoid = read_avoid(list)?,
            _ => {}
        }
    }
    if transits.is_empty() || count == 0 || count > 1 && transits.len() > 1 {
        return Err(MALFORMED);
    }
    let diversity = tlvs.small_number(OwnNumber::Diversity)?.map(|it| read_svec_flags(it, 2));
    Ok(WaysAsked { domain, transits, count, diversity })
}

pub fn write_bottleneck(tlvs: &mut Vec<Tlv>, bottleneck: &Bottleneck) {
    tlvs.push(Tlv::Number(OwnNumber::Capacity, bottleneck.capacity.into()));
    tlvs.push(passed(&bottleneck.behind));
    tlvs.extend(avoid(&bottleneck.avoid));
}

pub fn read_bottleneck(tlvs: Tlvs) -> Read<Option<Bottleneck>> {
    let Some(capacity) = tlvs.small_number(OwnNumber::Capacity)? else { return Ok(None) };
    let behind = tlvs.lists(OwnList::Passed).flatten().map(names::read_router);
    Ok(Some(Bottleneck {
        capacity,
        behind: sorted_set(behind.collect::<Read<_>>()?),
        avoid: read_avoid(tlvs.list(OwnList::Avoid).unwrap_or_default())?,
    }))
}
