//! The addresses and numbers by which the wire knows a network's parts.

use std::cell::RefCell;
use std::net::{IpAddr, Ipv4Addr};

use rustc_hash::{FxHashMap, FxHashSet};

use super::decoded::Names;
use crate::model::*;
use crate::pcep::lower::{AddressBook, DomainNumber};

/// Stand-in AS numbers come from the ranges for private use (RFC 6996).
const PRIVATE_AS: std::ops::RangeInclusive<u32> = 64_512..=65_534;
const PRIVATE_WIDE_AS: u32 = 4_200_000_000;
const FIRST_STAND_IN_AREA: Ipv4Addr = Ipv4Addr::new(240, 0, 0, 1);

pub(super) struct NetworkBook<'a> {
    network: &'a Network,
    domain_numbers: Vec<DomainNumber>,
    /// The name behind each address given out, if names are wanted. Searching the network for
    /// them afterwards would take far longer.
    given: Option<RefCell<FxHashMap<IpAddr, &'a str>>>,
}

impl<'a> NetworkBook<'a> {
    pub fn new(network: &'a Network) -> Self {
        let stated = network.domains.iter().map(|it| DomainNumber { asn: it.asn, area: it.area });
        Self { network, domain_numbers: with_stand_ins(stated.collect()), given: None }
    }

    /// A book that can afterwards turn the addresses that it gave back into names.
    pub fn remembering(network: &'a Network) -> Self {
        Self { given: Some(RefCell::default()), ..Self::new(network) }
    }

    fn give<A: Copy + Into<IpAddr>>(&self, address: A, name: &'a str) -> A {
        if let Some(given) = &self.given {
            given.borrow_mut().insert(address.into(), name);
        }
        address
    }
}

/// Gives a number to each domain that its own do not tell from the others, the same on every run.
fn with_stand_ins(mut numbers: Vec<DomainNumber>) -> Vec<DomainNumber> {
    let mut domains_in_as: FxHashMap<u32, u32> = FxHashMap::default();
    for asn in numbers.iter().filter_map(|number| number.asn) {
        *domains_in_as.entry(asn).or_default() += 1;
    }
    let areas: FxHashSet<u32> = numbers.iter().filter_map(|number| number.area).collect();
    let private = PRIVATE_AS.chain(PRIVATE_WIDE_AS..);
    let mut spare_asns = private.filter(|asn| !domains_in_as.contains_key(asn));
    let mut spare_areas = (FIRST_STAND_IN_AREA.to_bits()..).filter(|area| !areas.contains(area));
    let mut seen = FxHashSet::default();
    for number in &mut numbers {
        match (number.asn, number.area) {
            (None, None) => number.asn = spare_asns.next(),
            (Some(asn), None) if domains_in_as[&asn] > 1 => number.area = spare_areas.next(),
            _ if !seen.insert(*number) => number.area = spare_areas.next(),
            _ => {}
        }
    }
    numbers
}

impl AddressBook for NetworkBook<'_> {
    fn router_id(&self, node: NodeId) -> IpAddr {
        let node = self.network.node(node);
        self.give(node.router_id, &node.name)
    }

    fn interface(&self, arc: ArcId) -> IpAddr {
        let (_, head) = self.network.ends(arc);
        self.give(self.network.interface(arc), &self.network.node(head).name)
    }

    fn tail(&self, arc: ArcId) -> NodeId {
        self.network.ends(arc).0
    }

    fn hop_address(&self, hop: &Hop, is_last: bool) -> IpAddr {
        self.give(self.network.hop_address(hop, is_last), &self.network.node(hop.node).name)
    }

    fn lies_in(&self, node: NodeId, domain: DomainId) -> bool {
        self.network.node(node).domains.contains(&domain)
    }

    fn domain_number(&self, domain: DomainId) -> DomainNumber {
        self.domain_numbers[domain.index()]
    }

    fn pce_of(&self, domain: DomainId) -> PceId {
        self.network.domain(domain).pce
    }

    fn speaker(&self, speaker: Speaker) -> Ipv4Addr {
        self.give(self.network.speaker_address(speaker), self.network.speaker_name(speaker))
    }
}

impl Names for NetworkBook<'_> {
    fn of_address(&self, address: IpAddr) -> Option<&str> {
        self.given.as_ref()?.borrow().get(&address).copied()
    }

    fn of_domain(&self, number: DomainNumber) -> Option<&str> {
        let index = self.domain_numbers.iter().position(|&each| each == number)?;
        Some(&self.network.domains[index].name)
    }

    fn of_color(&self, bit: usize) -> Option<&str> {
        self.network.colors.get(bit).map(String::as_str)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stand_ins_keep_every_domain_apart() {
        let spare_area = FIRST_STAND_IN_AREA.to_bits();
        let cases = [
            ((None, None), (Some(64_513), None)),
            ((Some(64_512), None), (Some(64_512), None)),
            ((Some(7), Some(0)), (Some(7), Some(0))),
            ((Some(7), None), (Some(7), Some(spare_area))),
            ((None, Some(1)), (None, Some(1))),
            ((None, Some(1)), (None, Some(spare_area + 1))),
        ];
        let number = |(asn, area)| DomainNumber { asn, area };
        let given = with_stand_ins(cases.map(|(stated, _)| number(stated)).to_vec());
        assert_eq!(given, cases.map(|(_, expected)| number(expected)));
    }

    #[test]
    fn stand_ins_go_on_past_the_two_byte_range() {
        let given = with_stand_ins(vec![DomainNumber { asn: None, area: None }; 1024]);
        assert_eq!((given[1022].asn, given[1023].asn), (Some(65_534), Some(PRIVATE_WIDE_AS)));
    }
}
