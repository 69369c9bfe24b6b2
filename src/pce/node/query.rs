//! A request in a PCE's hands, and the ways of ending it.

use std::sync::Arc;

use super::policy::{Applied, ErrorKind};
use super::{Job, Requester};
use crate::cspf::Dominance;
use crate::model::{Bounds, DataStructure, Speaker, StructurePolicy, Support};
use crate::pce::{Observation, Purpose};
use crate::pcep::{
    ErrorCode, Inexact, PathRequest, PcErr, PcRep, PcReq, ReplyBody, RequestId, RouteForm, RpFlags,
};

/// A request that a PCE has received, and for which it owes a reply or an error.
#[derive(Debug, Clone)]
pub struct Query {
    pub requester: Requester,
    pub id: RequestId,
    pub flags: RpFlags,
    pub request: Arc<PathRequest>,
    pub applied: Applied,
    /// The DS object of the reply (DS section 5.3.1).
    pub disclosed: Option<DataStructure>,
}

impl Query {
    /// `policy` is the one for the peer on whose behalf the PCE computes.
    pub fn new(
        requester: Requester,
        id: RequestId,
        request: Arc<PathRequest>,
        policy: &StructurePolicy,
    ) -> Self {
        let applied = Applied::under(policy, &request);
        // A PCE that does not know the Supply DS flag ignores it.
        let supplies = request.supply_structure && policy.object == Support::Supported;
        let disclosed = supplies.then_some(applied.structure);
        Self { requester, id, flags: request.flags(), request, applied, disclosed }
    }

    /// The same for one that has come in a PCReq.
    pub fn of(requester: Requester, message: &PcReq, policy: &StructurePolicy) -> Self {
        let request = Arc::clone(&message.request);
        Self { flags: message.flags(), ..Self::new(requester, message.id, request, policy) }
    }

    /// Which paths the applied structure keeps for each boundary node.
    pub fn dominance(&self) -> Dominance {
        let Applied { count, keeps_trade_offs, .. } = self.applied;
        Dominance {
            count,
            bounds: if keeps_trade_offs { self.request.bounds } else { Bounds::default() },
        }
    }

    /// Where no answer has few enough labels, a search gives the shallowest. That ends here.
    pub fn reply(&self, body: ReplyBody, inexact: Option<Inexact>) -> PcRep {
        let body = body.within_depth(self.request.bounds);
        PcRep {
            repeated_flags: self.flags.repeated_in_reply(),
            diversity: self.request.diversity(),
            structure: self.disclosed,
            inexact,
            form: self.route_form(),
            ..PcRep::new(self.id, body, self.request.procedure, self.request.metric)
        }
    }

    fn route_form(&self) -> RouteForm {
        let is_pce = !self.requester.is_client();
        match self.request.sr {
            None => RouteForm::Addresses,
            Some(sr) if is_pce || sr.accepts_made_up => RouteForm::LabelsAndAddresses,
            Some(_) => RouteForm::Labels,
        }
    }

    /// Gives the requester `reply`.
    pub fn send<C>(&self, job: &mut Job<C>, reply: PcRep, purpose: Purpose) {
        let purpose = if self.requester.is_client() { Purpose::Answer } else { purpose };
        job.answer(self.requester, reply.into(), purpose);
    }

    /// The PCErr for this request. After "unsupported parameter" it repeats no flag, as a PCE may
    /// repeat only what comes before the parameter at issue (RFC 5441 section 9).
    pub fn error(&self, code: ErrorCode, raised_by: Speaker) -> PcErr {
        PcErr {
            id: Some(self.id),
            requests: self.request.id_count(),
            flags: match code {
                ErrorCode::UNSUPPORTED_PARAMETER => RpFlags::NONE,
                _ => self.request.flags(),
            },
            ..PcErr::new(code, raised_by)
        }
    }

    /// Tells the requester that this speaker will not serve the request after all.
    pub fn refuse<C>(&self, job: &mut Job<C>, why: ErrorKind) {
        job.observe(Observation::Refusing(why));
        let error = self.error(why.code(), job.me);
        job.answer(self.requester, error.into(), Purpose::RaiseError);
    }

    /// Passes on to the requester an error that ends the request (RFC 5441 section 9).
    pub fn relay_error<C>(&self, job: &mut Job<C>, error: &PcErr) {
        let is_own = error.raised_by == job.me;
        let purpose = if is_own { Purpose::RaiseError } else { Purpose::RelayError };
        let error = self.error(error.code, error.raised_by);
        job.answer(self.requester, error.into(), purpose);
    }
}
