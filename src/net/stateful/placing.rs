//! Which delegated LSPs are computed, and whether they then move.

use std::cmp::Reverse;

use super::group::Membership;
use super::queue::{Need, Placing};
use super::report::{SrpId, update};
use super::tunnel::{Pending, Tunnel};
use super::{Key, Lsps, Order, Phase, have_room};
use crate::model::{ArcId, Cost, Extent, Followed, Micros, Network};
use crate::net::question::{
    Answer, Demand, Form, Question, Together, error_pdu, objective_of, recorded_route,
};
use crate::net::service::{About, Service, View};
use crate::pce::node::ConnectionId;
use crate::pcep::ErrorCode;
use crate::pcep::wire::numbers::{NO_DISJOINT_PATH, class, lsp};
use crate::pcep::wire::{Body, Object, Subobject, Tlv};

/// When an LSP is computed again after some PCE could not be reached.
const AFTER_OUTAGE: Micros = Micros::from_secs(5);

/// What one member has, and what it could have.
struct Choice {
    key: Key,
    present: Option<Followed>,
    /// Whether that path does all that is asked of it.
    is_sound: bool,
    /// Whether it is only kept from that by the others of a strict group.
    is_in_conflict: bool,
    offer: Option<Offer>,
}

struct Offer {
    hops: Vec<Subobject>,
    metrics: Vec<Object>,
    path: Followed,
    is_new: bool,
}

fn is_overbooked(network: &Network, arc: ArcId) -> bool {
    network.account(arc).is_some_and(|it| it.reserved() > it.capacity)
}

/// Whether `path`, which is that of `tunnel`, meets its constraints and has room.
fn is_sound(service: &dyn Service, view: &dyn View, tunnel: &Tunnel, path: &Followed) -> bool {
    let takes_room = tunnel.wanted().0 > 0;
    let is_gone = path.extent == Extent::Broken || tunnel.is_broken && tunnel.pending.is_none();
    let lacks_room = takes_room && path.arcs.iter().any(|&arc| is_overbooked(view.network(), arc));
    !(is_gone || lacks_room || tunnel.is_to_be_resized()) && tunnel.demand.admits(service, path)
}

/// The request for `tunnel`, to which its own bandwidth counts as free where that matters.
fn demand_of(view: &dyn View, tunnel: &Tunnel) -> Demand {
    let (network, mut demand) = (view.network(), Demand::clone(&tunnel.demand));
    let Some(held) = tunnel.entry.and_then(|entry| network.ledger.get(entry)) else {
        return demand;
    };
    let is_tight = |&arc: &ArcId| {
        network.stated_te(arc).is_some_and(|te| te.bandwidth < tunnel.wanted())
            && !is_overbooked(network, arc)
    };
    let arcs: Vec<_> =
        held.paths.iter().flat_map(|path| &path.arcs).copied().filter(is_tight).collect();
    if !arcs.is_empty() {
        let tight = Followed { arcs, ..Followed::default() };
        demand.beside.reoptimize = Some(recorded_route(view, tunnel.head, &tight, held.bandwidth));
    }
    demand
}

impl Lsps {
    /// Queues an LSP that has just been reported, unless its path will do. Any change in a group may
    /// concern the others.
    pub(super) fn check(&mut self, service: &dyn Service, key: Key) {
        let Some(tunnel) = self.tunnel(key) else { return };
        let view = service.view();
        let is_amiss =
            || tunnel.path(&*view).is_none_or(|it| !is_sound(service, &*view, tunnel, &it));
        let group = self.group_of(key);
        if group.len() > 1 || tunnel.is_delegated() && is_amiss() {
            group.into_iter().for_each(|member| self.queue.add(member, Need::Repair));
        }
    }

    fn group_of(&self, key: Key) -> Vec<Key> {
        let membership = self.tunnel(key).and_then(|it| it.membership.as_ref());
        membership.and_then(|it| self.groups.get(&it.group)).cloned().unwrap_or(vec![key])
    }

    fn may_move(&self, key: Key) -> bool {
        self.tunnel(key)
            .is_some_and(|it| it.is_delegated() && self.routers[&key.0].phase == Phase::Up)
    }

    /// What a group asks, given the paths of the members that `stay`.
    fn together(&self, view: &dyn View, membership: &Membership, stay: &[Key]) -> Together {
        let booked = stay.iter().filter_map(|&it| self.tunnel(it)).filter(|it| it.entry.is_some());
        let fixed = booked.filter_map(|it| it.path(view)).filter(|it| it.extent != Extent::Broken);
        let (diversity, may_relax) = (membership.diversity(), !membership.is_strict());
        Together { diversity, may_relax, fixed: fixed.collect(), leaders: 0 }
    }

    /// What ties a router's request to the LSPs of the group that it names, if it names one.
    pub fn together_for(
        &self,
        service: &dyn Service,
        session: ConnectionId,
        question: &Question,
    ) -> Option<Together> {
        let request = question.requests.first().filter(|_| question.head.is_empty())?;
        let membership = request.iter().find_map(|it| Membership::read(it)?.ok())?;
        let is_itself = |key: &Key| {
            key.0 == session
                && request.iter().any(|it| matches!(it.body, Body::Lsp { id, .. } if id == key.1.0))
        };
        let mut members = self.groups.get(&membership.group).cloned().unwrap_or_default();
        members.retain(|key| !is_itself(key) && !membership.leads());
        Some(self.together(&*service.view(), &membership, &members))
    }

    /// What is to be computed next, unless enough is being computed.
    pub fn next_placing(&mut self, service: &dyn Service) -> Option<Placing> {
        loop {
            let (key, need) = self.queue.pop()?;
            let (mut moving, stay): (Vec<_>, Vec<_>) =
                self.group_of(key).into_iter().partition(|&it| self.may_move(it));
            if self.queue.puts_off(key, need, &moving) {
                continue;
            }
            let leads = |key: &Key| {
                self.tunnel(*key)
                    .and_then(|it| it.membership.as_ref())
                    .is_some_and(Membership::leads)
            };
            moving.sort_by_key(|key| !leads(key));
            let tunnels: Vec<_> = moving.iter().filter_map(|&it| self.tunnel(it)).collect();
            let Some(first) = tunnels.first() else { continue };
            let view = service.view();
            let together = first.membership.as_ref().map(|it| self.together(&*view, it, &stay));
            let together = Together {
                leaders: moving.iter().filter(|it| leads(it)).count(),
                ..together.unwrap_or_default()
            };
            let demands = tunnels.iter().map(|it| demand_of(&*view, it)).collect();
            let members =
                moving.iter().zip(&tunnels).map(|(&key, it)| (key, it.revision)).collect();
            let need = self.queue.begin(need, &moving);
            return Some(Placing { members, need, demands, together });
        }
    }

    /// Ends a placing. It begins again without `answers`, or if they are out of date. `version` is
    /// that of the ledger when it began.
    pub fn finish(
        &mut self,
        service: &dyn Service,
        placing: &Placing,
        answers: Option<Vec<Answer>>,
        version: u64,
    ) {
        let keys = || placing.members.iter().map(|&(key, _)| key);
        self.queue.end(keys());
        let is_unchanged = |&(key, revision): &(Key, u32)| {
            self.may_move(key) && self.tunnel(key).is_some_and(|it| it.revision == revision)
        };
        let is_current = |answers: &Vec<Answer>| {
            placing.members.iter().all(is_unchanged)
                && (version == self.version || have_room(&*service.view(), answers))
        };
        let Some(mut answers) = answers.filter(is_current) else {
            return keys().for_each(|key| {
                [Need::Repair, placing.need].into_iter().for_each(|it| self.queue.add(key, it))
            });
        };
        let view = service.view();
        let choices = self.choices(service, &*view, placing, &mut answers);
        let moves = self.is_worth_moving(view.network(), placing, &choices);
        let kept: Vec<_> = (0..choices.len())
            .map(|at| self.kept(view.network(), placing, &choices, at, true))
            .collect();
        drop(view);
        let is_outage = answers.iter().any(Answer::is_outage);
        if is_outage {
            keys().for_each(|key| self.put_off(key, placing.need, self.now + AFTER_OUTAGE));
        }
        for ((choice, answer), kept) in choices.into_iter().zip(&answers).zip(kept) {
            match choice.offer {
                Some(offer) if moves && (offer.is_new || !choice.is_sound) => {
                    let quiet = self.tunnel(choice.key).and_then(|it| it.quiet_until(&offer.hops));
                    if let Some(until) = quiet.filter(|&until| self.now < until) {
                        self.put_off(choice.key, placing.need, until);
                        continue;
                    }
                    self.send_offer(service, choice.key, offer, choice.is_sound, kept, answer);
                }
                _ if choice.is_sound => self.tunnel_mut(choice.key).into_iter().for_each(|it| {
                    it.is_lost = false;
                    it.told.take_if(|told| told.hops.is_empty());
                }),
                _ => self.lose(service, &choice, answer),
            }
        }
    }

    /// Has `key` computed again by `until`.
    fn put_off(&mut self, key: Key, need: Need, until: Micros) {
        self.queue.strand(key, need);
        self.retry_at = self.retry_at.min(until);
        self.wakes_at = self.wakes_at.min(until);
    }

    fn choices(
        &self,
        service: &dyn Service,
        view: &dyn View,
        placing: &Placing,
        answers: &mut [Answer],
    ) -> Vec<Choice> {
        let tunnels: Vec<_> =
            placing.members.iter().filter_map(|&(key, _)| Some((key, self.tunnel(key)?))).collect();
        let offer = |tunnel: &Tunnel, answer: &Answer| {
            let mut objects =
                answer.response(service, &tunnel.demand.objects, Form::Stateful).into_iter();
            let Body::Route { hops, .. } = objects.find(|it| it.class() == class::ERO)?.body else {
                return None;
            };
            let (path, is_new) =
                (view.follow(tunnel.head, tunnel.tail, &hops), !tunnel.has_route(&hops));
            Some(Offer {
                hops,
                metrics: objects.filter(|it| it.class() == class::METRIC).collect(),
                path,
                is_new,
            })
        };
        // Of the paths of a set for like LSPs, each keeps the one that it has.
        for (at, (_, tunnel)) in tunnels
            .iter()
            .enumerate()
            .filter(|_| tunnels.len() > 1 && placing.together.leaders == 0)
        {
            let fits = |tunnel: &Tunnel, answer: &Answer| {
                offer(tunnel, answer).is_some_and(|it| !it.is_new)
            };
            let is_its_own = |&other: &usize| {
                tunnels[other].1.demand.objects == tunnel.demand.objects
                    && fits(tunnel, &answers[other])
                    && (other >= at || !fits(tunnels[other].1, &answers[other]))
            };
            if let Some(other) = std::iter::once(at).chain(0..tunnels.len()).find(is_its_own) {
                answers.swap(at, other);
            }
        }
        let mut choices = Vec::<Choice>::new();
        for (&(key, tunnel), answer) in tunnels.iter().zip(&*answers) {
            let present = tunnel.path(view);
            let is_usable = present.as_ref().is_some_and(|path| match path.extent {
                // Only the other PCEs can judge the rest, and they have found no path at all.
                Extent::Partial
                    if answer.reply().is_some() && !answer.has_path() && !answer.is_outage() =>
                {
                    false
                }
                _ => is_sound(service, view, tunnel, path),
            });
            let strict = tunnel.membership.as_ref().filter(|it| it.is_strict() && !it.leads());
            let earlier =
                choices.iter().filter(|it| it.is_sound).filter_map(|it| it.present.as_ref());
            let is_in_conflict = is_usable
                && strict.zip(present.as_ref()).is_some_and(|(membership, path)| {
                    !membership.is_met_by(membership.kept(
                        view.network(),
                        path,
                        placing.together.fixed.iter().chain(earlier),
                    ))
                });
            let (is_sound, offer) = (is_usable && !is_in_conflict, offer(tunnel, answer));
            choices.push(Choice { key, present, is_sound, is_in_conflict, offer });
        }
        choices
    }

    /// The disjointness of one member from the others, by their present paths or by the `offered` ones.
    fn kept(
        &self,
        network: &Network,
        placing: &Placing,
        choices: &[Choice],
        at: usize,
        offered: bool,
    ) -> Option<u32> {
        let membership = self.tunnel(choices[at].key)?.membership.as_ref()?;
        let path = |index: usize| match offered {
            true => choices[index].offer.as_ref().map(|offer| &offer.path),
            false => choices[index].present.as_ref(),
        };
        let others = (0..choices.len()).filter(|&other| other != at).filter_map(path);
        let own = path(at).filter(|it| it.extent == Extent::Whole)?;
        Some(membership.kept(network, own, placing.together.fixed.iter().chain(others)))
    }

    /// The offers to a group fit only each other, so it takes all of them or none.
    fn is_worth_moving(&self, network: &Network, placing: &Placing, choices: &[Choice]) -> bool {
        if choices.iter().any(|it| it.is_sound && it.offer.is_none()) {
            return false;
        } else if choices.iter().any(|it| !it.is_sound && it.offer.is_some()) {
            return true;
        }
        let sound = || (0..choices.len()).filter(|&at| choices[at].is_sound);
        let worth = |offered: bool| {
            let kept = sound().filter_map(|at| self.kept(network, placing, choices, at, offered));
            let cost = |at: usize| {
                let Choice { present, offer, .. } = &choices[at];
                let path =
                    if offered { offer.as_ref().map(|it| &it.path) } else { present.as_ref() };
                path?.cost(network, objective_of(&placing.demands[at].objects))
            };
            // A leader's own cost comes before all that it does to the others.
            let leaders = sound()
                .filter(|&at| at < placing.together.leaders)
                .map(cost)
                .sum::<Option<Cost>>()?;
            let costs = (leaders, sound().map(cost).sum::<Option<Cost>>()?);
            let (leaders, all) = if placing.need == Need::Review { costs } else { (0, 0) };
            Some((leaders, Reverse(kept.map(u32::count_ones).sum::<u32>()), all))
        };
        match worth(true).zip(worth(false)) {
            Some((offered, present)) => offered < present,
            // The same network always gives the same answer. So where a part is out of sight, another
            // answer means that the path has broken there, or that there is a cheaper one.
            None => placing.need == Need::Review || choices.len() > 1,
        }
    }

    fn send_offer(
        &mut self,
        service: &dyn Service,
        key: Key,
        offer: Offer,
        is_sound: bool,
        kept: Option<u32>,
        answer: &Answer,
    ) {
        let Some(srp) = self.send_update(key, offer.hops.clone(), offer.metrics, kept, Vec::new())
        else {
            return;
        };
        let until = self.now + self.options.hold_time;
        self.updates.push_back((until, key, srp));
        self.wakes_at = self.wakes_at.min(until);
        let Some(tunnel) = self.tunnel_mut(key) else { return };
        tunnel.is_broken |= !is_sound && !tunnel.is_to_be_resized();
        (tunnel.pending, tunnel.is_lost) = (Some(Pending { srp, hops: offer.hops }), false);
        let title = tunnel.title(&*service.view());
        service.answered(About::Update(&title), answer.verdict());
        if tunnel.membership.as_ref().zip(kept).is_some_and(|(it, kept)| !it.is_met_by(kept)) {
            service.note(format!("{title} is less diverse from its group than it asks to be"));
        }
        self.book(service, key);
    }

    /// Says once that an LSP has no path that will do. A router whose path still carries traffic is
    /// left to keep it, unless a strict group forbids that (RFC 8800 section 5.6).
    fn lose(&mut self, service: &dyn Service, choice: &Choice, answer: &Answer) {
        let key = choice.key;
        self.queue.strand(key, Need::Repair);
        let is_in_strict_group = self.group_of(key).len() > 1;
        let Some(tunnel) = self.tunnel_mut(key) else { return };
        let is_news = !std::mem::replace(&mut tunnel.is_lost, true);
        let is_in_strict_group =
            is_in_strict_group && tunnel.membership.as_ref().is_some_and(Membership::is_strict);
        let is_gone = choice
            .present
            .as_ref()
            .is_some_and(|it| tunnel.is_broken || it.extent == Extent::Broken);
        if is_news {
            let title = tunnel.title(&*service.view());
            let is_crowded_out = answer.has_path()
                || is_in_strict_group && answer.reply().is_some() && !answer.is_outage();
            let verdict = match is_crowded_out {
                true => Err("no path meets its constraints beside the rest of its group"),
                false => answer.verdict(),
            };
            service.answered(About::Lost(&title), verdict);
            if choice.present.is_some() && !is_gone && !choice.is_in_conflict {
                service.note(format!("{title} stays on its present path meanwhile"));
            }
        }
        if answer.is_outage() || tunnel.told.as_ref().is_some_and(|it| it.hops.is_empty()) {
            return;
        }
        if is_gone || choice.is_in_conflict {
            (tunnel.is_broken, tunnel.pending) = (true, None);
            let why =
                Vec::from_iter(is_in_strict_group.then_some(Tlv::NoPathVector(NO_DISJOINT_PATH)));
            self.send_update(key, Vec::new(), Vec::new(), None, why);
            self.book(service, key);
        } else if is_news && is_in_strict_group && choice.present.is_none() {
            self.orders.push(Order::Send(key.0, error_pdu(service, [], ErrorCode::CANNOT_JOIN)));
        }
    }

    /// An update repeats every attribute that is to stay (RFC 8231 section 6.2).
    fn send_update(
        &mut self,
        key: Key,
        hops: Vec<Subobject>,
        metrics: Vec<Object>,
        kept: Option<u32>,
        tlvs: Vec<Tlv>,
    ) -> Option<SrpId> {
        let router = self.routers.get_mut(&key.0)?;
        let tunnel = router.tunnels.get_mut(&key.1)?;
        tunnel.tell(hops.clone(), self.now);
        router.last_srp = router.last_srp.next();
        let flags = tunnel.flags.0 & (lsp::DELEGATE | lsp::ADMINISTRATIVE) as u16;
        let lsp = Body::Lsp { id: key.1.0, flags }.optional().with_tlvs(tlvs);
        let of_class = |wanted| {
            let is_objective = |it: &Object| matches!(it.body, Body::Metric { bound: false, .. });
            tunnel
                .demand
                .objects
                .iter()
                .filter(move |it| it.class() == wanted && !is_objective(it))
                .cloned()
        };
        let association = tunnel.membership.as_ref().map(|it| it.object(kept));
        let path =
            association.into_iter().chain([Body::Route { class: class::ERO, hops }.optional()]);
        let attributes = of_class(class::LSPA)
            .chain(of_class(class::BANDWIDTH))
            .chain(metrics)
            .chain(of_class(class::METRIC));
        self.orders.push(Order::Send(
            key.0,
            update(router.last_srp, tunnel.is_sr, lsp, path.chain(attributes)),
        ));
        Some(router.last_srp)
    }
}
