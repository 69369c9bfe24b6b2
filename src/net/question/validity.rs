//! The faults in a router's messages for which an RFC names an error.

use super::answer::Rejection;
use super::asked::Asking;
use crate::model::CodePoints;
use crate::pcep::codec::{Unusable, whole_bandwidth};
use crate::pcep::wire::numbers::{self, class, metric, setup, sr_capability};
use crate::pcep::wire::{Body, Element, Object, SidField, Subobject, Tlv};
use crate::pcep::{ErrorCode, RpFlag};

/// The flag of an SR subobject that says that it has no SID, and that for no NAI.
const NEITHER_SID_NOR_NAI: u8 = 0x0c;

/// The MSD among the TLVs of a client's Open, unless it has no limit (RFC 8664 section 5.1).
pub fn sr_capability(open: &[Tlv]) -> Result<Option<u32>, Rejection> {
    let listed = open.iter().find_map(|tlv| match tlv {
        Tlv::PathSetupCapability { types, sub_tlvs } => {
            Some((types.contains(&setup::SR), sub_tlvs))
        }
        _ => None,
    });
    let stated = |tlvs: &[Tlv]| {
        tlvs.iter().find_map(|tlv| match *tlv {
            Tlv::SrCapability { flags, msd } => {
                Some((u32::from(flags) & sr_capability::NO_MSD_LIMIT == 0).then_some(msd))
            }
            _ => None,
        })
    };
    // Early routers send the sub-TLV on its own, and mean no limit by an MSD of 0 (appendix A).
    let early = stated(open).map(|msd| msd.filter(|&it| it > 0));
    match listed.map(|(has_sr, sub_tlvs)| has_sr.then(|| stated(sub_tlvs).or(early))) {
        Some(Some(None)) => {
            let reason = "its Open lists segment routing without the SR-PCE-CAPABILITY sub-TLV";
            Err(Rejection::error(ErrorCode::SR_CAPABILITY_MISSING, reason))
        }
        Some(Some(Some(Some(0)))) => {
            Err(Rejection::error(ErrorCode::ZERO_MSD, "its Open states an MSD of 0"))
        }
        Some(Some(Some(msd))) => Ok(msd.map(u32::from)),
        Some(None) | None => Ok(early.flatten().map(u32::from)),
    }
}

/// Checks one `request`, and the `head` of its set.
pub fn check(head: &[Object], request: &[Object], client: Asking) -> Result<(), Rejection> {
    for object in head.iter().chain(request) {
        check_object(object, client)?;
    }
    if !request.iter().any(|it| it.class() == class::END_POINTS)
        && !has_flag(request, RpFlag::PathKey)
    {
        return Err(Unusable::NoEndPoints.into());
    }
    let takes_bandwidth = request.iter().any(|it| {
        matches!(it.body, Body::Bandwidth { bytes_per_second, .. } if whole_bandwidth(bytes_per_second) != Ok(0))
    });
    let recorded = request.iter().find_map(|object| match &object.body {
        Body::Route { class: class::RRO, hops } => Some(hops),
        _ => None,
    });
    match recorded {
        Some(hops) => check_rro(hops),
        None if takes_bandwidth && has_flag(request, RpFlag::Reoptimize) => {
            Err(Rejection::error(ErrorCode::RRO_MISSING, "it has the R flag and no RRO"))
        }
        None => Ok(()),
    }
}

/// For the flags whose bit is IANA's.
pub fn has_flag(request: &[Object], flag: RpFlag) -> bool {
    let mask = numbers::rp_mask(flag, CodePoints::Safe);
    matches!(request[0].body, Body::Rp { flags, .. } if flags & mask != 0)
}

fn check_object(object: &Object, client: Asking) -> Result<(), Rejection> {
    let refuse = |code, reason: String| Err(Rejection::error(code, reason));
    match object.body {
        Body::Rp { .. } | Body::EndPoints { .. } | Body::Leaves { .. } if !object.required => {
            let name = object.name().unwrap_or_default();
            refuse(ErrorCode::P_FLAG_MISSING, format!("its {name} object lacks the P flag"))
        }
        Body::Association { kind, .. }
            if object.required
                && !(client.is_stateful && kind == numbers::DISJOINT_ASSOCIATION) =>
        {
            let reason = format!("associations of type {kind} are not supported on this session");
            refuse(ErrorCode::UNSUPPORTED_ASSOCIATION, reason)
        }
        // RFC 5440 section 7.2. LOAD-BALANCING, for one, is known by name only.
        Body::Opaque { class, object_type, .. } if object.required => match object.name() {
            None => Err(Unusable::UnknownObject(class).into()),
            Some(name) if object_type == 1 => {
                refuse(ErrorCode::UNSUPPORTED_CLASS, format!("the {name} object is not supported"))
            }
            Some(name) => {
                refuse(ErrorCode::UNRECOGNIZED_TYPE, format!("{name} has no type {object_type}"))
            }
        },
        Body::Metric { kind: metric::SID_DEPTH, bound: true, value, .. }
            if let Some(msd) = client.msd.filter(|&msd| value > msd as f32) =>
        {
            refuse(
                ErrorCode::MSD_EXCEEDS_SESSION,
                format!("it allows more labels than the {msd} of its Open"),
            )
        }
        Body::Route { class: class::IRO, ref hops } if object.required => {
            let excluded = hops.iter().flat_map(|hop| match &hop.element {
                Element::Exrs(excluded) => &excluded[..],
                _ => &[],
            });
            let mut mandatory = excluded.filter(|it| !it.loose);
            mandatory.find(|it| matches!(it.element, Element::Unknown { .. })).map_or(
                Ok(()),
                |it| {
                    let kind = it.element.kind();
                    refuse(
                        ErrorCode::unrecognized_in_exrs(kind),
                        format!("an EXRS has subobject {kind}"),
                    )
                },
            )
        }
        _ => Ok(()),
    }
}

/// RFC 8664 section 5.3.
pub fn check_rro(hops: &[Subobject]) -> Result<(), Rejection> {
    let refuse = |code, what| Err(Rejection::error(code, format!("its RRO {what}")));
    for hop in hops {
        if let Element::Unknown { kind: 36, bytes } = &hop.element {
            return match bytes
                .get(1)
                .is_some_and(|it| it & NEITHER_SID_NOR_NAI == NEITHER_SID_NOR_NAI)
            {
                true => refuse(ErrorCode::EMPTY_SR_RRO_HOP, "has a hop without SID and NAI"),
                false => refuse(ErrorCode::MALFORMED_OBJECT, "has a malformed hop"),
            };
        }
    }
    let is_index = |sid| matches!(sid, SidField::Index(_));
    let kinds: Vec<_> =
        hops.iter().filter_map(|it| Some(it.element.sr_hop()?.sid.map(is_index))).collect();
    if !kinds.is_empty() && kinds.len() < hops.len() {
        refuse(ErrorCode::MIXED_RRO, "mixes segments with other hops")
    } else if kinds.iter().any(|kind| *kind != kinds[0]) {
        refuse(ErrorCode::INCONSISTENT_SIDS, "mixes kinds of SID")
    } else {
        Ok(())
    }
}
