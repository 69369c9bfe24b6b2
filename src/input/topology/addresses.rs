//! Addresses for whatever the file gives none.
//!
//! Every router, interface and speaker has a *usual* address that depends only on its place in
//! the file. It gets that one unless the file gave it to something else, and then a spare one.
//! So giving one address never shifts the others.

use std::net::{IpAddr, Ipv4Addr};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::input::scalar::parse_ip_address;
use crate::input::warnings::{Warning, WarningKind};
use crate::input::{Invalid, invalid, shown};
use crate::model::{Network, Node, NodeId, interface_index};

/// Stands in until the whole file has been read.
pub(super) const UNASSIGNED: IpAddr = IpAddr::V4(Ipv4Addr::UNSPECIFIED);

const ROUTERS: u32 = Ipv4Addr::new(10, 0, 0, 0).to_bits();
const INTERFACES: u32 = Ipv4Addr::new(10, 128, 0, 0).to_bits();
const SPARES: u32 = Ipv4Addr::new(100, 64, 0, 0).to_bits();
const PCES: u32 = Ipv4Addr::new(172, 16, 0, 0).to_bits();
const PCC: u32 = Ipv4Addr::new(192, 168, 0, 1).to_bits();
const PARENT: u32 = Ipv4Addr::new(192, 168, 0, 2).to_bits();

/// How many domains get a /16 of their own; the routers of later ones just count on.
const NUMBERED_DOMAINS: u32 = 100;

/// The addresses that the file states.
#[derive(Default)]
pub(super) struct GivenAddresses {
    /// Router ids, and the routers' further addresses.
    routers: FxHashMap<IpAddr, NodeId>,
    speakers: FxHashSet<IpAddr>,
    /// The first router that has each. An address may repeat: unnumbered links borrow the router id.
    interfaces: FxHashMap<IpAddr, NodeId>,
    /// The first address that was given to interfaces of two routers, and those routers.
    shared: Option<(IpAddr, [NodeId; 2])>,
}

fn usable(address: IpAddr) -> Result<IpAddr, Invalid> {
    if address.is_unspecified() {
        return Err(invalid!("{address} is no address; leave the key out to have one assigned"));
    }
    Ok(address)
}

impl GivenAddresses {
    pub fn give_router_id(
        &mut self,
        network: &mut Network,
        node: NodeId,
        router_id: IpAddr,
    ) -> Result<(), Invalid> {
        let owner = *self.routers.entry(usable(router_id)?).or_insert(node);
        let Node { name, router_id: earlier, .. } = network.node(owner);
        if owner != node {
            return Err(invalid!("router id {router_id} already belongs to {}", shown(name)));
        }
        if !earlier.is_unspecified() && *earlier != router_id {
            return Err(invalid!("node {} already has router id {earlier}", shown(name)));
        }
        network.nodes[node.index()].router_id = router_id;
        Ok(())
    }

    pub fn give_address(
        &mut self,
        network: &mut Network,
        node: NodeId,
        address: IpAddr,
    ) -> Result<(), Invalid> {
        match self.routers.insert(usable(address)?, node) {
            Some(owner) if owner != node => {
                let name = shown(&network.node(owner).name);
                return Err(invalid!("the address {address} already belongs to {name}"));
            }
            Some(_) => {}
            None => network.nodes[node.index()].addresses.push(address),
        }
        Ok(())
    }

    pub fn interface(&mut self, text: &str, node: NodeId) -> Result<IpAddr, Invalid> {
        let address = usable(parse_ip_address(text)?)?;
        let owner = *self.interfaces.entry(address).or_insert(node);
        if owner != node && interface_index(address).is_none() {
            self.shared.get_or_insert((address, [owner, node]));
        }
        Ok(address)
    }

    /// A PCE may run on a router, and so share its address, but not another PCE's.
    pub fn speaker(&mut self, text: &str) -> Result<IpAddr, Invalid> {
        let address = parse_ip_address(text)?;
        if !self.speakers.insert(usable(address)?) {
            return Err(invalid!("another PCE already has the address {address}"));
        }
        Ok(address)
    }

    /// Returns a warning if the file gives one address to two routers.
    pub fn assign_the_rest(mut self, network: &mut Network) -> Option<Warning> {
        // A router that is named by an address is surely meant to have it.
        for (index, node) in network.nodes.iter_mut().enumerate() {
            if node.router_id.is_unspecified()
                && let Ok(address) = node.name.parse().map(|it: IpAddr| it.to_canonical())
                && !address.is_unspecified()
                && self.routers.get(&address).is_none_or(|owner| owner.index() == index)
            {
                node.router_id = address;
                self.routers.insert(address, NodeId::new(index));
            }
        }
        let warning = self.shared_address(network);
        let mut taken = self.speakers;
        taken.extend(self.routers.keys().chain(self.interfaces.keys()));
        let mut pool = AddressPool { taken, last_spare: SPARES };

        // Routers get 10.N.0.1 and up in the Nth domain.
        let mut last = ROUTERS;
        for node in &mut network.nodes {
            let block = (node.domains[0].0 + 1).min(NUMBERED_DOMAINS);
            last = last.max(ROUTERS + (block << 16)) + 1;
            pool.assign(&mut node.router_id, last);
        }
        // Each link gets the two hosts of a /30, and the members of LANs what follows those.
        let mut subnet = INTERFACES.max((last + 1).next_multiple_of(4));
        for link in network.links.iter_mut().filter(|link| link.lan.is_none()) {
            pool.assign(&mut link.addresses[0], subnet + 1);
            pool.assign(&mut link.addresses[1], subnet + 2);
            subnet += 4;
        }
        let members = network.lans.iter_mut().flat_map(|lan| &mut lan.members);
        for (member, usual) in members.zip(subnet + 1..) {
            pool.assign(&mut member.address, usual);
        }
        for (pce, usual) in network.pces.iter_mut().zip(PCES + 1..) {
            pool.assign(&mut pce.address, usual);
        }
        pool.assign(&mut network.parent.address, PARENT);
        pool.assign(&mut network.pcc_address, PCC);
        copy_to_lan_links(network);
        network.stated_addresses = pool.taken.into();
        warning
    }

    /// This is no error, as two providers may well use the same private addresses.
    fn shared_address(&self, network: &Network) -> Option<Warning> {
        let is_anothers_router_id = |(&address, &node): (&IpAddr, &NodeId)| {
            let &router = self.routers.get(&address).filter(|&&router| router != node)?;
            Some((address, [router, node]))
        };
        let with_router_id = || self.interfaces.iter().filter_map(is_anothers_router_id).min();
        let (address, nodes) = self.shared.or_else(with_router_id)?;
        let [first, second] = nodes.map(|node| shown(&network.node(node).name));
        let message = format!(
            "{first} and {second} both have the address {address}, so an ERO cannot tell them apart"
        );
        Some(Warning { kind: WarningKind::SharedAddress, message })
    }
}

struct AddressPool {
    /// What the file states.
    taken: FxHashSet<IpAddr>,
    last_spare: u32,
}

impl AddressPool {
    /// Leaves an address that the file states as it is.
    fn assign(&mut self, address: &mut IpAddr, usual: u32) {
        if address.is_unspecified() {
            *address = Ipv4Addr::from_bits(usual).into();
            while self.taken.contains(address) {
                self.last_spare += 1;
                *address = Ipv4Addr::from_bits(self.last_spare).into();
            }
        }
    }
}

/// Every link of a LAN ends at its members' one interface on it.
fn copy_to_lan_links(network: &mut Network) {
    for lan in &network.lans {
        for (to, later) in lan.members.iter().enumerate() {
            for (from, earlier) in lan.members[..to].iter().enumerate() {
                let link = lan.arc(from, to).link();
                network.links[link.index()].addresses = [earlier.address, later.address];
            }
        }
    }
}
