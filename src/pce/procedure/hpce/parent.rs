//! The parent computes the whole path from its children's path lists. It answers with that path, or
//! if the S bit asks for no more, with the path's domain sequence (RFC 8685 section 3.3.1).

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Found;
use super::disjoint::DisjointSearch;
use super::ranking::Ranking;
use super::search::Search;
use crate::cspf::Budget;
use crate::model::{Count, DomainId, Goal, PathList, PathSet, Procedure, Route, SrRequest};
use crate::pce::node::Recipient;
use crate::pce::parent::Continuation;
use crate::pce::procedure::decision::SearchSums;
use crate::pce::procedure::special_links::may_save_labels_by_a_loop;
use crate::pce::{Parent, Purpose, Query, RunsOn, structure_needed};
use crate::pcep::{
    Inexact, Limit, Message, NoPath, Options, PathRequest, PcErr, PcRep, ReplyBody, RequestBody,
    WaysAsked,
};

/// One request, while the children's path lists come in.
#[derive(Debug)]
pub struct Gathering {
    query: Query,
    /// What the children are asked.
    request: Arc<PathRequest>,
    /// What the parent seeks. It has another bound on labels once no answer has met the request's.
    sought: Arc<PathRequest>,
    /// The fewest labels of the answers that it has found since then.
    too_deep: Option<u32>,
    /// By domain; `None` for one that is excluded or has not answered.
    lists: Vec<Option<PathList>>,
    ranking: Ranking,
    /// Made once the lists are in, and again if a child drops out.
    disjoint: Option<Box<DisjointSearch>>,
    budget: Budget,
    awaited: usize,
    inexact: Option<Inexact>,
    /// What went wrong with the first child that failed. It ends the request only if there is no
    /// path without that child.
    failure: Option<Failure>,
}

/// What the parent has asked of one child.
#[derive(Debug)]
pub enum Question {
    PathList(DomainId),
    Ways(Box<WaysAsked>),
}

#[derive(Debug)]
pub enum Failure {
    Unreachable(NoPath),
    Error(Box<PcErr>),
}

impl Question {
    fn domain(&self) -> DomainId {
        match self {
            Self::PathList(domain) => *domain,
            Self::Ways(asked) => asked.domain,
        }
    }

    fn body(&self) -> RequestBody {
        match self {
            Self::PathList(domain) => RequestBody::PathList(*domain),
            Self::Ways(asked) => RequestBody::Ways(asked.clone()),
        }
    }
}

/// The parent asks the PCE of every domain that the request allows, all at once.
pub fn on_request(parent: &mut Parent, query: Query) {
    let (request, count) = (for_children(&query.request), parent.map.domain_count());
    let domains = (0..count).map(DomainId::new).filter(|&it| request.constraints.allows_domain(it));
    let questions: Vec<_> = domains.map(Question::PathList).collect();
    // For the sequence of diverse paths, that of the cheapest single path must do.
    let is_own = query.request.procedure == Procedure::Hpce;
    let sought = Arc::clone(if is_own { &query.request } else { &request });
    let own = Gathering {
        query,
        lists: vec![None; count],
        ranking: Ranking::default(),
        disjoint: None,
        budget: Budget::new(request.options.work_limit),
        sought,
        too_deep: None,
        request,
        awaited: 0,
        inexact: None,
        failure: None,
    };
    if questions.is_empty() {
        return answer(parent, own, Vec::new());
    }
    ask(parent, own, questions);
}

/// The children take part in H-PCE, whichever procedure is to run along the sequence. They are asked
/// about single paths, between the end points of any of the diverse ones.
fn for_children(request: &Arc<PathRequest>) -> Arc<PathRequest> {
    if request.procedure == Procedure::Hpce && request.diversity().is_none() {
        return Arc::clone(request);
    }
    let (goal, structure) = match request.goal {
        Goal::Paths(_) => (request.goal, request.structure),
        _ => (Goal::BEST_PATH, None),
    };
    let (mut sources, mut destinations) = (request.sources.clone(), request.destinations.clone());
    if let Some(backup) = request.backup.clone() {
        sources.push(backup.source);
        destinations.push(backup.destination);
        sources.dedup();
        destinations.dedup();
    }
    // Labels matter to a sequence only if they are bounded, and it is for that very path.
    let sr = match request.procedure {
        Procedure::Hpce => request.sr,
        _ => request.sr_limits().filter(|_| goal == request.goal),
    };
    let bounds = if sr.is_some() { request.bounds } else { request.bounds.at_any_depth() };
    Arc::new(PathRequest {
        sources,
        destinations,
        backup: None,
        procedure: Procedure::Hpce,
        goal,
        structure: structure.or(structure_needed(goal, bounds, Procedure::Hpce)),
        supply_structure: false,
        sr,
        bounds,
        options: Options { work_limit: request.options.work_limit, ..Options::default() },
        ..PathRequest::clone(request)
    })
}

fn ask(parent: &mut Parent, own: Gathering, questions: Vec<Question>) {
    let (request, requester) = (Arc::clone(&own.request), own.query.requester);
    let gathering = parent.state.gatherings.len();
    parent.state.gatherings.push(Some(Gathering { awaited: questions.len(), ..own }));
    for question in questions {
        let message = Message::request(Arc::clone(&request), question.body());
        let to = Recipient::Domain(question.domain());
        let then = Continuation::PathList { gathering, question };
        parent.job.ask(to, message, Purpose::AskPathList, requester, then);
    }
}

/// Takes what came of one question, and goes on once every child has been heard of.
pub fn on_result(
    parent: &mut Parent,
    gathering: usize,
    question: Question,
    result: Result<PcRep, Failure>,
) {
    let Some(own) = &mut parent.state.gatherings[gathering] else { return };
    own.inexact = own.inexact.max(result.as_ref().map_or(None, |reply| reply.inexact));
    match (question, result) {
        (Question::PathList(domain), Ok(PcRep { body: ReplyBody::PathList(_, list), .. })) => {
            own.lists[domain.index()] = Some(list);
        }
        (
            Question::Ways(asked),
            Ok(PcRep {
                body: body @ (ReplyBody::PathList(..) | ReplyBody::Bottleneck(_)),
                inexact,
                ..
            }),
        ) => match &mut own.disjoint {
            Some(search) => search.learn(*asked, body),
            None => own.ranking.learn(*asked, &body, inexact.is_none()),
        },
        (question, other) => {
            (own.lists[question.domain().index()], own.disjoint) = (None, None);
            own.inexact = own.inexact.max(Some(Inexact::MissingPce));
            own.failure = own.failure.take().or(other.err());
        }
    }
    own.awaited -= 1;
    if let Some(own) = parent.state.gatherings[gathering].take_if(|own| own.awaited == 0) {
        compute(parent, own);
    }
}

fn compute(parent: &mut Parent, mut own: Gathering) {
    parent.job.compute(RunsOn::DomainMap);
    let is_diverse = own.sought.diversity().is_some();
    let is_one_answer = own.request.goal == Goal::BEST_PATH;
    if is_one_answer && !is_diverse && own.request.via.is_empty() {
        let trade_off = own.query.dominance().bounds;
        let mut search = Search::new(parent.map, &own.sought, &own.lists, trade_off);
        let is_first = own.sought.bounds == own.request.bounds && !own.ranking.has_begun();
        search.sums = (parent.job.reports_findings && is_first).then(SearchSums::default);
        let found = Vec::from_iter(search.run(&mut own.budget));
        if let Some(sums) = search.sums {
            parent.job.report(|| sums.into_finding());
        }
        if !found.iter().any(|it| may_save_labels_by_a_loop(&own.request, &it.route)) {
            return conclude(parent, own, found);
        }
    }
    let (known, budget) = ((parent.map, &own.lists[..]), &mut own.budget);
    // One label may take a path past a via node, so its legs cannot be counted one by one.
    let open = if is_diverse || is_one_answer && own.request.sr_limits().is_none() {
        let request = &own.sought;
        let new = || Box::new(DisjointSearch::new(known, request, budget));
        own.disjoint.get_or_insert_with(new).advance(budget)
    } else {
        own.ranking.rank(known, &own.sought, budget)
    };
    if open.is_empty() {
        let ranked = std::mem::take(&mut own.ranking.found);
        let found = own.disjoint.as_mut().map_or(ranked, |search| search.take_found());
        return conclude(parent, own, found);
    }
    ask(parent, own, open.into_iter().map(Box::new).map(Question::Ways).collect());
}

/// Answers with what the search has `found`. If no answer has few enough labels, the parent first
/// seeks one of any depth and then ever shallower ones, so that it can name the least depth.
fn conclude(parent: &mut Parent, mut own: Gathering, found: Vec<Found>) {
    let Some(most) = own.request.bounds.max_labels else { return answer(parent, own, found) };
    let depth = found.iter().map(|it| it.route.total.labels).max();
    let next = match (own.sought.bounds == own.request.bounds, depth) {
        (true, Some(_)) => return answer(parent, own, found),
        (true, None) => Some(u32::MAX),
        (false, depth) => depth.map(|it| it.saturating_sub(1).min(SrRequest::DEEPEST)),
    };
    own.too_deep = depth.or(own.too_deep);
    let Some(next) = next.filter(|&next| next > most && !own.budget.is_exhausted()) else {
        return answer(parent, own, Vec::new());
    };
    let sought = Arc::make_mut(&mut own.sought);
    sought.bounds.max_labels = Some(next);
    if let Goal::Paths(count) = &mut sought.goal {
        *count = Count::ONE;
    }
    own.disjoint.iter_mut().for_each(|search| search.start_again(own.sought.bounds));
    compute(parent, own);
}

fn answer(parent: &mut Parent, own: Gathering, found: Vec<Found>) {
    let query = &own.query;
    let wants_paths = query.request.procedure == Procedure::Hpce;
    let body = match &own.failure {
        _ if !found.is_empty() && wants_paths => {
            let paths = found.into_iter().map(|it| it.route).map(Route::into_answer);
            ReplyBody::Paths(match query.request.diversity() {
                Some(_) => vec![query.request.in_order(PathSet::disjoint(paths))],
                None => paths.map(PathSet::single).collect(),
            })
        }
        _ if !found.is_empty() => {
            let mut seen = FxHashSet::default();
            let sequences = found.into_iter().map(|it| it.sequence);
            ReplyBody::Sequences(sequences.filter(|it| seen.insert(it.clone())).collect())
        }
        Some(Failure::Error(error)) => return query.relay_error(parent.job, error),
        Some(Failure::Unreachable(why)) => ReplyBody::NoPath(*why),
        None => ReplyBody::NoPath(own.too_deep.map_or(NoPath::Unsatisfied, NoPath::needing)),
    };
    let cut_short = own.budget.is_exhausted().then_some(Inexact::Limit(Limit::Work));
    let passed_over = own.ranking.has_passed_over.then_some(Inexact::HiddenLoop);
    let inexact = own.inexact.max(query.applied.inexact).max(cut_short).max(passed_over);
    let purpose = if wants_paths { Purpose::Answer } else { Purpose::ProposeSequence };
    query.send(parent.job, query.reply(body, inexact), purpose);
}
