//! What an area's advertisements, taken together, say of the uses of its links.

use std::collections::{HashMap, HashSet};

use super::area::{Area, Neighbour, Router, Scope};
use super::te::{MAX_LINK_METRIC, MAX_OSPF_COST};
use crate::import::notes::Notes;

pub fn judge_links(area: &mut Area, notes: &mut Notes) {
    // FRR's TE database holds nothing but TE links.
    if area.scope != Scope::TeDatabase {
        mark_igp_only(area);
    }
    for router in &mut area.routers {
        raise_te_metrics_if_drained(router, notes);
        drop_adjacency_sets(router, notes);
    }
}

/// The TE database holds only the links that are advertised for it (RFC 3630 section 1.1), and no
/// LSP can be signalled to a router that takes no part in it. A capture that shows no TE at all is
/// taken as a plain map.
fn mark_igp_only(area: &mut Area) {
    let has_te_link = |it: &Router| it.adjacencies.iter().any(|to| to.link.has_te_attributes());
    if !area.routers.iter().any(has_te_link) {
        return;
    }
    let outsiders = area.routers.iter().filter(|it| it.te_address.is_none() && !has_te_link(it));
    let outsiders: HashSet<_> = outsiders.map(|router| router.key.clone()).collect();
    for to in area.routers.iter_mut().flat_map(|router| &mut router.adjacencies) {
        let leads_out = matches!(&to.neighbour, Neighbour::Router(key) if outsiders.contains(key));
        to.link.is_igp_only = leads_out || !to.link.has_te_attributes();
    }
}

/// A router is drained by giving all its links the highest IGP metric (RFC 6987 section 2), which
/// leaves their TE metrics as they were. With a single link, no path passes through it anyway.
fn raise_te_metrics_if_drained(router: &mut Router, notes: &mut Notes) {
    let is_highest = |metric| metric == MAX_OSPF_COST || metric >= MAX_LINK_METRIC - 1;
    let mut metrics = router.adjacencies.iter().map(|to| to.link.igp_metric);
    if metrics.len() < 2 || !metrics.all(|metric| metric.is_some_and(is_highest)) {
        return;
    }
    for link in router.adjacencies.iter_mut().map(|to| &mut to.link) {
        let highest = link.igp_metric.min(Some(MAX_LINK_METRIC - 1));
        link.te_metric = link.te_metric.and_then(|metric| highest.max(Some(metric)));
    }
    let what = "drained routers, made a last resort by the TE metric as by the IGP's";
    notes.count_example(what, &router.name);
}

/// A label that a router gives to several adjacencies spreads packets over them all, and so forces
/// none (RFC 8402 section 3.4.1).
fn drop_adjacency_sets(router: &mut Router, notes: &mut Notes) {
    let mut owners = HashMap::new();
    for (position, to) in router.adjacencies.iter().enumerate() {
        for sid in &to.link.adj_sids {
            let owner = (position, sid.neighbour.clone());
            owners.entry(sid.label).or_insert(Some(owner.clone())).take_if(|first| *first != owner);
        }
    }
    for link in router.adjacencies.iter_mut().map(|to| &mut to.link) {
        let shared = link.adj_sids.extract_if(.., |sid| owners[&sid.label].is_none()).count();
        for _ in 0..shared + link.sids_of_sets {
            let why = "adjacency SIDs dropped, as they stand for a set of links";
            notes.count_example(why, &router.name);
        }
    }
}
