//! The addresses by which PCEs know routers and links. Names and dense ids never reach a PCE.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use super::Domains;

/// An address of either family as two integers, which compare and hash faster than an `IpAddr`.
/// An IPv4 address is kept in its IPv4-mapped form.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Bits {
    high: u64,
    low: u64,
}

impl From<IpAddr> for Bits {
    fn from(address: IpAddr) -> Self {
        let bits = as_ipv6(address).to_bits();
        Self { high: (bits >> 64) as u64, low: bits as u64 }
    }
}

impl Bits {
    fn address(self) -> IpAddr {
        Ipv6Addr::from_bits(u128::from(self.high) << 64 | u128::from(self.low)).to_canonical()
    }
}

/// `address` itself if it is IPv6, or else its IPv4-mapped form (RFC 4291 section 2.5.5.2).
pub fn as_ipv6(address: IpAddr) -> Ipv6Addr {
    match address {
        IpAddr::V4(address) => address.to_ipv6_mapped(),
        IpAddr::V6(address) => address,
    }
}

/// An address in 0.0.0.0/8 stands for the index of an unnumbered interface, as it does in OSPF
/// (RFC 2328 section 12.4.1.1).
pub fn interface_index(address: IpAddr) -> Option<u32> {
    match address {
        IpAddr::V4(address) if address.octets()[0] == 0 => Some(address.to_bits()),
        _ => None,
    }
}

/// A TE router id.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RouterId(Bits);

impl From<IpAddr> for RouterId {
    fn from(address: IpAddr) -> Self {
        Self(address.into())
    }
}

impl RouterId {
    pub fn address(self) -> IpAddr {
        self.0.address()
    }
}

impl fmt::Debug for RouterId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.address().fmt(f)
    }
}

/// A router, with the domains that it lies in.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Router {
    pub id: RouterId,
    pub domains: Domains,
}

/// One end of a link. No two are equal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interface(Bits);

/// The two ways in which a message names an interface.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum InterfaceName {
    Address(IpAddr),
    /// It has no address of its own (RFC 3477).
    Unnumbered {
        router: Ipv4Addr,
        id: u32,
    },
}

/// Unnumbered interfaces are kept in 100::/64, which no link uses (RFC 6666).
const UNNUMBERED: u64 = 0x0100 << 48;

impl From<InterfaceName> for Interface {
    fn from(name: InterfaceName) -> Self {
        Self(match name {
            InterfaceName::Address(address) => address.into(),
            InterfaceName::Unnumbered { router, id } => {
                Bits { high: UNNUMBERED, low: u64::from(router.to_bits()) << 32 | u64::from(id) }
            }
        })
    }
}

impl Interface {
    pub fn name(self) -> InterfaceName {
        match self.0 {
            Bits { high: UNNUMBERED, low } => InterfaceName::Unnumbered {
                router: Ipv4Addr::from_bits((low >> 32) as u32),
                id: low as u32,
            },
            bits => InterfaceName::Address(bits.address()),
        }
    }
}

impl fmt::Debug for Interface {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.name() {
            InterfaceName::Address(address) => address.fmt(f),
            InterfaceName::Unnumbered { router, id } => write!(f, "{router}#{id}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_name_comes_back_as_it_was() {
        let unnumbered = InterfaceName::Unnumbered { router: Ipv4Addr::new(10, 0, 0, 1), id: 7 };
        let addresses = ["192.0.2.1", "2001:db8::1"].map(|text| text.parse().unwrap());
        for name in addresses.map(InterfaceName::Address).into_iter().chain([unnumbered]) {
            assert_eq!(Interface::from(name).name(), name);
        }
    }
}
