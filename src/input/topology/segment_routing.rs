//! The keys of segment routing: `sid`, `srgb` and `adj_sid`.

use rustc_hash::FxHashMap;

use super::Builder;
use crate::input::document::{Misread, Value};
use crate::input::{Invalid, invalid, parse_whole, shown};
use crate::model::{DomainId, MplsLabel, NodeId, Srgb};

/// The SIDs that the file states.
#[derive(Default)]
pub(super) struct GivenSids {
    /// Where in the text each node's `sid` stands.
    pub offsets: FxHashMap<NodeId, usize>,
    /// The neighbour to which each adjacency SID of each router leads.
    adjacencies: FxHashMap<(NodeId, MplsLabel), NodeId>,
}

fn parse_label(text: &str) -> Result<MplsLabel, Invalid> {
    let (lowest, highest) = (MplsLabel::LOWEST, MplsLabel::HIGHEST);
    let label = parse_whole(text).map(MplsLabel).ok();
    label.filter(|label| (lowest..=highest).contains(label)).ok_or_else(|| {
        invalid!("{} is not an MPLS label from {} to {}", shown(text), lowest.0, highest.0)
    })
}

/// The first label alone, or the first and the last: `[16000, 23999]` or `16000-23999`.
pub(super) fn read_srgb(value: Option<Value>) -> Result<Option<Srgb>, Misread> {
    value.map_or(Ok(None), |value| value.recover(read_block(value)))
}

fn read_block(value: Value) -> Result<Srgb, Misread> {
    let texts = match value.as_text() {
        Some(text) => text.split('-').collect(),
        None => value.items().map(Value::text).collect::<Result<Vec<_>, _>>()?,
    };
    let labels: Result<Vec<_>, _> = texts.into_iter().map(parse_label).collect();
    match labels.map_err(|cause| value.error(cause.under("srgb")))?[..] {
        [first] => Ok(Srgb::starting_at(first)),
        [first, last] if first <= last => Ok(Srgb { first, last }),
        _ => Err(value.error(invalid!(
            "srgb: give the first label, or the first and the last, such as [16000, 23999]"
        ))),
    }
}

impl Builder {
    /// Within a domain a prefix SID must name one node, and have a label at that node.
    pub(super) fn check_sids(&self, domain: DomainId, root: Value) -> Result<(), Misread> {
        let mut owners = FxHashMap::default();
        let name = |node| shown(&self.network.node(node).name);
        for &node in &self.network.domain(domain).nodes {
            let Some(sid) = self.network.node(node).sid else { continue };
            let srgb = self.network.srgb(node, domain);
            let cause = if let Some(owner) = owners.insert(sid, node) {
                let domain = shown(&self.network.domain(domain).name);
                invalid!("sid {sid} already belongs to {} in domain {domain}", name(owner))
            } else if srgb.label(sid).is_none() {
                let (node, first, last) = (name(node), srgb.first.0, srgb.last.0);
                invalid!(
                    "sid {sid} is an index, and lies beyond the `srgb` of {node}, {first} to {last}"
                )
            } else {
                continue;
            };
            root.note(Misread { offset: self.sids.offsets[&node], cause })?;
        }
        Ok(())
    }

    /// Reads the label that `from` gives its adjacency to `to`. It may repeat only toward the same
    /// neighbour, as when one link lies in two levels of IS-IS.
    pub(super) fn adj_sid(
        &mut self,
        text: &str,
        from: NodeId,
        to: NodeId,
    ) -> Result<MplsLabel, Invalid> {
        let label = parse_label(text)?;
        let neighbor = *self.sids.adjacencies.entry((from, label)).or_insert(to);
        if neighbor != to {
            let [from, neighbor] = [from, neighbor].map(|it| shown(&self.network.node(it).name));
            return Err(invalid!("{from} already uses label {} toward {neighbor}", label.0));
        }
        Ok(label)
    }
}
