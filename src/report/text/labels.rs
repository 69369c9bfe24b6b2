//! The label stack of a path.

use super::Column::{Left, Right};
use super::{Page, Table, Tone, own_name};
use crate::model::{Network, Path, SidKind};

/// What follows a label or an address that the topology does not state.
pub fn mark(is_made_up: bool) -> &'static str {
    if is_made_up { "*" } else { "" }
}

/// The stack on one line, top first. `in_full` adds where each label leads.
pub fn write(network: &Network, path: &Path, in_full: bool, page: &mut Page) {
    let mut table =
        Table::new([Right("Label"), Left("SID"), Left("From"), Left("To"), Left("Over")]);
    let mut labels = Vec::new();
    for segment in path.segments() {
        let label = format!("{}{}", segment.sid.label.0, mark(segment.sid.is_made_up));
        let arc = segment.first_hop.arc().filter(|_| segment.sid.kind == SidKind::Adjacency);
        let over = arc.and_then(|arc| own_name(network, arc)).unwrap_or_default();
        let [from, to] = [segment.from, segment.to].map(|node| network.node(node).name.to_string());
        table.row(Tone::Plain, [label.clone(), segment.sid.kind.to_string(), from, to, over]);
        labels.push(label);
    }
    if labels.is_empty() {
        return page.line(Tone::Good, "Labels: none");
    }
    page.line(Tone::Good, &format!("Labels, top first: {}", labels.join(" ")));
    let mut has_marks = path.segments().any(|segment| segment.sid.is_made_up);
    if in_full {
        page.table(&table);
        let start = network.node(path.start).router_id;
        let hops = (0..path.hops.len()).map(|index| network.hop_address(&path.hops, index));
        has_marks |= hops.chain([start]).any(|address| network.is_made_up(address));
    }
    if has_marks {
        page.detail(Tone::Faint, "* made up by pcepath, as the topology does not state it");
    }
}
