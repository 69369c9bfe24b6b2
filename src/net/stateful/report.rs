//! The state reports of a PCRpt (RFC 8231 section 6.1), and the PCUpd (section 6.2).

use super::group::Membership;
use crate::model::Bandwidth;
use crate::net::question::{Rejection, check_rro};
use crate::pcep::ErrorCode;
use crate::pcep::codec::{Unusable, metric_of_type, whole_bandwidth};
use crate::pcep::wire::numbers::{class, lsp, message, metric, setup, tlv};
use crate::pcep::wire::{Body, LspIdentifiers, Object, Pdu, Subobject, Tlv};

/// Where the flags of the LSP object hold its operational state, and two of those states.
const STATE: u16 = 0x70;
const UP: u16 = 0x10;
const ACTIVE: u16 = 0x20;

/// The number that a router gives an LSP for one session. 0 ends the synchronization.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PlspId(pub u32);

/// The number of an update on its session. A report that answers none has 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct SrpId(pub u32);

/// The flags of an LSP object (section 7.3).
#[derive(Debug, Clone, Copy, Default)]
pub struct LspFlags(pub u16);

pub struct Report {
    pub srp: SrpId,
    pub id: PlspId,
    pub flags: LspFlags,
    /// `None` without an SRP object, which a later report of an LSP may lack.
    pub is_sr: Option<bool>,
    pub name: Option<String>,
    pub identifiers: Option<LspIdentifiers>,
    /// The LSP-ERROR-CODE TLV.
    pub error: Option<u32>,
    pub intended: Vec<Subobject>,
    pub recorded: Vec<Subobject>,
    /// What its path must meet, as the objects of a request.
    pub attributes: Vec<Object>,
    /// The bandwidth that has been signalled, if it is stated apart from the intended one.
    pub signalled: Option<Bandwidth>,
    pub associations: Vec<Result<Membership, Rejection>>,
}

impl SrpId {
    /// The greatest number is reserved too (section 7.2).
    pub fn next(self) -> Self {
        Self(self.0 % (u32::MAX - 1) + 1)
    }
}

impl LspFlags {
    pub fn has(self, flag: u32) -> bool {
        u32::from(self.0) & flag != 0
    }

    pub fn is_down(self) -> bool {
        self.0 & STATE == 0
    }

    pub fn is_signalled(self) -> bool {
        matches!(self.0 & STATE, UP | ACTIVE)
    }
}

/// The objects of each state report. One starts with its SRP object, or else with its LSP object.
pub fn split(pdu: &Pdu) -> impl Iterator<Item = &[Object]> {
    let reports = pdu.objects.chunk_by(|last, next| match next.class() {
        class::SRP => false,
        class::LSP => last.class() == class::SRP,
        _ => true,
    });
    reports.chain(pdu.objects.is_empty().then_some(&[][..]))
}

/// Whether a PCRpt hands some LSP to the PCE.
pub fn delegates(pdu: &Pdu) -> bool {
    let delegates = |it: &Object| matches!(it.body, Body::Lsp { flags, .. } if LspFlags(flags).has(lsp::DELEGATE));
    pdu.objects.iter().any(delegates)
}

fn hops(objects: &[Object], wanted: u8) -> Option<&Vec<Subobject>> {
    objects.iter().find_map(|object| match &object.body {
        Body::Route { class, hops } if *class == wanted => Some(hops),
        _ => None,
    })
}

impl Report {
    pub fn read(objects: &[Object]) -> Result<Self, Rejection> {
        let lsp = objects.iter().find_map(|it| match it.body {
            Body::Lsp { id, flags } => Some((PlspId(id), LspFlags(flags), &it.tlvs)),
            _ => None,
        });
        let missing = |code, name| Rejection::error(code, format!("its {name} object is missing"));
        let (id, flags, tlvs) = lsp.ok_or_else(|| missing(ErrorCode::LSP_MISSING, "LSP"))?;
        let intended =
            hops(objects, class::ERO).ok_or_else(|| missing(ErrorCode::ERO_MISSING, "ERO"))?;
        let recorded = hops(objects, class::RRO).cloned().unwrap_or_default();
        check_rro(&recorded)?;
        let (srp, setup_type) = match objects[0].body {
            Body::Srp { id, .. } => {
                let stated = objects[0]
                    .tlvs
                    .iter()
                    .find_map(|it| if let Tlv::PathSetupType(it) = *it { Some(it) } else { None });
                (SrpId(id), Some(stated.unwrap_or(setup::RSVP_TE)))
            }
            _ => (SrpId(0), None),
        };
        if setup_type.is_some_and(|it| ![setup::RSVP_TE, setup::SR].contains(&it)) {
            return Err(Unusable::PathSetupType.into());
        }
        let (attributes, signalled) = read_attributes(objects)?;
        let mut report = Self {
            srp,
            id,
            flags,
            is_sr: setup_type.map(|it| it == setup::SR),
            name: None,
            identifiers: None,
            error: None,
            intended: intended.clone(),
            recorded,
            attributes,
            signalled,
            associations: objects.iter().filter_map(Membership::read).collect(),
        };
        for each in tlvs {
            match each {
                Tlv::SymbolicName(name) if !name.is_empty() => {
                    report.name = Some(String::from_utf8_lossy(name).into())
                }
                Tlv::LspIdentifiers(identifiers) => report.identifiers = Some(*identifiers),
                Tlv::Unknown { kind: tlv::LSP_ERROR_CODE, bytes } => {
                    report.error = bytes[..].try_into().ok().map(u32::from_be_bytes);
                }
                _ => {}
            }
        }
        Ok(report)
    }
}

/// The intended attributes, and the bandwidth among the actual ones. Those come before the RRO, and
/// stand in for intended ones that are left out.
fn read_attributes(objects: &[Object]) -> Result<(Vec<Object>, Option<Bandwidth>), Rejection> {
    let (actual, intended) =
        objects.split_at(objects.iter().position(|it| it.class() == class::RRO).unwrap_or(0));
    let (mut asked, mut signalled) = (None, None);
    for (object, is_actual) in
        intended.iter().map(|it| (it, false)).chain(actual.iter().map(|it| (it, true)))
    {
        if let Body::Bandwidth { existing, bytes_per_second } = object.body {
            let stated = (Bandwidth(whole_bandwidth(bytes_per_second)?), bytes_per_second);
            if is_actual || existing { &mut signalled } else { &mut asked }.get_or_insert(stated);
        }
    }
    // A computed value has the C flag. Of several, one of the links' own metrics is the objective.
    let objectives = intended.iter().chain(actual).filter_map(|object| match object.body {
        Body::Metric { kind, bound: false, computed, .. } => {
            metric_of_type(kind).map(|_| (computed, kind))
        }
        _ => None,
    });
    let objective =
        objectives.min_by_key(|&(computed, kind)| (computed, computed && kind > metric::TE));

    // The P flag says nothing in a report, so every constraint that can be honoured is mandatory.
    let constraints = intended.iter().chain(actual).filter_map(|object| match object.body {
        Body::Metric { bound: false, .. } => None,
        Body::Metric { kind, .. }
            if kind != metric::SID_DEPTH && metric_of_type(kind).is_none() =>
        {
            Some(object.clone())
        }
        Body::ObjectiveFunction(_) | Body::EndPoints { .. } => Some(object.clone()),
        _ => matches!(object.class(), class::LSPA | class::METRIC | class::IRO | class::XRO)
            .then(|| Object { required: true, ..object.clone() }),
    });
    let bandwidth = asked
        .or(signalled)
        .map(|(_, bytes_per_second)| Body::Bandwidth { existing: false, bytes_per_second });
    let objective =
        objective.map(|(_, kind)| Body::Metric { kind, bound: false, computed: false, value: 0.0 });
    let attributes = constraints.chain(bandwidth.into_iter().chain(objective).map(Body::required));
    Ok((attributes.collect(), signalled.map(|(bandwidth, _)| bandwidth)))
}

/// A PCUpd for one LSP. `rest` follows the LSP object, and has the ERO.
pub fn update(srp: SrpId, is_sr: bool, lsp: Object, rest: impl Iterator<Item = Object>) -> Pdu {
    let setup_type = Vec::from_iter(is_sr.then_some(Tlv::PathSetupType(setup::SR)));
    let srp = Body::Srp { flags: 0, id: srp.0 }.optional().with_tlvs(setup_type);
    let objects = [srp, lsp].into_iter().chain(rest).map(|it| Object { required: false, ..it });
    Pdu { kind: message::UPDATE, objects: objects.collect() }
}
