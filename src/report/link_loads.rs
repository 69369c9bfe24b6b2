//! The load on every direction of every link, as CSV or JSON.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Serialize;

use super::csv::Row;
use super::json;
use crate::model::{ArcId, Bandwidth, Load, Network};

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
    /// Beside a `peak`. It holds `None` if no failure adds to the load.
    #[serde(skip_serializing_if = "Option::is_none")]
    peak_failure: Option<Option<&'a str>>,
}

/// The most that a failure reserves on an arc, and what reports call that failure.
pub struct NamedPeak {
    pub reserved: Bandwidth,
    pub failure: String,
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
            peak_failure: None,
        }
    }
}

/// `peaks` are for a study of failures, and hold the arcs to which one adds load.
pub fn text(
    network: &Network,
    peaks: Option<&BTreeMap<ArcId, NamedPeak>>,
    format: LoadFormat,
) -> Vec<u8> {
    let objects = network.loads().map(|load| {
        let peak = peaks.map(|peaks| peaks.get(&load.arc));
        LoadObject {
            peak: peak.map(|peak| peak.map_or(load.reserved, |it| it.reserved).0),
            peak_failure: peak.map(|peak| peak.map(|it| &*it.failure)),
            ..LoadObject::new(network, load)
        }
    });
    let mut text = Vec::new();
    match format {
        LoadFormat::Csv => {
            let columns = ["link", "from", "to", "capacity", "reserved"];
            let further = peaks.into_iter().flat_map(|_| ["peak", "peak_failure"]);
            Row::of(columns.into_iter().chain(further)).write(&mut text);
            for LoadObject { link, from, to, capacity, reserved, peak, peak_failure } in objects {
                let mut row = Row::of([&link, from, to.unwrap_or_default()]);
                row.optional(capacity).plain(reserved);
                if let Some(peak) = peak {
                    row.plain(peak).text(peak_failure.flatten().unwrap_or_default());
                }
                row.write(&mut text);
            }
        }
        LoadFormat::Json => json::write_line(&objects.collect::<Vec<_>>(), &mut text),
    }
    text
}
