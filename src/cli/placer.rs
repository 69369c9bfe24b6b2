//! Places requests one after another. Each sees what those before it have left, so they run on one
//! thread.

use std::cmp::Reverse;

use anyhow::{Result, bail};

use super::job::{Job, Pending, Queue};
use super::plan::Place;
use super::plan_flags::Order;
use super::printer::Printout;
use crate::api::{self, Computation};
use crate::input::{Invalid, RequestSpec, SavedLsp, invalid, shown};
use crate::model::{Bandwidth, Lsp, Request};
use crate::report::InvalidRequest;
use crate::study::full_link;
use crate::study::reservations::{self, Reservations};

pub type Answered<'j> = Result<Computation<'j>, InvalidRequest>;

#[derive(Default)]
pub struct Placer {
    pub reservations: Reservations,
    /// How many saved LSPs were to be replanned, and found no place.
    pub lost: usize,
    /// Whether the plan also gets the requests that take no bandwidth.
    pub keeps_all: bool,
}

/// What a request takes the place of, if it gets a path.
#[derive(Default)]
struct Predecessor {
    entry: Option<Place>,
    /// Set for an LSP that the ledger does not have.
    background: Option<Lsp>,
}

impl Placer {
    /// `describe` sees each answer while the network is as its request found it, and gets the
    /// remarks so far. `deliver` gets the descriptions in the order of the queue.
    pub fn place_all<T>(
        &mut self,
        job: &mut Job,
        mut queue: Queue,
        order: Option<Order>,
        describe: impl Fn(&Answered, Printout) -> T,
        mut deliver: impl FnMut(&Job, T) -> Result<()>,
    ) -> Result<()> {
        let mut held_back = Vec::new();
        while let Some(pending) = (queue.take)(1)?.pop() {
            if order == Some(Order::Largest) {
                held_back.push((held_back.len(), pending));
            } else {
                let described = self.place(job, &pending, &describe)?;
                deliver(job, described)?;
            }
        }
        held_back.sort_by_cached_key(|(_, pending)| {
            Reverse(job.request(pending).ok().and_then(|request| request.spec.bandwidth))
        });
        let mut described = Vec::new();
        for (position, pending) in held_back {
            described.push((position, self.place(job, &pending, &describe)?));
        }
        described.sort_by_key(|&(position, _)| position);
        described.into_iter().try_for_each(|(_, each)| deliver(job, each))
    }

    fn place<T>(
        &mut self,
        job: &mut Job,
        pending: &Pending,
        describe: impl Fn(&Answered, Printout) -> T,
    ) -> Result<T> {
        let (mut remarks, is_saved) = (Printout::default(), matches!(pending, Pending::Saved(_)));
        let prepared = job.request(pending).and_then(|api::Request { spec }| {
            let predecessor = predecessor(job, &spec, &mut remarks);
            Ok((predecessor.map_err(|cause| job.invalid(pending, &cause))?, spec))
        });
        let (old, mut spec) = match prepared {
            Ok(prepared) => prepared,
            Err(invalid) => {
                self.lost += usize::from(is_saved);
                return Ok(describe(&Err(invalid), remarks));
            }
        };
        // The ledger frees an LSP of its own beforehand. That also serves for a pair or a tree, and
        // no message then carries hops that a confidential domain has hidden.
        let old_id = old.entry.and_then(|place| job.plan.get(place).id);
        let old_lsp = old_id.and_then(|id| job.topology.simulator.set_lsp(id, None));
        let reoptimize = spec.reoptimize.clone().filter(|_| old_id.is_none());
        let answered = answer(job, pending, RequestSpec { reoptimize, ..spec.clone() })?;
        let is_new = !is_saved && old.entry.is_none();
        if is_new && let Ok(computation) = &answered {
            job.warn_if_reserved(&computation.request, &mut remarks);
        }
        let described = describe(&answered, remarks);
        let lsp = answered.ok().and_then(|Computation { request, outcome, .. }| {
            self.reservations.record(&request, &outcome);
            outcome.lsp(job.network(), &request)
        });

        let simulator = &mut job.topology.simulator;
        let Some(lsp) = lsp else {
            self.lost += usize::from(is_saved);
            if let Some(id) = old_id {
                simulator.set_lsp(id, old_lsp);
            }
            return Ok(described);
        };
        // An LSP that is reoptimized first gives back what it held (RFC 5441 section 11).
        old.background.iter().for_each(|lsp| simulator.release_background(lsp));
        let takes_nothing = lsp.bandwidth == Bandwidth::ZERO && old.background.is_none();
        if takes_nothing && is_new && !self.keeps_all {
            return Ok(described);
        }
        // The old links stay with a request of the topology, so that a later run does not repeat it.
        spec.reoptimize.take_if(|it| it.links.is_empty() || !matches!(pending, Pending::Listed(_)));
        let mut entry = SavedLsp { line: None, spec, id: Some(simulator.book(lsp)), fault: None };
        match old.entry {
            Some(place) => {
                entry.spec.name = entry.spec.name.or(job.plan.get(place).spec.name.clone());
                job.plan.replace(place, entry);
            }
            None => job.plan.add(entry),
        }
        Ok(described)
    }
}

/// Answers a request that is to be placed. If it is blocked, finds the link that is full.
fn answer<'j>(job: &'j Job, pending: &Pending, spec: RequestSpec) -> Result<Answered<'j>> {
    let mut answered = job.answer(pending, &api::Request { spec });
    let Ok(Computation { request, outcome, .. }) = &mut answered else { return Ok(answered) };
    if let Err(refusal) = reservations::check(request) {
        // A flag is to blame only once, and not for every request of a batch.
        if job.overrides.k.is_some() {
            bail!(refusal.0);
        }
        return Ok(Err(job.invalid(pending, &refusal)));
    }
    let (simulator, settings) = (&job.topology.simulator, &job.options.settings);
    outcome.full_link = full_link::find(simulator, request, settings, outcome);
    Ok(answered)
}

/// Finds what the `reoptimize` of `spec` refers to.
fn predecessor(
    job: &Job,
    spec: &RequestSpec,
    remarks: &mut Printout,
) -> Result<Predecessor, Invalid> {
    let Some(present) = &spec.reoptimize else { return Ok(Predecessor::default()) };
    let (network, entry) = (job.network(), job.plan.namesake(spec)?);
    let resolved = spec.resolve(network, &job.topology.names);
    let described = |request: &Request| Lsp::before(network, request);
    if let Some(saved) = entry.map(|place| job.plan.get(place)) {
        let title = saved.title();
        match saved.lsp(network) {
            Some(lsp) => {
                let given = resolved.ok().as_ref().and_then(described);
                if !present.links.is_empty() && given.is_none_or(|it| it.paths != lsp.paths) {
                    remarks.aside(&format!(
                        "warning: {title} is moved from its saved path, which is not the one that `reoptimize` lists"
                    ));
                }
                return Ok(Predecessor { entry, background: None });
            }
            None if present.links.is_empty() => {
                return Err(invalid!("reoptimize: {title} has no `paths`, so give its `links`"));
            }
            None => {}
        }
    }
    let Some(lsp) = described(&resolved?) else { return Ok(Predecessor::default()) };
    if entry.is_none()
        && let Some(holder) = job.plan.holder_of(network, &lsp, spec.name.as_deref())
    {
        return Ok(Predecessor { entry: Some(holder), background: None });
    }
    for arc in lsp.holders(network) {
        let is_short = |it: &_| it < &lsp.bandwidth;
        let limited = network.account(arc).filter(|it| it.capacity != Bandwidth::UNLIMITED);
        let Some(background) = limited.map(|it| it.background).filter(is_short) else { continue };
        let (link, held) = (shown(&network.link_name(arc.link())), lsp.bandwidth);
        if let Some(capacity) = network.stated_capacity(arc) {
            return Err(invalid!(
                "reoptimize: the LSP cannot hold {held} on link {link}, where a `capacity` of \
                 {capacity} leaves {background} of background load; check its links and its \
                 bandwidth, or raise `capacity` in the file"
            ));
        }
        // An entry without paths vouches for the bandwidth, and a bare `reoptimize` does not.
        if entry.is_none() {
            remarks.aside(&format!(
                "warning: link {link} has no `capacity`, so it is taken on trust that the LSP \
                 holds {held} there, and the link grows when that is given back"
            ));
        }
    }
    Ok(Predecessor { entry, background: Some(lsp) })
}
