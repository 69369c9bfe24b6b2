//! The sub-TLVs of an IS-IS adjacency, in FRR's words or in Cisco's.

use super::lsp::system_key;
use crate::import::link_state::te::{AdjacencySid, TeLink, is_numbered};
use crate::import::link_state::terminal::{Line, first_word, word_after};
use crate::import::source::Result;
use crate::model::MplsLabel;

/// The list that the next lines go on with.
#[derive(Clone, Copy, PartialEq)]
pub enum LinkList {
    None,
    /// Extended administrative groups, with the position of the next mask.
    Masks(u32),
    /// The bandwidths of a DiffServ class, which are not those of the link.
    SubPool,
    /// The attributes for single applications (RFC 8919), which follow the link's own.
    Application,
    /// FRR names the neighbour of a LAN's SID on the next line. This says whether the SID was kept.
    SidNeighbour(bool),
}

/// Returns whether it knows the line.
pub fn read_link(
    link: &mut TeLink,
    list: &mut LinkList,
    line: &Line,
    key: &str,
    value: &str,
) -> Result<bool> {
    match (key, *list) {
        ("lan adjacency sid", _) if value.is_empty() => {}
        (
            "adjacency sid"
            | "lan adjacency sid"
            | "adjacency sid value"
            | "sid value"
            | "adj sid"
            | "lan adj sid",
            _,
        ) => {
            link.sids_of_sets += usize::from(value.contains("S:1"));
            let sid = adjacency_sid(line, key, value)?;
            *list = LinkList::SidNeighbour(sid.is_some());
            link.adj_sids.extend(sid);
        }
        ("neighbor id", LinkList::SidNeighbour(is_kept)) => {
            if let Some(sid) = link.adj_sids.last_mut().filter(|_| is_kept) {
                sid.neighbour = Some(system_key(line.name(first_word(value))?));
            }
        }
        ("application specific link attributes", _) | (_, LinkList::Application) => {
            *list = LinkList::Application;
            return Ok(false);
        }
        ("local interface ip address(es)" | "interface ip address", _) => {
            link.local = Some(line.address(value)?)
        }
        ("remote interface ip address(es)" | "neighbor ip address" | "ip neighbor address", _) => {
            link.remote = Some(line.address(value)?);
        }
        ("local interface ipv6 address(es)" | "interface ipv6 address", _) => {
            link.local = link.local.or(Some(line.address(value)?));
        }
        ("remote interface ipv6 address(es)" | "neighbor ipv6 address", _) => {
            link.remote = link.remote.or(Some(line.address(value)?));
        }
        ("link local id" | "local interface id", _) => {
            link.local_index = Some(line.whole(value)?);
            link.remote_index = word_after(value, "ID:").map(|it| line.whole(it)).transpose()?;
        }
        ("link remote id" | "remote interface id", _) => {
            link.remote_index = Some(line.whole(value)?)
        }
        ("ext admin group", _) => *list = LinkList::Masks(0),
        ("extended affinity", _) => *list = LinkList::Masks(link.add_masks(0, line, value)?),
        (_, LinkList::Masks(word)) if key.starts_with("0x") => {
            *list = LinkList::Masks(link.add_masks(word, line, &line.text)?);
        }
        ("global pool bw unreserved" | "bw unreserved", _) => *list = LinkList::None,
        _ if key.contains("sub pool") => *list = LinkList::SubPool,
        (_, LinkList::SubPool) if is_numbered(key, "[", "]") => {}
        _ => return link.read(line, key, value),
    }
    Ok(true)
}

/// Reads any of these:
///
/// - FRR's `Adjacency-SID: 15001, Weight: 0, Flags: F:0 B:0, V:1, L:1, S:0, P:0`
/// - IOS's `Adjacency SID Value:16 F:0 B:0 V:1`, and on a LAN `SID Value:16, R2, F:0 B:0 V:1`
/// - IOS XR's `ADJ-SID: F:0 B:0 V:1 Adjacency-sid:24001`, which on a LAN ends with `System ID:R2`
///
/// With V:0 the number is an index, which cannot stand in a label stack as it is. With S:1 it is
/// for a set of links, and forces none (RFC 8667 section 2.2.1).
fn adjacency_sid(line: &Line, key: &str, value: &str) -> Result<Option<AdjacencySid>> {
    if value.contains("V:0") || value.contains("S:1") {
        return Ok(None);
    }
    let neighbour = match key {
        "sid value" => word_after(value, ","),
        _ => word_after(value, "System ID:"),
    };
    Ok(Some(AdjacencySid {
        label: MplsLabel(line.whole(word_after(value, "Adjacency-sid:").unwrap_or(value))?),
        neighbour: neighbour.map(|it| line.name(it)).transpose()?.map(system_key),
        // One for IPv6 is a second choice too, as the packet under the labels is most often IPv4.
        is_backup: value.contains("B:1") || value.contains("F:1"),
    }))
}
