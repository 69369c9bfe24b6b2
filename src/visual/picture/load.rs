//! The colours of links after reservations.

use crate::model::{ArcId, LinkId, Load, Network};

/// A range of load that has one colour. `map.css` has the same colours, as `load0` and so on.
pub struct Band {
    from_percent: u128,
    pub color: &'static str,
    pub meaning: &'static str,
}

pub const BANDS: [Band; 4] = [
    Band { from_percent: 0, color: "#3b8fc4", meaning: "under 50% reserved" },
    Band { from_percent: 50, color: "#e0a800", meaning: "from 50%" },
    Band { from_percent: 80, color: "#e03c31", meaning: "from 80%" },
    Band { from_percent: 100, color: "#a01a9e", meaning: "full" },
];

pub const TITLE: &str = "Link loads";
pub const SUMMARY: &str =
    "Each link has the colour of its fuller direction, after all reservations.";

/// The load that a picture may show. One of a plan as it was saved has the inside of confidential
/// domains, where the loads would trace the saved paths.
pub fn shown(network: &Network, arc: ArcId) -> Option<Load> {
    let ledger = &network.ledger;
    network
        .load(arc)
        .filter(|_| ledger.has_changed() || ledger.is_in_use() && !network.is_hidden(arc))
}

/// The band of a link's fuller direction; `None` if it has no load or no limit.
pub fn band(network: &Network, link: LinkId) -> Option<usize> {
    let arcs = [ArcId::forward(link), ArcId::forward(link).reversed()];
    let loads = arcs.into_iter().filter_map(|arc| shown(network, arc)).filter(Load::has_share);
    let percent = loads.filter_map(|load| load.percent()).max()?;
    BANDS.iter().rposition(|band| band.from_percent <= percent)
}
