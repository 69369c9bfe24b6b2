//! What a served file says, as `net/` reads it.

use std::net::IpAddr;
use std::sync::RwLockReadGuard;

use crate::model::{ArcId, Followed, Interface, Network, NodeId, Route, Speaker, TeLink};
use crate::net::View;
use crate::pcep::wire::Subobject;
use crate::sim::{Follower, PathKeys, SegmentCache, Simulator};

pub struct ServedView<'a> {
    pub simulator: RwLockReadGuard<'a, Simulator>,
    pub me: Speaker,
    pub keys: &'a PathKeys,
    pub segments: &'a SegmentCache,
}

impl ServedView<'_> {
    fn follower(&self) -> Follower<'_> {
        Follower { simulator: &self.simulator, me: self.me, keys: self.keys, cache: self.segments }
    }
}

impl View for ServedView<'_> {
    fn network(&self) -> &Network {
        self.simulator.network()
    }

    fn node(&self, address: IpAddr) -> Option<NodeId> {
        self.simulator.addresses().node(address.into())
    }

    fn owner(&self, interface: Interface) -> Option<NodeId> {
        self.simulator.addresses().owner(self.network(), interface)
    }

    fn arcs_from(&self, node: NodeId) -> Vec<ArcId> {
        self.simulator.addresses().arcs_from(node).iter().map(|&(_, arc)| arc).collect()
    }

    fn interface(&self, arc: ArcId) -> Interface {
        self.simulator.addresses().interface(arc)
    }

    fn te_link(&self, arc: ArcId) -> Option<TeLink> {
        self.simulator.addresses().te_link(self.network(), arc).map(|(_, link)| link)
    }

    fn is_secret(&self, arc: ArcId) -> bool {
        self.me != Speaker::Flat && self.network().is_hidden(arc)
    }

    fn follow(&self, head: IpAddr, tail: IpAddr, hops: &[Subobject]) -> Followed {
        self.follower().follow(head, tail, hops)
    }

    fn follow_route(&self, route: &Route) -> Followed {
        self.follower().follow_route(route)
    }
}
