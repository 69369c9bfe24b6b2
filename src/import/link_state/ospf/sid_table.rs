//! The adjacency SIDs of FRR's `show ip ospf database segment-routing`. FRR 8 fails to print them
//! in its LSAs.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv4Addr};

use crate::import::link_state::area::host_of;
use crate::import::link_state::terminal::{lines, word_after};
use crate::import::source::{Result, Source};
use crate::model::MplsLabel;

pub const MARK: &str = "OSPF Segment Routing database";

/// By router id and interface: the first label, which FRR gives the unprotected SID, and its next
/// hop. That is a router id where the designated router names a neighbour on its LAN.
pub type SidTable = HashMap<(Ipv4Addr, IpAddr), (MplsLabel, Ipv4Addr)>;

/// Reads rows such as `10.0.23.2/32  SR Adj. (lbl 15003)  no-op.  -  10.0.23.3`.
pub fn parse(source: &Source) -> Result<SidTable> {
    let (mut table, mut router) = (SidTable::new(), None);
    for line in lines(source) {
        if let Some(id) = line.text.strip_prefix("SR-Node:") {
            router = Some(line.address(id)?);
        } else if let Some((router, label)) = router.zip(word_after(&line.text, "SR Adj. (lbl ")) {
            let mut words = line.text.split_whitespace();
            let (first, last) =
                (words.next().unwrap_or_default(), words.last().unwrap_or_default());
            let interface = host_of(first).ok_or_else(|| line.expected("an interface", first))?;
            let row = (MplsLabel(line.whole(label)?), line.address(last)?);
            table.entry((router, interface)).or_insert(row);
        }
    }
    Ok(table)
}
