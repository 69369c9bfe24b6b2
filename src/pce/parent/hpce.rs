//! The parent computes the whole path from its children's path lists (RFC 6805 section 4.6.2).

use std::sync::Arc;

use super::{DomainMap, Parent};
use crate::cspf::{Budget, Interiors};
use crate::model::*;
use crate::pce::admission::{Applied, disclosed};
use crate::pce::outbox::Client;
use crate::pce::{Directory, Outbox, Purpose};
use crate::pcep::*;

/// One request, while the children's lists come in.
#[derive(Debug)]
pub struct Assembly {
    client: Client,
    query: Arc<Query>,
    /// By domain; `None` for one that is excluded or has not answered.
    lists: Vec<Option<Transit>>,
    awaited: usize,
    doubt: Option<Doubt>,
    /// What went wrong with the first child that failed. It ends the request only if there is no
    /// path without that child.
    failure: Option<Result<NoPath, PcepError>>,
}

impl Assembly {
    /// Asks every child at once.
    pub fn start(
        map: &DomainMap,
        client: Client,
        query: Arc<Query>,
        directory: &Directory,
        out: &mut Outbox,
    ) -> Self {
        let mut assembly = Self {
            client,
            query,
            lists: vec![None; map.domain_count()],
            awaited: 0,
            doubt: None,
            failure: None,
        };
        for domain in (0..map.domain_count()).map(DomainId::new) {
            if assembly.query.request.filter.allows_domain(domain) {
                let (child, id) = (directory.speaker(domain), out.fresh_id());
                assembly.awaited += 1;
                if directory.reaches(child, out) {
                    out.request(
                        child,
                        id,
                        &assembly.query,
                        Ask::PathList(domain),
                        Purpose::AskPathList,
                    );
                } else {
                    assembly.on_failure(Ok(NoPath::Unavailable { pce: child, timed_out: false }));
                }
            }
        }
        assembly
    }

    pub fn on_reply(&mut self, reply: PcRep) {
        self.awaited -= 1;
        self.doubt = self.doubt.max(reply.doubt);
        if let Content::PathList { domain, transit } = reply.content {
            self.lists[domain.index()] = Some(transit);
        }
    }

    pub fn on_failure(&mut self, failure: Result<NoPath, PcepError>) {
        self.awaited -= 1;
        self.doubt = self.doubt.max(Some(Doubt::MissingPce));
        self.failure.get_or_insert(failure);
    }

    pub fn is_complete(&self) -> bool {
        self.awaited == 0
    }

    pub fn answer(self, parent: &Parent, out: &mut Outbox) {
        let request = &self.query.request;
        let (applied, mut budget) =
            (Applied::new(&parent.config, request), Budget::new(self.query.settings.work_limit));
        out.compute();
        let content = match (self.search(&parent.map, applied.keep.room, &mut budget), self.failure)
        {
            (Some(path), _) => Content::Paths(vec![Offer::single(path)]),
            (None, Some(Err(error))) => {
                return self.client.refuse(out, &self.query, error, Purpose::RelayError);
            }
            (None, Some(Ok(why))) => Content::NoPath(why),
            (None, None) => Content::NoPath(NoPath::Unsatisfied),
        };
        let doubt = self
            .doubt
            .max(applied.doubt)
            .max(budget.is_exhausted().then_some(Doubt::Limit(Limit::Work)));
        let mut reply = PcRep::new(self.client.id, &self.query, content, doubt);
        reply.structure = disclosed(&parent.config, request);
        out.send(self.client.speaker, Message::Reply(reply), Purpose::Answer);
    }

    /// Dijkstra's algorithm over the boundary nodes, with the children's paths as links.
    fn search(&self, map: &DomainMap, room: Bounds, budget: &mut Budget) -> Option<Path> {
        let request = &self.query.request;
        if request.bounds.trade_off() {
            return self.search_within_bounds(map, room, budget);
        }
        let usable = |endpoint: &&Endpoint| {
            request.filter.allows(endpoint)
                && endpoint.domains.iter().any(|it| self.lists[it.index()].is_some())
        };
        let [sources, destinations] = [&request.sources, &request.destinations]
            .map(|ends| ends.iter().filter(usable).collect::<Vec<_>>());
        let path = map.links(request).through(
            &Answers { map, lists: &self.lists },
            &sources,
            &destinations,
        )?;
        request.bounds.admit(path.total).then_some(path)
    }

    /// The same with several ways to each node, as FSPC keeps them.
    fn search_within_bounds(
        &self,
        map: &DomainMap,
        mut room: Bounds,
        budget: &mut Budget,
    ) -> Option<Path> {
        let request = &self.query.request;
        let answered = |domains: &Domains| {
            domains.iter().copied().filter(|it| self.lists[it.index()].is_some()).collect()
        };
        let mut list = CandidateList::new(request);
        for source in request.sources.iter().filter(|source| request.filter.allows(source)) {
            let (gate, added_by) = (map.gate(source.node), source.domains[0]);
            let proposal = Proposal {
                gate,
                node: source.node,
                metrics: Metrics::default(),
                previous: None,
                added_by,
            };
            list.merge(proposal, room, |_| answered(&source.domains));
        }
        loop {
            list.tidy();
            let (id, domain) = list.cheapest()?;
            if list.is_destination(id) {
                return Some(list.path(id));
            }
            let label = list.label(id);
            let (gate, so_far, enters) = (label.gate, label.metrics, label.enters(domain));
            list.mark_expanded(id);
            let mut work = 0;
            if let Some(transit) = self.lists[domain.index()].as_ref().filter(|_| enters) {
                work += list.merge_transit((id, domain), transit, room, |it| {
                    let border = it.gate.and_then(|gate| map.border(gate));
                    border.map_or_else(
                        || Domains::from_slice(&[domain]),
                        |border| answered(&border.node.domains),
                    )
                });
            }
            let exits =
                gate.and_then(|gate| map.border(gate)).into_iter().flat_map(|border| &border.exits);
            for exit in exits.filter(|exit| map.is_usable(exit, &request.filter)) {
                work +=
                    list.merge(exit.proposal(request.metric, (id, so_far), domain), room, |_| {
                        answered(&exit.to.domains)
                    });
            }
            // Past the limit only the cheapest way to each node is kept, which cannot blow up.
            if room.trade_off() && !budget.spend(work / 4) {
                room = Bounds::default();
            }
        }
    }
}

/// The domains as their PCEs have described them.
struct Answers<'a> {
    map: &'a DomainMap,
    lists: &'a [Option<Transit>],
}

impl Interiors for Answers<'_> {
    fn domains(&self, gate: GateId) -> &[DomainId] {
        self.map.border(gate).map_or(&[], |border| &border.node.domains)
    }

    fn transit(&self, domain: DomainId) -> Option<&Transit> {
        self.lists[domain.index()].as_ref()
    }
}
