//! Addresses for whatever the file gives none.
//!
//! Every router, interface and speaker has a *usual* address that depends only on its place in
//! the file. It gets that one unless the file gave it to something else, and then a spare one.
//! So giving one address never shifts the others.

use std::net::Ipv4Addr;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::input::scalar::parse_address;
use crate::input::{Invalid, invalid, shown};
use crate::model::*;

/// Stands in until the whole file has been read.
pub(super) const UNASSIGNED: Ipv4Addr = Ipv4Addr::UNSPECIFIED;

const ROUTERS: u32 = Ipv4Addr::new(10, 0, 0, 0).to_bits();
const INTERFACES: u32 = Ipv4Addr::new(10, 128, 0, 0).to_bits();
const SPARES: u32 = Ipv4Addr::new(100, 64, 0, 0).to_bits();
const PCES: u32 = Ipv4Addr::new(172, 16, 0, 0).to_bits();
const PCC: Ipv4Addr = Ipv4Addr::new(192, 168, 0, 1);
const PARENT: Ipv4Addr = Ipv4Addr::new(192, 168, 0, 2);

/// How many domains get a /16 of their own; the routers of later ones just count on.
const NUMBERED_DOMAINS: u32 = 100;

/// The usual addresses of one network. No two are the same.
pub(super) struct UsualAddresses {
    router_ids: Vec<Ipv4Addr>,
    interfaces: u32,
}

impl UsualAddresses {
    pub fn of(network: &Network) -> Self {
        let mut last = ROUTERS;
        let next = |node: &Node| {
            let block = (node.domains[0].0 + 1).min(NUMBERED_DOMAINS);
            last = last.max(ROUTERS + (block << 16)) + 1;
            Ipv4Addr::from_bits(last)
        };
        let router_ids = network.nodes.iter().map(next).collect();
        Self { router_ids, interfaces: INTERFACES.max((last + 1).next_multiple_of(4)) }
    }

    /// 10.N.0.1 and up in the Nth domain.
    pub fn router_id(&self, node: usize) -> Ipv4Addr {
        self.router_ids[node]
    }

    /// The two hosts of a /30.
    pub fn interfaces(&self, link: usize) -> [Ipv4Addr; 2] {
        [1, 2].map(|host| Ipv4Addr::from_bits(self.interfaces + 4 * link as u32 + host))
    }

    pub fn pce(&self, pce: usize) -> Ipv4Addr {
        Ipv4Addr::from_bits(PCES + 1 + pce as u32)
    }

    pub fn parent(&self) -> Ipv4Addr {
        PARENT
    }
}

/// The addresses that the file states.
#[derive(Default)]
pub(super) struct GivenAddresses {
    routers: FxHashMap<Ipv4Addr, NodeId>,
    speakers: FxHashSet<Ipv4Addr>,
    /// These may repeat, as on a LAN or an unnumbered link.
    interfaces: FxHashSet<Ipv4Addr>,
}

fn usable(address: Ipv4Addr) -> Result<Ipv4Addr, Invalid> {
    if address == UNASSIGNED {
        return Err(invalid!("0.0.0.0 is no address; leave the key out to have one assigned"));
    }
    Ok(address)
}

impl GivenAddresses {
    pub fn give_router_id(
        &mut self,
        network: &mut Network,
        node: NodeId,
        router_id: Ipv4Addr,
    ) -> Result<(), Invalid> {
        let owner = *self.routers.entry(usable(router_id)?).or_insert(node);
        let Node { name, router_id: earlier, .. } = network.node(owner);
        if owner != node {
            return Err(invalid!("router id {router_id} already belongs to {}", shown(name)));
        }
        if ![UNASSIGNED, router_id].contains(earlier) {
            return Err(invalid!("node {} already has router id {earlier}", shown(name)));
        }
        network.nodes[node.index()].router_id = router_id;
        Ok(())
    }

    pub fn interface(&mut self, text: &str) -> Result<Ipv4Addr, Invalid> {
        let address = usable(parse_address(text)?)?;
        self.interfaces.insert(address);
        Ok(address)
    }

    /// A PCE may run on a router, and so share its address, but not another PCE's.
    pub fn speaker(&mut self, text: &str) -> Result<Ipv4Addr, Invalid> {
        let address = usable(parse_address(text)?)?;
        if !self.speakers.insert(address) {
            return Err(invalid!("another PCE already has the address {address}"));
        }
        Ok(address)
    }

    pub fn assign_the_rest(self, network: &mut Network) {
        let mut taken = self.interfaces;
        taken.extend(self.routers.keys().chain(&self.speakers));
        // A router that is named by an address is surely meant to have it.
        for node in network.nodes.iter_mut().filter(|node| node.router_id == UNASSIGNED) {
            if let Ok(address) = node.name.parse()
                && !self.routers.contains_key(&address)
            {
                node.router_id = address;
                taken.insert(address);
            }
        }

        let mut spare = SPARES;
        let mut assign = |address: &mut Ipv4Addr, usual: Ipv4Addr| {
            if *address == UNASSIGNED {
                *address = usual;
                while taken.contains(address) {
                    spare += 1;
                    *address = Ipv4Addr::from_bits(spare);
                }
            }
        };
        let usual = UsualAddresses::of(network);
        for (index, node) in network.nodes.iter_mut().enumerate() {
            assign(&mut node.router_id, usual.router_id(index));
        }
        for (index, link) in network.links.iter_mut().enumerate() {
            for (address, usual) in link.addresses.iter_mut().zip(usual.interfaces(index)) {
                assign(address, usual);
            }
        }
        for (index, pce) in network.pces.iter_mut().enumerate() {
            assign(&mut pce.address, usual.pce(index));
        }
        assign(&mut network.parent.address, PARENT);
        assign(&mut network.pcc_address, PCC);
    }
}
