//! A question as it has come, and who has asked it.

use std::net::IpAddr;

use crate::model::{Metric, Speaker};
use crate::net::service::Service;
use crate::pcep::RequestId;
use crate::pcep::codec::{Codec, metric_of_type};
use crate::pcep::wire::{Body, Object, OwnList, Tlv};

/// One request, or those that SVEC objects tie together, as the client has sent them.
#[derive(Clone)]
pub struct Question {
    /// The SVEC objects, each with those that follow it.
    pub head: Vec<Object>,
    /// Each starts with its RP object.
    pub requests: Vec<Vec<Object>>,
}

/// Who asks.
#[derive(Debug, Clone, Copy)]
pub struct Asking {
    pub address: IpAddr,
    /// From its Open.
    pub msd: Option<u32>,
    /// Whether it reports its LSPs, and so may name their associations.
    pub is_stateful: bool,
}

/// To a client every process is [`Speaker::Flat`], which serves no domain. So no request is read as
/// one for a part of a sequence, and a reply names every PCE that it blames.
pub fn codec(service: &dyn Service, from: Speaker) -> Codec<'_> {
    let to = if from == Speaker::Pcc { Speaker::Flat } else { Speaker::Pcc };
    let (directory, code_points) = (service.identity().directory, service.profile().code_points);
    Codec { directory, code_points, from, to }
}

pub fn id_of(request: &[Object]) -> RequestId {
    RequestId(request.first().and_then(Object::request_id).unwrap_or_default())
}

/// pcepath always says where the source lies.
pub fn is_own(rp: &Object) -> bool {
    rp.tlvs.iter().any(|tlv| matches!(tlv, Tlv::List(OwnList::Source, _)))
}

/// The metric that `request` minimises: the first that it names, or else the TE metric.
pub fn objective_of(request: &[Object]) -> Metric {
    let named = request.iter().find_map(|object| match object.body {
        Body::Metric { kind, bound: false, .. } => metric_of_type(kind),
        _ => None,
    });
    named.unwrap_or(Metric::Te)
}

impl Question {
    pub fn ids(&self) -> impl Iterator<Item = RequestId> + '_ {
        self.requests.iter().map(|request| id_of(request))
    }

    pub fn is_from_router(&self) -> bool {
        !is_own(&self.requests[0][0])
    }
}
