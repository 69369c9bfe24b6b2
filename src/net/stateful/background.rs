//! Counting nothing twice. A database that was captured from routers has already lost the bandwidth
//! of the RSVP-TE LSPs of that moment, which the file shows as background load. When such an LSP is
//! reported, it moves from there into the ledger.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tunnel::Tunnel;
use crate::model::{ArcId, Bandwidth, Network};
use crate::net::service::Service;

/// The background load of each link that has any, as the file states it.
pub struct Background(FxHashMap<ArcId, Bandwidth>);

/// What stays the same of one direction of a link when the file is read again.
fn name(network: &Network, arc: ArcId) -> (String, Box<str>) {
    (network.link_name(arc.link()).into_owned(), network.node(network.ends(arc).0).name.clone())
}

impl Background {
    /// `service` must have no live LSP yet.
    pub fn of(service: &dyn Service) -> Self {
        let view = service.view();
        let stated = view
            .network()
            .loads()
            .filter_map(|it| Some((it.arc, view.network().account(it.arc)?.background)));
        Self(stated.filter(|&(_, load)| load > Bandwidth::ZERO).collect())
    }

    /// A link whose figure is as in the `old` file has not been captured again, so the LSPs that have
    /// come since are not in it. It keeps what was taken from it then. Returns those links.
    pub fn carry_over(
        &self,
        service: &dyn Service,
        old: (&Self, &dyn Service),
    ) -> FxHashSet<ArcId> {
        let (view, old_view) = (service.view(), old.1.view());
        let before = old.0.0.iter().filter_map(|(&arc, &stated)| {
            let left = old_view.network().account(arc)?.background;
            Some(((name(old_view.network(), arc), stated), stated.saturating_sub(left)))
        });
        let before: FxHashMap<_, _> = before.collect();
        let taken = self.0.iter().filter_map(|(&arc, &stated)| {
            Some((arc, *before.get(&(name(view.network(), arc), stated))?))
        });
        let taken: Vec<_> = taken.collect();
        drop(view);
        taken.iter().for_each(|&(arc, bandwidth)| service.shed_background(arc, bandwidth));
        taken.into_iter().map(|(arc, _)| arc).collect()
    }

    /// Takes what `tunnel` holds out of the background load of its links, but for the `settled` ones.
    pub fn absorb(&self, service: &dyn Service, tunnel: &Tunnel, settled: &FxHashSet<ArcId>) {
        if self.0.len() == settled.len() || !tunnel.is_advertised() {
            return;
        }
        let view = service.view();
        let lsp = tunnel.holding(&*view);
        let holders = lsp.holders(view.network());
        drop(view);
        for arc in
            holders.into_iter().filter(|arc| self.0.contains_key(arc) && !settled.contains(arc))
        {
            service.shed_background(arc, lsp.bandwidth);
        }
    }
}
