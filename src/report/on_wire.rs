//! The messages of a trace as they travel.

use std::net::IpAddr;

use super::Report;
use super::decoded::{Names, Wording};
use crate::model::{DomainNumber, InterfaceName, Path, Route};
use crate::pce::Purpose;
use crate::pcep::codec::Codec;
use crate::pcep::wire::Pdu;
use crate::sim::Event;

impl Report<'_> {
    /// The length of an event's message on the wire, over all its fragments.
    pub fn bytes(&self, event: &Event) -> usize {
        let encoded = || self.fragments(event).iter().map(Pdu::size).sum();
        event.left_out.map_or_else(encoded, |left_out| left_out.bytes)
    }

    /// The length of every message of the trace but those that open and close sessions.
    pub fn total_bytes(&self) -> usize {
        let counted = self.outcome.trace.iter().filter(|event| event.purpose != Purpose::Session);
        counted.map(|event| self.bytes(event)).sum()
    }

    /// One short line for each object of an event's message, with names in place of addresses.
    /// The names are as the user typed them, so the caller escapes them.
    pub fn object_lines(&self, event: &Event) -> Vec<String> {
        let wording = Wording { names: self, code_points: self.settings.code_points };
        let fragments = self.fragments(event);
        let objects = fragments.iter().flat_map(|fragment| &fragment.objects);
        objects.map(|object| wording.one_line(object)).collect()
    }

    /// A route of one of the messages, with its addresses looked up.
    pub fn path_of(&self, route: &Route) -> Path {
        self.outcome.observer.path(self.network, route)
    }

    pub(super) fn fragments(&self, &Event { from, to, ref message, .. }: &Event) -> Vec<Pdu> {
        let directory = &self.outcome.observer.addresses.directory;
        Codec { directory, code_points: self.settings.code_points, from, to }.encode(message)
    }
}

impl Names for Report<'_> {
    fn of_address(&self, address: IpAddr) -> Option<&str> {
        let (network, addresses) = (self.network, &self.outcome.observer.addresses);
        let owner = || addresses.owner(network, InterfaceName::Address(address).into());
        match addresses.node(address.into()).or_else(owner) {
            Some(node) => Some(&network.node(node).name),
            None => Some(network.speaker_name(addresses.directory.speaker(address)?)),
        }
    }

    fn of_domain(&self, number: DomainNumber) -> Option<&str> {
        let domain = self.outcome.observer.addresses.directory.domain(number)?;
        Some(&self.network.domain(domain).name)
    }

    fn of_color(&self, bit: usize) -> Option<&str> {
        self.network.colors.get(bit).map(String::as_str)
    }
}
