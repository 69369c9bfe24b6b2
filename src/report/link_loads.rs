//! The load on every direction of every link, as CSV or JSON.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use super::csv::Row;
use super::json;
use crate::model::{ArcId, Bandwidth, LinkId, Load, Network};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LoadFormat {
    Csv,
    Json,
}

/// Bandwidths are in bit/s.
#[derive(Serialize)]
pub struct LoadObject<'a> {
    link: Cow<'a, str>,
    from: &'a str,
    /// `None` on a LAN, where the load is on the member's interface, whichever member it leads to.
    to: Option<&'a str>,
    /// `None` for no limit.
    capacity: Option<u64>,
    reserved: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    peak: Option<u64>,
}

impl<'a> LoadObject<'a> {
    pub fn new(network: &'a Network, Load { arc, capacity, reserved }: Load) -> Self {
        let (from, to) = network.ends(arc);
        Self {
            link: network.link_name(arc.link()),
            from: &network.node(from).name,
            to: network.link(arc.link()).lan.is_none().then(|| &*network.node(to).name),
            capacity: (capacity != Bandwidth::UNLIMITED).then_some(capacity.0),
            reserved: reserved.0,
            peak: None,
        }
    }
}

/// `peaks` are for a study of failures: the most that one reserves on each arc to which one adds.
pub fn write(
    network: &Network,
    peaks: Option<&BTreeMap<ArcId, Bandwidth>>,
    format: LoadFormat,
    out: &mut dyn Write,
) -> io::Result<()> {
    let links = (0..network.point_to_point_links().len()).map(LinkId::new).map(ArcId::forward);
    let members = network
        .lans
        .iter()
        .flat_map(|lan| (0..lan.members.len()).filter_map(|member| lan.arcs_from(member).next()));
    let arcs = links.flat_map(|arc| [arc, arc.reversed()]).chain(members);
    let objects = arcs.filter_map(|arc| network.load(arc)).map(|load| LoadObject {
        peak: peaks.map(|peaks| peaks.get(&load.arc).unwrap_or(&load.reserved).0),
        ..LoadObject::new(network, load)
    });
    let mut text = Vec::new();
    match format {
        LoadFormat::Csv => {
            let columns = ["link", "from", "to", "capacity", "reserved"];
            Row::of(columns.into_iter().chain(peaks.map(|_| "peak"))).write(&mut text);
            for LoadObject { link, from, to, capacity, reserved, peak } in objects {
                let mut row = Row::of([&link, from, to.unwrap_or_default()]);
                row.optional(capacity).plain(reserved);
                if let Some(peak) = peak {
                    row.plain(peak);
                }
                row.write(&mut text);
            }
        }
        LoadFormat::Json => json::write_line(&objects.collect::<Vec<_>>(), &mut text),
    }
    out.write_all(&text)
}
