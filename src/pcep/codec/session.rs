//! Open, Close, PCErr and PCNtf (RFC 5440 sections 6.2 and 6.6 to 6.8).

use super::group::{Group, Tlvs};
use super::{Codec, Read, Unusable};
use crate::model::DataStructure;
use crate::pcep::wire::numbers::hpce_capability;
use crate::pcep::wire::{Body, Object, OwnList, Tlv};
use crate::pcep::{
    AttemptId, CloseReason, ErrorCode, HpceRole, JobTag, Message, Open, PcErr, RequestId, RpFlags,
};

const CANCELLED: Body = Body::Notification { kind: 1, value: 1 };

pub fn write_open(open: &Open) -> Object {
    let lists = open.ds_lists.iter().map(|list| Tlv::DsList(list.iter().map(|it| it.0).collect()));
    let hpce = open.hpce.map(|role| match role {
        HpceRole::Capable => Tlv::HpceCapability(0),
        HpceRole::WantsParent => Tlv::HpceCapability(hpce_capability::WANTS_PARENT),
    });
    let Open { keepalive, dead_timer, session_id: session, .. } = *open;
    let body = Body::Open { version: 1, keepalive, dead_timer, session };
    body.optional().with_tlvs(lists.chain(hpce).collect())
}

pub fn read_open(objects: &[Object]) -> Read<Open> {
    let [Object { body: Body::Open { version: 1, keepalive, dead_timer, session }, tlvs, .. }] =
        objects
    else {
        return Err(Unusable::Malformed("the Open"));
    };
    let mut open = Open {
        keepalive: *keepalive,
        dead_timer: *dead_timer,
        session_id: *session,
        ds_lists: Default::default(),
        hpce: None,
    };
    for tlv in tlvs {
        match tlv {
            Tlv::DsList(codes) => {
                open.ds_lists.push(codes.iter().copied().map(DataStructure).collect());
            }
            Tlv::HpceCapability(bits) if bits & hpce_capability::WANTS_PARENT != 0 => {
                open.hpce = Some(HpceRole::WantsParent);
            }
            Tlv::HpceCapability(_) => open.hpce = Some(HpceRole::Capable),
            _ => {}
        }
    }
    Ok(open)
}

pub fn read_close(objects: &[Object]) -> Read<CloseReason> {
    match objects {
        [Object { body: Body::Close { reason }, .. }] => Ok(CloseReason(*reason)),
        _ => Err(Unusable::Malformed("the Close")),
    }
}

impl Codec<'_> {
    pub(super) fn write_cancel(
        &self,
        id: RequestId,
        job: Option<JobTag>,
        attempt: Option<AttemptId>,
    ) -> Vec<Object> {
        let tlvs = attempt.map(|it| self.write_attempt(it)).into_iter().chain(self.write_job(job));
        let rp = Body::Rp { flags: 0, id: id.0 }.optional();
        vec![rp.with_tlvs(tlvs.collect()), CANCELLED.optional()]
    }

    pub(super) fn read_cancel(&self, objects: &[Object]) -> Read<Message> {
        let (_, groups) = Group::split(objects);
        let is_cancel = objects.iter().any(|object| object.body == CANCELLED);
        let Some(&Group { id, tlvs, .. }) = groups.first().filter(|_| is_cancel) else {
            return Err(Unusable::Unsupported("this notification"));
        };
        Ok(Message::Cancel { id, job: self.read_job(tlvs)?, attempt: self.read_attempt(tlvs)? })
    }

    /// The grammar allows only RP and PCEP-ERROR objects, so all else is in TLVs of the latter.
    pub(super) fn write_error(&self, error: &PcErr, flags: u32) -> Vec<Object> {
        let ids = error.id.into_iter().flat_map(|id| id.and_following(error.requests));
        let mut objects: Vec<_> = ids.map(|id| Body::Rp { flags, id: id.0 }.optional()).collect();
        let mut tlvs = Vec::new();
        if error.raised_by != self.from {
            tlvs.push(Tlv::List(OwnList::Origin, vec![self.write_speaker(error.raised_by)]));
        }
        if let Some((attempt, sequence)) = &error.attempt {
            tlvs.push(self.write_attempt(*attempt));
            tlvs.push(Tlv::List(OwnList::Scope, self.write_domains(sequence)));
        }
        tlvs.extend(self.write_job(error.job));
        let (kind, value) = error.code.numbers(self.code_points);
        objects.push(Body::Error { kind, value }.optional().with_tlvs(tlvs));
        objects
    }

    pub(super) fn read_error(&self, objects: &[Object]) -> Read<PcErr> {
        let error = objects.iter().find_map(|object| match object.body {
            Body::Error { kind, value } => Some(((kind, value), Tlvs(&object.tlvs))),
            _ => None,
        });
        let (numbers, tlvs) = error.ok_or(Unusable::Malformed("the PCErr"))?;
        let origin = tlvs.list(OwnList::Origin).map(|origin| self.read_speaker(origin));
        let sequence = tlvs.list(OwnList::Scope).map(|scope| self.read_sequence(scope));
        let (_, requests) = Group::split(objects);
        Ok(PcErr {
            id: requests.first().map(|request| request.id),
            requests: requests.len().max(1) as u32,
            flags: requests.first().map_or(RpFlags::NONE, |it| self.read_flags(it.flags)),
            code: ErrorCode::from_numbers(numbers, self.code_points),
            raised_by: origin.transpose()?.unwrap_or(self.from),
            job: self.read_job(tlvs)?,
            attempt: self.read_attempt(tlvs)?.zip(sequence.transpose()?),
        })
    }
}
