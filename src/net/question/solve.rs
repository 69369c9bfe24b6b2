//! Which computations it takes to answer a router's requests.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::answer::{Answer, Rejection};
use super::demand::{Demand, Granted, Reading};
use super::errand::Asker;
use crate::model::{
    ArcId, Bandwidth, Cost, Count, Diversity, Extent, Followed, Goal, Metric, NodeId, PathElement,
    PathSet, Route, RouterId,
};
use crate::net::service::{Service, View};
use crate::pcep::codec::metric_types;
use crate::pcep::wire::numbers::class;
use crate::pcep::wire::{Body, Object};
use crate::pcep::{Inexact, Limit, Message, PcReq, ReplyBody};

/// No search bounds a second metric of the links, so this many of the cheapest paths are measured.
const MOST_MEASURED: u32 = 64;

/// What ties the paths of several requests together.
#[derive(Clone, Default)]
pub struct Together {
    /// Without it they only compete for bandwidth.
    pub diversity: Option<Diversity>,
    /// Whether less diversity, or none, is better than no path.
    pub may_relax: bool,
    /// The paths of LSPs that stay where they are, and from which these must be diverse too.
    pub fixed: Vec<Followed>,
    /// How many of the first requests get their best path, whatever the others need.
    pub leaders: usize,
}

/// One answer for each of `demands`. Where not all can have a path, as many as possible do.
pub async fn solve(asker: &Asker, demands: &[Demand], together: &Together) -> Vec<Answer> {
    let mut answers = solve_strictly(asker, demands, together).await;
    let Some(diversity) = together.diversity.filter(|_| together.may_relax) else { return answers };
    for diversity in diversity.weaker().into_iter().map(Some).chain([None]) {
        if answers.iter().all(|it| it.has_path() || it.is_outage()) {
            break;
        }
        let relaxed =
            solve_strictly(asker, demands, &Together { diversity, ..together.clone() }).await;
        answers = if paths(&relaxed) > paths(&answers) { relaxed } else { answers };
    }
    answers
}

fn paths(answers: &[Answer]) -> usize {
    answers.iter().filter(|it| it.has_path()).count()
}

async fn solve_strictly(asker: &Asker, demands: &[Demand], together: &Together) -> Vec<Answer> {
    let mut failure = None;
    if let Some(joint) = as_one(demands, together) {
        let answer = best_among(asker, &joint, demands, &[], together).await;
        if let Some(set) = answer.sets().first() {
            let single = |route| answer.clone().with_sets(vec![PathSet::single(route)]);
            return set.paths.iter().cloned().map(single).collect();
        } else if answer.is_outage() {
            return vec![answer; demands.len()];
        }
        failure = answer.reply().is_some().then_some(answer);
    }
    let mut order: Vec<_> = (0..demands.len()).collect();
    let mut answers = in_turn(asker, demands, &order, together).await;
    if paths(&answers) < demands.len() && demands.len() > together.leaders + 1 {
        order[together.leaders..].reverse();
        let reversed = in_turn(asker, demands, &order, together).await;
        answers = if paths(&reversed) > paths(&answers) { reversed } else { answers };
    }
    // The joint computation knows better why there is no such set.
    if let Some(failure) = failure {
        answers.iter_mut().filter(|it| !it.has_path()).for_each(|it| *it = failure.clone());
    }
    answers
}

/// The demand for all the diverse paths at once, if they differ in no more than their bandwidth
/// and, for a pair, their end points.
fn as_one(demands: &[Demand], together: &Together) -> Option<Demand> {
    let paths = demands.len() as u32;
    let is_set = together.leaders == 0 && (2..=Diversity::MAX_PATHS).contains(&paths);
    let diversity = Diversity { paths, ..together.diversity.filter(|_| is_set)? };
    let widest = demands.iter().max_by_key(|it| it.bandwidth(false))?;
    let mut joint = demands[0].clone();
    let asked = |it: &&Object| matches!(it.body, Body::Bandwidth { existing: false, .. });
    joint.objects.retain(|it| !asked(&it));
    joint.objects.extend(widest.objects.iter().filter(asked).cloned());
    joint.backup = demands[1].ends().filter(|&ends| paths == 2 && Some(ends) != joint.ends());
    let matters = |it: &&Object| match it.class() {
        class::END_POINTS => joint.backup.is_none(),
        other => !matches!(other, class::RP | class::BANDWIDTH | class::RRO),
    };
    let rp = |it: &Demand| match it.objects[0].body {
        Body::Rp { flags, .. } => Some((flags, it.objects[0].tlvs.clone())),
        _ => None,
    };
    let is_alike = |other: &Demand| {
        rp(other) == rp(&joint)
            && other.objects.iter().filter(matters).eq(joint.objects.iter().filter(matters))
    };
    // An RRO gives bandwidth back to its own request only.
    let has_rro = |it: &Demand| it.objects.iter().any(|it| it.class() == class::RRO);
    let rros_differ =
        demands.iter().any(|it| has_rro(it) && it.objects[1..] != demands[0].objects[1..]);
    if rros_differ || !demands.iter().all(is_alike) {
        return None;
    }
    // The paths share no link, so on each link one of them gets back what one LSP holds.
    let present = demands.iter().filter_map(|it| it.beside.reoptimize.clone());
    joint.beside.reoptimize = present.reduce(|mut all, one| {
        all.interfaces.extend(one.interfaces);
        all.bandwidth = all.bandwidth.min(one.bandwidth);
        all
    });
    joint.msd = demands.iter().filter_map(|it| it.msd).min();
    joint.goal = Some(Goal::Diverse(diversity));
    Some(joint)
}

/// Each request in `order` gets the best path that those before it have left.
async fn in_turn(
    asker: &Asker,
    demands: &[Demand],
    order: &[usize],
    together: &Together,
) -> Vec<Answer> {
    let (mut answers, mut earlier) = (Vec::<(usize, Answer)>::new(), Vec::new());
    let alone = Together::default();
    for &index in order {
        let together = if index < together.leaders { &alone } else { together };
        let answer = match answers.last() {
            Some((_, last)) if last.is_outage() => last.clone(),
            _ => best_among(asker, &demands[index], demands, &earlier, together).await,
        };
        if let Some((route, asked)) =
            answer.route().zip(answer.asked.as_ref()).filter(|_| order.len() > 1)
        {
            earlier.push((asker.service.view().follow_route(route), asked.constraints.bandwidth));
        }
        answers.push((index, answer));
    }
    answers.sort_by_key(|&(index, _)| index);
    answers.into_iter().map(|(_, answer)| answer).collect()
}

/// The answer for `demand`, which is one of `all`, beside the `earlier` paths and their bandwidths.
async fn best_among(
    asker: &Asker,
    demand: &Demand,
    all: &[Demand],
    earlier: &[(Followed, Bandwidth)],
    together: &Together,
) -> Answer {
    if earlier.is_empty() && together.diversity.is_none() {
        return best(asker, demand).await;
    }
    let mut demand = demand.clone();
    let made_room = match together.diversity {
        Some(diversity) => {
            let taken = together.fixed.iter().chain(earlier.iter().map(|(path, _)| path));
            keep_apart(&*asker.service.view(), &mut demand, all, taken, diversity)
        }
        None => {
            leave_room(&*asker.service.view(), &mut demand, earlier);
            Ok(())
        }
    };
    match made_room {
        Ok(()) => best(asker, &demand).await,
        Err(why) => why.into(),
    }
}

/// Excludes from `demand` what the `taken` paths deny it, and the end points of `all` the others.
fn keep_apart<'a>(
    view: &dyn View,
    demand: &mut Demand,
    all: &[Demand],
    taken: impl Iterator<Item = &'a Followed>,
    diversity: Diversity,
) -> Result<(), Rejection> {
    let network = view.network();
    let ends_of =
        |demand: &Demand| demand.ends().into_iter().chain(demand.backup).flat_map(<[_; 2]>::from);
    let own: Vec<NodeId> = ends_of(demand).filter_map(|it| view.node(it)).collect();
    let is_foreign = |&end: &_| {
        !ends_of(demand).any(|it| it == end) && view.node(end).is_none_or(|it| !own.contains(&it))
    };
    let others: Vec<_> =
        all.iter().flat_map(ends_of).filter(|it| diversity.nodes && is_foreign(it)).collect();
    let excluded = &mut demand.beside;
    excluded.exclude_routers.extend(others.into_iter().map(RouterId::from));
    for path in taken {
        if path.extent != Extent::Whole || path.arcs.iter().any(|&arc| view.is_secret(arc)) {
            return Err(
                "this PCE cannot see or name all of the path that it must be diverse from".into()
            );
        }
        let mut transit = path.arcs.iter().skip(1).map(|&arc| network.ends(arc).0);
        if diversity.nodes && transit.any(|node| own.contains(&node)) {
            return Err("a path that it must be diverse from passes one of its end points".into());
        }
        let of_all: Vec<_> = all.iter().flat_map(ends_of).filter_map(|it| view.node(it)).collect();
        excluded.exclude_domains.extend(diversity.domains(network, &path.arcs, &of_all));
        for element in diversity.elements(network, &path.arcs, &own) {
            match element {
                PathElement::Node(node) => {
                    excluded.exclude_routers.push(network.node(node).router_id.into())
                }
                PathElement::Srlg(srlg) => excluded.exclude_srlgs.push(srlg),
                PathElement::Link(link) => {
                    let arcs = network.whole_link(link).flat_map(ArcId::both);
                    excluded.exclude_interfaces.extend(arcs.map(|arc| view.interface(arc)));
                }
            }
        }
    }
    Ok(())
}

/// Excludes from `demand` the links on which the `earlier` paths leave too little for it.
fn leave_room(view: &dyn View, demand: &mut Demand, earlier: &[(Followed, Bandwidth)]) {
    let Some(own) = demand.bandwidth(false) else { return };
    let mut taken = FxHashMap::<ArcId, Bandwidth>::default();
    for (path, bandwidth) in earlier {
        for &arc in path.arcs.iter().filter(|&&arc| !view.is_secret(arc)) {
            let needed = taken.entry(arc).or_insert(own);
            *needed = needed.saturating_add(*bandwidth);
        }
    }
    taken.retain(|&arc, needed| {
        view.network().stated_te(arc).is_some_and(|te| te.bandwidth < *needed)
    });
    demand.beside.exclude_arrivals.extend(taken.into_keys().map(|arc| view.interface(arc)));
}

/// The best path that meets all the wishes of `demand`, or else as many as it can, in their order.
pub async fn best(asker: &Asker, demand: &Demand) -> Answer {
    match demand.key_request(&*asker.service) {
        Some(Ok(message)) => return for_router(&*asker.service, asker.ask(message).await),
        Some(Err(why)) => return why.into(),
        None => {}
    }
    let all = demand.wishes();
    let ideal = granting(asker, demand, all).await;
    let mut granted = Granted(0);
    if ideal.has_path() || ideal.is_outage() || all == granted {
        return ideal;
    }
    let mut answer = granting(asker, demand, granted).await;
    for wish in 0..all.0.count_ones() {
        let more = Granted(granted.0 | 1 << wish);
        if answer.has_path() && more != all {
            let better = granting(asker, demand, more).await;
            (answer, granted) = if better.has_path() { (better, more) } else { (answer, granted) };
        }
    }
    answer
}

async fn granting(asker: &Asker, demand: &Demand, granted: Granted) -> Answer {
    let readings = match demand.read(&*asker.service, granted, None) {
        Ok(readings) => readings,
        Err(why) => return why.into(),
    };
    let answer = cheapest(asker, &readings).await;
    // The path that is least in the bounded metric meets that bound if any does.
    if let Some(&(bounded, _)) = readings[0].further_bounds.first()
        && !answer.has_path()
        && !answer.is_outage()
        && let Ok(readings) = demand.read(&*asker.service, granted, Some(bounded))
    {
        let mut fallback = cheapest(asker, &readings).await;
        if let Some(reply) = fallback.reply_mut().filter(|it| it.body.no_path().is_none()) {
            reply.inexact = Some(Inexact::Limit(Limit::Work));
            return fallback;
        }
    }
    answer
}

async fn cheapest(asker: &Asker, readings: &[Reading]) -> Answer {
    let mut answer = checked(asker, &readings[0]).await;
    for reading in &readings[1..] {
        if !answer.is_outage() {
            let other = checked(asker, reading).await;
            if other.cost().is_some_and(|cost| answer.cost().is_none_or(|least| cost < least)) {
                answer = other;
            }
        }
    }
    answer
}

/// The node's answer to `reading`, without the paths that break what the node was not told.
async fn checked(asker: &Asker, reading: &Reading) -> Answer {
    let service = &*asker.service;
    let passing = |answer: &Answer| -> Vec<_> {
        let is_within = |route: &Route, &(metric, bound): &(Metric, Cost)| {
            answer.measure(service, route, metric_types(metric).0).is_some_and(|it| it <= bound)
        };
        let passes = |set: &&PathSet<_>| {
            set.paths
                .iter()
                .all(|route| reading.further_bounds.iter().all(|it| is_within(route, it)))
                && reading.itinerary.is_kept_by(&*service.view(), set)
        };
        answer.sets().iter().filter(passes).cloned().collect()
    };
    let mut answer = computed(asker, reading.message.clone()).await;
    if answer.has_path() {
        let mut sets = passing(&answer);
        if sets.is_empty() && reading.message.request.goal == Goal::BEST_PATH {
            let mut several = reading.message.clone();
            Arc::make_mut(&mut several.request).goal = Goal::Paths(Count::Cheapest(MOST_MEASURED));
            sets.extend(passing(&computed(asker, several).await).into_iter().take(1));
        }
        answer = answer.with_sets(sets);
    }
    for_router(service, answer)
}

/// `answer` without the addresses that pcepath has made up.
fn for_router(service: &dyn Service, mut answer: Answer) -> Answer {
    if let Some(ReplyBody::Paths(sets)) = answer.reply_mut().map(|reply| &mut reply.body)
        && let Err(address) = sets
            .iter_mut()
            .flat_map(|set| &mut set.paths)
            .try_for_each(|it| service.name_for_router(it))
    {
        let reason = format!(
            "a router cannot follow {address}; give that interface, router or PCE an address of its \
             own in the topology"
        );
        return Rejection::from(reason).into();
    }
    answer
}

async fn computed(asker: &Asker, mut message: PcReq) -> Answer {
    match asker.service.complete(&mut message, true) {
        Ok(()) => asker.ask(Message::Request(Box::new(message))).await,
        Err(reason) => Rejection::from(reason).into(),
    }
}
