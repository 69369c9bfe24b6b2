//! Which system id each LSP of a listing has.
//!
//! FRR heads an LSP with its router's host name, but names neighbours by their system ids. Three
//! things tie the two together: the table of `show isis hostname`, the interface addresses of a
//! link, and the order of the listing, which is that of the system ids. Cisco uses the host name in
//! both places, so there it stands for the system id.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::net::IpAddr;

use super::lsp::{Lsp, is_system_id};
use crate::import::link_state::area::Listing;
use crate::import::source::{ImportError, Result};
use crate::input::shown;

/// The system ids that `show isis hostname` gives each name.
pub type Hostnames = HashMap<String, Vec<String>>;

/// The LSPs of one router, which follow each other.
struct System<'l> {
    lsps: &'l [Lsp],
    id: Option<String>,
}

/// Sets `system` in every LSP. A router that no other names keeps its host name there.
pub fn assign(listing: &mut Listing<Lsp>, hostnames: &Hostnames) -> Result<()> {
    // Long host names are cut, so two routers may be shown alike. Each starts with LSP 00-00.
    let is_same_system = |lsp: &Lsp, next: &Lsp| {
        lsp.shown_as == next.shown_as && (next.circuit, next.fragment) != (0, 0)
    };
    let lsps = listing.records.chunk_by(is_same_system);
    let mut systems: Vec<_> = lsps.map(|lsps| System { lsps, id: None }).collect();
    let reachabilities = listing.records.iter().flat_map(|lsp| &lsp.reachabilities);
    let named: BTreeSet<_> = reachabilities.map(|neighbour| neighbour.system.as_str()).collect();

    let mut shown_names = HashSet::new();
    let mut by_host_name =
        systems.iter().map(|system| &system.lsps[0]).filter(|lsp| !is_system_id(&lsp.shown_as));
    if let Some(lsp) =
        by_host_name.find(|it| named.contains(&*it.shown_as) && !shown_names.insert(&it.shown_as))
    {
        let cause = format!(
            "two routers are shown as {}, so their links cannot be told apart; capture the database \
             with system ids, after `no hostname dynamic`",
            shown(&lsp.shown_as)
        );
        return Err(listing.input.network.error_on_line(lsp.line, cause));
    }
    by_name(&mut systems, &named, hostnames);
    by_addresses(&mut systems);
    by_order(&mut systems, &named).map_err(|system| unknown(listing, systems[system].lsps))?;

    let ids = systems.iter().flat_map(|system| {
        let id = system.id.clone().unwrap_or_else(|| system.name().to_owned());
        std::iter::repeat_n(id, system.lsps.len())
    });
    let ids: Vec<_> = ids.collect();
    for (lsp, id) in listing.records.iter_mut().zip(ids) {
        lsp.system = id;
    }
    Ok(())
}

fn unknown(listing: &Listing<Lsp>, lsps: &[Lsp]) -> ImportError {
    let cause = format!(
        "the capture does not show which system id {} has; add the output of `show isis hostname`",
        shown(&lsps[0].shown_as)
    );
    listing.input.network.error_on_line(lsps[0].line, cause)
}

impl<'l> System<'l> {
    fn name(&self) -> &'l str {
        self.lsps.iter().find_map(|lsp| lsp.hostname.as_deref()).unwrap_or(&self.lsps[0].shown_as)
    }

    /// The nodes that it names, each with the circuit of the LSP that does so.
    fn neighbours(&self) -> impl Iterator<Item = (u8, &'l str, u8)> + use<'l> {
        self.lsps.iter().flat_map(|lsp| {
            lsp.reachabilities.iter().map(|to| (lsp.circuit, to.system.as_str(), to.circuit))
        })
    }
}

fn by_name(systems: &mut [System], named: &BTreeSet<&str>, hostnames: &Hostnames) {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    for system in systems.iter() {
        *uses.entry(system.name()).or_default() += 1;
    }
    for system in systems {
        let (shown_as, name) = (&system.lsps[0].shown_as, system.name());
        if is_system_id(shown_as) {
            system.id = Some(shown_as.to_ascii_lowercase());
        } else if named.contains(shown_as.as_str()) {
            system.id = Some(shown_as.clone());
        } else if uses[name] > 1 {
            continue;
        } else if named.contains(name) {
            system.id = Some(name.to_owned());
        } else if let Some([id]) = hostnames.get(name).map(Vec::as_slice) {
            system.id = Some(id.clone());
        }
    }
}

/// A link to system X whose remote address is A shows that the router with the address A is X.
fn by_addresses(systems: &mut [System]) {
    let mut owners: HashMap<IpAddr, HashSet<usize>> = HashMap::new();
    let mut claims = Vec::new();
    for (index, system) in systems.iter().enumerate() {
        for to in system.lsps.iter().flat_map(|lsp| &lsp.reachabilities) {
            if let Some(local) = to.link.local {
                owners.entry(local).or_default().insert(index);
            }
            let remote = to.link.remote.filter(|_| to.circuit == 0);
            claims.extend(remote.map(|remote| (index, remote, &to.system)));
        }
    }
    let mut taken: HashSet<_> = systems.iter().filter_map(|system| system.id.clone()).collect();
    for (claimant, address, id) in claims {
        let owners = owners.get(&address).filter(|owners| owners.len() == 1);
        if let Some(&owner) = owners.and_then(|owners| owners.iter().next())
            && owner != claimant
            && systems[owner].id.is_none()
            && taken.insert(id.clone())
        {
            systems[owner].id = Some(id.clone());
        }
    }
}

/// Between two routers whose ids are known, the others take the ids that are left, in order. That
/// is sound only if they are equally many, and each then has a neighbour that names it back.
/// Otherwise the error is a router whose id is in doubt.
fn by_order(systems: &mut [System], named: &BTreeSet<&str>) -> std::result::Result<(), usize> {
    let known: Vec<_> = systems.iter().filter_map(|system| system.id.clone()).collect();
    let is_sorted = known.is_sorted();
    // Stretch n holds the routers, and the ids, that follow n known ones.
    let mut stretches = vec![(Vec::new(), Vec::new()); known.len() + 1];
    let mut passed = 0;
    for (index, system) in systems.iter().enumerate() {
        match system.id {
            Some(_) => passed += usize::from(is_sorted),
            None => stretches[passed].0.push(index),
        }
    }
    let taken: HashSet<_> = known.iter().map(String::as_str).collect();
    for &id in named.iter().filter(|id| is_system_id(id) && !taken.contains(*id)) {
        let passed = if is_sorted { known.partition_point(|known| known.as_str() < id) } else { 0 };
        stretches[passed].1.push(id);
    }

    let mut placed = Vec::new();
    for (mut routers, ids) in stretches {
        if routers.len() != ids.len() {
            routers.retain(|&router| systems[router].neighbours().next().is_some());
        }
        if routers.len() != ids.len() && !routers.is_empty() && !ids.is_empty() {
            return Err(routers[0]);
        }
        for (router, id) in routers.into_iter().zip(ids) {
            systems[router].id = Some(id.to_owned());
            placed.push(router);
        }
    }
    first_implausible(systems, &placed).map_or(Ok(()), Err)
}

/// The first of `routers` that names itself, or that none of its neighbours names back.
fn first_implausible(systems: &[System], routers: &[usize]) -> Option<usize> {
    let mut adjacencies = HashSet::new();
    for system in systems {
        let Some(id) = system.id.as_deref() else { continue };
        adjacencies.extend(system.neighbours().map(|(own, to, circuit)| (id, own, to, circuit)));
    }
    routers.iter().copied().find(|&router| {
        let id = systems[router].id.as_deref().unwrap_or_default();
        let mut neighbours = systems[router].neighbours().peekable();
        let is_confirmed = neighbours.peek().is_none()
            || neighbours.any(|(own, to, circuit)| adjacencies.contains(&(to, circuit, id, own)));
        !is_confirmed || adjacencies.contains(&(id, 0, id, 0))
    })
}
