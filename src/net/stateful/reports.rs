//! What a router says of its LSPs: synchronization, reports, and errors about updates.

use rustc_hash::FxHashSet;

use super::group::Membership;
use super::queue::Need;
use super::report::{self, LspFlags, PlspId, Report, SrpId};
use super::tunnel::Tunnel;
use super::{Key, Lsps, Order, Phase};
use crate::net::connection::error_numbers;
use crate::net::limits;
use crate::net::question::{Rejection, error_pdu};
use crate::net::service::Service;
use crate::pce::node::ConnectionId;
use crate::pcep::ErrorCode;
use crate::pcep::wire::numbers::{class, lsp, message};
use crate::pcep::wire::{Body, Object, Pdu};

/// The greatest PLSP-ID is reserved (RFC 8231 section 7.3).
const RESERVED: PlspId = PlspId(0xf_ffff);
const RESOURCE_LIMIT_EXCEEDED: Body = Body::Notification { kind: 4, value: 1 };

/// Why a report is not taken.
enum Fault {
    Invalid(Rejection),
    TooMany,
}

impl From<Rejection> for Fault {
    fn from(why: Rejection) -> Self {
        Self::Invalid(why)
    }
}

fn unprocessable(reason: impl Into<String>) -> Fault {
    Rejection::error(ErrorCode::REPORT_UNPROCESSABLE, reason).into()
}

impl Lsps {
    pub fn on_report(&mut self, service: &dyn Service, session: ConnectionId, pdu: &Pdu) {
        for objects in report::split(pdu) {
            let Some(router) = self.routers.get(&session) else { return };
            let is_synchronizing = match router.phase {
                Phase::Away { .. } => return,
                phase => phase == Phase::Synchronizing,
            };
            let taken = self.take_report(service, session, objects);
            self.heed_revocation(service, session, objects);
            let reason = match taken {
                Ok(()) => continue,
                Err(Fault::TooMany) => {
                    let objects = vec![RESOURCE_LIMIT_EXCEEDED.optional()];
                    self.orders
                        .push(Order::Send(session, Pdu { kind: message::NOTIFICATION, objects }));
                    format!("it has more than the {} LSPs of --max-lsps", self.options.most_lsps)
                }
                // Sections 5.6 and 7.3.1 say which faults end the session.
                Err(Fault::Invalid(why)) => {
                    self.complain(service, session, objects, &why);
                    if is_synchronizing && why.code() != ErrorCode::REPORT_UNPROCESSABLE {
                        self.send_error(service, session, objects, ErrorCode::REPORT_UNPROCESSABLE);
                    } else if !is_synchronizing && why.code() != ErrorCode::LSP_IDENTIFIERS_MISSING
                    {
                        continue;
                    }
                    "one of its reports is refused".to_owned()
                }
            };
            self.orders.push(Order::Expel(session, reason));
            return self.on_closed(service, session);
        }
    }

    /// Any report without the D flag ends a delegation, even a removal or a faulty one (section 7.3).
    fn heed_revocation(&mut self, service: &dyn Service, session: ConnectionId, report: &[Object]) {
        let revoked = report.iter().find_map(|it| match it.body {
            Body::Lsp { id, flags } if !LspFlags(flags).has(lsp::DELEGATE) => Some(PlspId(id)),
            _ => None,
        });
        let Some(key) = revoked.map(|id| (session, id)) else { return };
        if self.tunnel_mut(key).is_some_and(|it| it.revoke() && it.entry.is_some()) {
            self.book(service, key);
        }
    }

    /// A PCErr names the updates that it is about by their SRP objects (section 6.3).
    pub fn on_error(&mut self, service: &dyn Service, session: ConnectionId, pdu: &Pdu) {
        let (kind, value) = error_numbers(pdu).unwrap_or_default();
        let named = |srp: SrpId| {
            pdu.objects.iter().any(|it| matches!(it.body, Body::Srp { id, .. } if id == srp.0))
        };
        let refused = self.updates.iter().filter(|(_, key, srp)| key.0 == session && named(*srp));
        for (_, key, srp) in Vec::from_iter(refused.copied()) {
            self.give_up_update(service, key, srp, &format!("it has sent PCErr {kind}/{value}"));
        }
    }

    fn complain(
        &mut self,
        service: &dyn Service,
        session: ConnectionId,
        report: &[Object],
        why: &Rejection,
    ) {
        service.note(format!(
            "a report from {} is at fault: {}",
            self.routers[&session].address, why.reason
        ));
        self.send_error(service, session, report, why.code());
    }

    /// Two errors are followed by the LSP object that they are about (section 8.5).
    fn send_error(
        &mut self,
        service: &dyn Service,
        session: ConnectionId,
        report: &[Object],
        code: ErrorCode,
    ) {
        let mut error = error_pdu(service, [], code);
        let names_lsp = [ErrorCode::REPORT_UNPROCESSABLE, ErrorCode::NOT_DELEGATED].contains(&code);
        let lsp = report.iter().find(|it| names_lsp && it.class() == class::LSP);
        error.objects.extend(lsp.map(|it| it.body.clone().optional()));
        self.orders.push(Order::Send(session, error));
    }

    fn take_report(
        &mut self,
        service: &dyn Service,
        session: ConnectionId,
        objects: &[Object],
    ) -> Result<(), Fault> {
        if (Pdu { kind: message::REPORT, objects: objects.to_vec() }).size() > limits::REPORT {
            return Err(unprocessable(format!("it has over {} bytes", limits::REPORT)));
        }
        let mut report = Report::read(objects)?;
        if !report.flags.has(lsp::SYNC) && self.routers[&session].phase == Phase::Synchronizing {
            self.finish_synchronizing(service, session);
        }
        let key = (session, report.id);
        if report.id == PlspId(0) && !report.flags.has(lsp::SYNC) {
            return Ok(());
        } else if [PlspId(0), RESERVED].contains(&report.id) {
            return Err(unprocessable("its PLSP-ID is reserved"));
        } else if report.flags.has(lsp::REMOVE) {
            self.take_removal(service, key, &report);
            return Ok(());
        }
        let is_new = self.tunnel(key).is_none();
        self.admit(key, &report)?;
        if report.flags.has(lsp::DELEGATE) && !self.routers[&session].takes_updates {
            let why = Rejection::error(
                ErrorCode::NOT_DELEGATED,
                "it delegates, and its Open allows no updates",
            );
            self.complain(service, session, objects, &why);
            report.flags.0 &= !(lsp::DELEGATE as u16);
        }
        let mut has_changed = false;
        for association in std::mem::take(&mut report.associations) {
            match association.and_then(|membership| self.associate(key, membership)) {
                Ok(has_joined) => has_changed |= has_joined,
                Err(why) => self.complain(service, session, objects, &why),
            }
        }
        let (srp, error, phase, msd) =
            (report.srp, report.error, self.routers[&session].phase, self.routers[&session].msd);
        if let Some(code) = error {
            self.give_up_update(service, key, srp, &format!("it reports LSP error {code}"));
        }
        let Some(tunnel) = self.tunnel_mut(key) else { return Ok(()) };
        // A later number answers the earlier updates too (section 7.2).
        let is_delegated = report.flags.has(lsp::DELEGATE);
        let answered = tunnel.pending.take_if(|it| srp >= it.srp || !is_delegated);
        let is_answer = answered.is_some() && is_delegated;
        tunnel.told.iter_mut().for_each(|told| told.is_taken |= is_answer);
        has_changed |= tunnel.take(report, service, msd);
        tunnel.is_broken &= is_delegated && answered.is_none_or(|it| !tunnel.has_route(&it.hops));
        if phase == Phase::Up {
            self.enter(service, key, is_new, has_changed);
            // What a router makes of an update is its last word, or the two might never agree.
            if has_changed && !is_answer {
                self.check(service, key);
            }
        }
        Ok(())
    }

    fn take_removal(&mut self, service: &dyn Service, key: Key, report: &Report) {
        let Some(router) = self.routers.get_mut(&key.0) else { return };
        let Some(tunnel) = router.tunnels.get_mut(&key.1) else { return };
        if !tunnel.survives(report) {
            router.former.extend((!tunnel.is_sr).then(|| (key.1, tunnel.name.clone())));
            if router.former.len() > self.options.most_lsps {
                router.former.pop_first();
            }
            self.forget(service, key);
        } else if router.phase == Phase::Up {
            self.book(service, key);
        }
    }

    /// Makes room for the LSP of `report` if it is new.
    fn admit(&mut self, (session, id): Key, report: &Report) -> Result<(), Fault> {
        let Some(router) = self.routers.get_mut(&session) else { return Ok(()) };
        let has_labels = || report.intended.iter().any(|it| it.element.sr_hop().is_some());
        let known = router.tunnels.get(&id).map(|it| it.is_sr);
        let is_sr = known.unwrap_or_else(|| report.is_sr == Some(true) || has_labels());
        if !is_sr && report.identifiers.is_none() {
            return Err(Rejection::error(
                ErrorCode::LSP_IDENTIFIERS_MISSING,
                "its LSP-IDENTIFIERS TLV is missing",
            )
            .into());
        } else if known.is_some() {
            return Ok(());
        } else if router.tunnels.len() >= self.options.most_lsps {
            return Err(Fault::TooMany);
        }
        let nameless =
            || Rejection::error(ErrorCode::NAME_MISSING, "its SYMBOLIC-PATH-NAME TLV is missing");
        let name = report.name.clone().or(router.former.remove(&id)).ok_or_else(nameless)?;
        let stated = report.attributes.iter().find_map(|object| match object.body {
            Body::EndPoints { source, destination } => Some((source, destination)),
            _ => None,
        });
        let ends = report
            .identifiers
            .map(|it| (it.sender, it.endpoint))
            .filter(|(_, tail)| !tail.is_unspecified());
        let (head, tail) =
            ends.or(stated).ok_or_else(|| unprocessable("it does not say where the LSP ends"))?;
        let head = if head.is_unspecified() { router.address } else { head };
        router.tunnels.insert(id, Tunnel::new(name, (head, tail), is_sr));
        Ok(())
    }

    /// Has the LSP join or leave a group, and says whether it has joined (RFC 8800 section 5.1).
    fn associate(&mut self, key: Key, membership: Membership) -> Result<bool, Rejection> {
        let own = self.tunnel(key).and_then(|it| it.membership.as_ref());
        if own.is_some_and(|own| membership.ends(own)) {
            self.leave_group(key);
            return Ok(false);
        } else if membership.is_ending || own == Some(&membership) {
            return Ok(false);
        } else if own.is_some_and(|own| own.group != membership.group) {
            return Err(Rejection::error(
                ErrorCode::CANNOT_JOIN,
                "an LSP can be in one association only",
            ));
        }
        // The LSPs of a lost session may be this very router's, from before a change.
        let is_present =
            |it: &&Key| **it != key && !matches!(self.routers[&it.0].phase, Phase::Away { .. });
        let others: Vec<_> =
            self.groups.get(&membership.group).into_iter().flatten().filter(is_present).collect();
        let mut theirs = others.iter().filter_map(|&&it| self.tunnel(it)?.membership.as_ref());
        if theirs.any(|it| !it.agrees_with(&membership)) {
            return Err(Rejection::error(
                ErrorCode::ASSOCIATION_MISMATCH,
                "its association asks for another disjointness",
            ));
        } else if others.len() >= limits::ASSOCIATED {
            return Err(Rejection::error(
                ErrorCode::ASSOCIATION_FULL,
                "its association has too many LSPs",
            ));
        }
        self.leave_group(key);
        self.groups.entry(membership.group.clone()).or_default().push(key);
        self.tunnel_mut(key)
            .into_iter()
            .zip([membership])
            .for_each(|(it, joined)| it.membership = Some(joined));
        Ok(true)
    }

    /// Books an LSP in the place of whatever has stood for it so far. Says whether a saved plan had it.
    fn enter(&mut self, service: &dyn Service, key: Key, is_new: bool, has_changed: bool) -> bool {
        let Some(tunnel) = self.tunnel(key) else { return false };
        let view = service.view();
        let title = is_new.then(|| tunnel.title(&*view));
        let router = self.routers[&key.0].address;
        let path =
            (has_changed && self.holds.has_any(router)).then(|| tunnel.path(&*view)).flatten();
        let bandwidth = tunnel.wanted();
        drop(view);
        path.iter().for_each(|path| self.holds.redeem(service, router, path, bandwidth));
        let was_saved = title.is_some_and(|title| service.release_saved(&title));
        self.book(service, key);
        was_saved
    }

    /// What the router has reported takes the place of what was known of it (section 5.6).
    fn finish_synchronizing(&mut self, service: &dyn Service, session: ConnectionId) {
        let Some(router) = self.routers.get_mut(&session) else { return };
        router.phase = Phase::Up;
        let (address, count) = (router.address, router.tunnels.len());
        service.note(format!("{address} has synchronized; LSPs: {count}"));
        let (router, mut reviews) = (&self.routers[&session], 0);
        let keys: Vec<_> = router.tunnels.keys().map(|&id| (session, id)).collect();
        let reported: FxHashSet<_> =
            router.tunnels.values().map(|it| (it.head, &it.name)).collect();
        let (mut ended, mut superseded) = (Vec::new(), Vec::new());
        for (&other, earlier) in self
            .routers
            .iter()
            .filter(|(other, it)| **other != session && it.address == router.address)
        {
            match earlier.phase {
                Phase::Away { reviews: seen, .. } => {
                    ended.push(other);
                    reviews = reviews.max(seen);
                }
                // Its old session may not be known to be dead yet. The name is what lasts (section 7.3.2).
                _ => {
                    let again = earlier
                        .tunnels
                        .iter()
                        .filter(|(_, it)| reported.contains(&(it.head, &it.name)));
                    superseded.extend(again.map(|(&id, _)| (other, id)));
                }
            }
        }
        let is_first = self.known.insert(router.address);
        ended.into_iter().for_each(|other| self.forget_router(service, other));
        superseded.into_iter().for_each(|key| self.forget(service, key));
        for &key in &keys {
            if !self.enter(service, key, true, true) && is_first {
                self.tunnel(key)
                    .into_iter()
                    .for_each(|it| self.background.absorb(service, it, &FxHashSet::default()));
            }
        }
        for key in keys {
            self.check(service, key);
            // A router that was away makes up for the review that it has missed.
            if reviews < self.reviews {
                self.queue.add(key, Need::Review);
            }
        }
    }
}
