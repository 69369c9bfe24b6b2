//! The bandwidth of a path that a router has just been given, and has yet to report. FRR's pathd
//! takes 3 s over that.

use std::collections::VecDeque;
use std::net::IpAddr;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::tunnel::ledger_path;
use crate::model::{ArcId, Bandwidth, Followed, Lsp, LspId, Micros, PathSet, Route};
use crate::net::question::Answer;
use crate::net::service::{Service, View};
use crate::pcep::PathRequest;

/// By the router's address, which outlasts its session. The oldest come first.
#[derive(Default)]
pub struct Holds(FxHashMap<IpAddr, VecDeque<Hold>>);

struct Hold {
    entry: LspId,
    until: Micros,
    asked: Arc<PathRequest>,
    paths: PathSet<Route>,
    /// Those of its first path, by which a report is known to be about it.
    arcs: Vec<ArcId>,
}

/// Whether the paths of `answers` all have room now. Others may have taken it since they were computed.
pub fn have_room(view: &dyn View, answers: &[Answer]) -> bool {
    let mut taken = FxHashMap::<ArcId, Bandwidth>::default();
    answers.iter().filter_map(|it| it.asked.as_ref().zip(it.sets().first())).all(|(asked, set)| {
        let constraints = &asked.constraints;
        let paths = set
            .paths
            .iter()
            .filter_map(|it| ledger_path(view.network(), view.follow_route(it).arcs));
        let lsp = Lsp {
            bandwidth: constraints.bandwidth,
            bidirectional: constraints.bidirectional,
            paths: paths.collect(),
        };
        lsp.holders(view.network()).into_iter().all(|arc| {
            let needed = taken.entry(arc).or_default();
            *needed = needed.saturating_add(lsp.bandwidth);
            view.te_link(arc).is_none_or(|link| constraints.available_on(&link) >= *needed)
        })
    })
}

/// What `paths` take beyond what the LSP that they are to replace holds already.
fn holding(view: &dyn View, asked: &PathRequest, paths: &PathSet<Route>) -> Lsp {
    let constraints = &asked.constraints;
    let present =
        constraints.reoptimize.as_ref().filter(|it| it.bandwidth >= constraints.bandwidth);
    let path = |route| {
        let mut arcs = view.follow_route(route).arcs;
        arcs.retain(|&arc| present.is_none_or(|it| !it.interfaces.contains(&view.interface(arc))));
        ledger_path(view.network(), arcs)
    };
    let paths = paths.paths.iter().filter_map(path).collect();
    Lsp { bandwidth: constraints.bandwidth, bidirectional: constraints.bidirectional, paths }
}

impl Holds {
    /// Holds the bandwidth of `answer`. A router with `most` holds gives up its oldest.
    pub fn add(
        &mut self,
        service: &dyn Service,
        router: IpAddr,
        answer: &Answer,
        until: Micros,
        most: usize,
    ) {
        let Some((asked, paths)) = answer.asked.clone().zip(answer.sets().first().cloned()) else {
            return;
        };
        if asked.constraints.bandwidth == Bandwidth::ZERO {
            return;
        }
        let view = service.view();
        let (lsp, arcs) =
            (holding(&*view, &asked, &paths), view.follow_route(&paths.paths[0]).arcs);
        drop(view);
        let holds = self.0.entry(router).or_default();
        holds.push_back(Hold {
            entry: service.set_lsp(None, Some(lsp)),
            until,
            asked,
            paths,
            arcs,
        });
        if holds.len() > most {
            service.set_lsp(holds.pop_front().map(|it| it.entry), None);
        }
    }

    /// Ends the hold of the path that has been reported, if there is one.
    pub fn redeem(
        &mut self,
        service: &dyn Service,
        router: IpAddr,
        path: &Followed,
        bandwidth: Bandwidth,
    ) {
        let Some(holds) = self.0.get_mut(&router) else { return };
        let on_path = || holds.iter().enumerate().filter(|(_, it)| it.arcs == path.arcs);
        let same = on_path().find(|(_, it)| it.asked.constraints.bandwidth == bandwidth);
        if let Some(hold) = same.map(|(at, _)| at).and_then(|at| holds.remove(at)) {
            service.set_lsp(Some(hold.entry), None);
        }
    }

    pub fn has_any(&self, router: IpAddr) -> bool {
        self.0.get(&router).is_some_and(|holds| !holds.is_empty())
    }

    /// Ends those whose time has passed, and says whether there were any.
    pub fn expire(&mut self, service: &dyn Service, now: Micros) -> bool {
        let mut has_freed = false;
        self.0.retain(|_, holds| {
            while let Some(hold) = holds.pop_front_if(|it| it.until <= now) {
                service.set_lsp(Some(hold.entry), None);
                has_freed = true;
            }
            !holds.is_empty()
        });
        has_freed
    }

    pub fn next_expiry(&self) -> Option<Micros> {
        self.0.values().filter_map(|holds| Some(holds.front()?.until)).min()
    }

    /// Enters them in the ledger of a new reading of the file.
    pub fn book_again(&mut self, service: &dyn Service) {
        for hold in self.0.values_mut().flatten() {
            let view = service.view();
            hold.arcs = view.follow_route(&hold.paths.paths[0]).arcs;
            let lsp = holding(&*view, &hold.asked, &hold.paths);
            drop(view);
            hold.entry = service.set_lsp(None, Some(lsp));
        }
    }

    pub fn entries(&self) -> impl Iterator<Item = LspId> + '_ {
        self.0.values().flatten().map(|hold| hold.entry)
    }
}
