//! What PCE discovery (RFC 5088) tells every speaker: which PCEs serve which domain, and the
//! addresses and numbers that name them. It says nothing of whether a PCE is up.

use std::net::{IpAddr, Ipv4Addr};
use std::ops::{Range, RangeInclusive};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{DomainId, Micros, Network, PceId, Speaker};

/// Stand-in AS numbers come from the ranges for private use (RFC 6996).
const PRIVATE_AS: RangeInclusive<u32> = 64_512..=65_534;
const PRIVATE_WIDE_AS: u32 = 4_200_000_000;
const FIRST_STAND_IN_AREA: Ipv4Addr = Ipv4Addr::new(240, 0, 0, 1);

/// The AS number and the area id that identify a domain. At least one of the two is set.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct DomainNumber {
    pub asn: Option<u32>,
    pub area: Option<u32>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Directory {
    /// By domain: its PCEs, in the order in which they are tried.
    servers: Vec<Vec<PceId>>,
    /// By domain.
    numbers: Vec<DomainNumber>,
    domains: FxHashMap<DomainNumber, DomainId>,
    addresses: FxHashMap<Speaker, IpAddr>,
    speakers: FxHashMap<IpAddr, Speaker>,
    /// How long every speaker waits for a silent peer.
    pub dead_timer: Micros,
}

impl Directory {
    /// One without any domain or speaker.
    pub fn empty(dead_timer: Micros) -> Self {
        Self { dead_timer, ..Self::default() }
    }

    pub fn of(network: &Network) -> Self {
        let stated = network.domains.iter().map(|it| DomainNumber { asn: it.asn, area: it.area });
        let numbers = with_stand_ins(stated.collect());
        let pces = (0..network.pces.len()).map(|index| Speaker::Pce(PceId::new(index)));
        // `flat` has the parent's address. The parent comes later, so that the address names it.
        let speakers = [Speaker::Flat, Speaker::Pcc, Speaker::Parent].into_iter().chain(pces);
        let located = speakers.map(|speaker| (speaker, network.speaker_address(speaker)));
        Self {
            servers: network.domains.iter().map(|domain| domain.pces().collect()).collect(),
            domains: numbers.iter().copied().zip((0..).map(DomainId)).collect(),
            numbers,
            addresses: located.clone().collect(),
            speakers: located.map(|(speaker, address)| (address, speaker)).collect(),
            dead_timer: network.timing.timeout,
        }
    }

    /// The PCEs of a domain, in the order in which they are tried. There is at least one.
    pub fn pces_of(&self, domain: DomainId) -> &[PceId] {
        &self.servers[domain.index()]
    }

    /// The last of a domain's PCEs to be tried. If it is unavailable, so were the others.
    pub fn last_resort(&self, domain: DomainId) -> Speaker {
        let pces = self.pces_of(domain);
        Speaker::Pce(pces[pces.len() - 1])
    }

    pub fn serves(&self, speaker: Speaker, domain: DomainId) -> bool {
        matches!(speaker, Speaker::Pce(pce) if self.pces_of(domain).contains(&pce))
    }

    /// The positions around `position` in `sequence` whose domains have the same PCEs. One
    /// computation covers them all (RFC 5441 section 4.2).
    pub fn consecutive_domains(&self, sequence: &[DomainId], position: usize) -> Range<usize> {
        let same = |domain: &&DomainId| self.pces_of(**domain) == self.pces_of(sequence[position]);
        let before = sequence[..position].iter().rev().take_while(same).count();
        position - before..position + sequence[position..].iter().take_while(same).count()
    }

    /// The position at which each PCE along `sequence` begins.
    pub fn chain<'a>(&'a self, sequence: &'a [DomainId]) -> impl Iterator<Item = usize> + 'a {
        (0..sequence.len()).filter(move |&position| {
            position == 0
                || self.pces_of(sequence[position - 1]) != self.pces_of(sequence[position])
        })
    }

    pub fn domains(&self) -> impl Iterator<Item = DomainId> + use<> {
        (0..self.servers.len()).map(DomainId::new)
    }

    pub fn number(&self, domain: DomainId) -> DomainNumber {
        self.numbers[domain.index()]
    }

    pub fn domain(&self, number: DomainNumber) -> Option<DomainId> {
        self.domains.get(&number).copied()
    }

    pub fn address(&self, speaker: Speaker) -> IpAddr {
        self.addresses[&speaker]
    }

    pub fn speaker(&self, address: IpAddr) -> Option<Speaker> {
        self.speakers.get(&address).copied()
    }
}

/// Makes up an AS number or an area id for each domain whose own numbers do not identify it. They
/// are the same on every run.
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
