//! The keys of segment routing: `sr`, `sid`, `srgb` and `adj_sid`.

use rustc_hash::FxHashMap;

use super::Builder;
use super::keys::NodeKey;
use crate::input::document::{Fields, Misread, Value};
use crate::input::scalar::{parse_bool, parse_whole_or_none};
use crate::input::{Invalid, invalid, parse_whole, shown};
use crate::model::{DomainId, MplsLabel, NodeId, NodeSr, Srgb};

/// The SIDs that the file states.
#[derive(Default)]
pub(super) struct GivenSids {
    /// Each listing of a node that has one of the keys, and where in the text it stands.
    listings: FxHashMap<(NodeId, DomainId), (ListedSr, usize)>,
    /// The neighbour to which each adjacency SID of each router leads.
    adjacencies: FxHashMap<(NodeId, MplsLabel), NodeId>,
}

/// What one listing of a node states.
#[derive(Default, Clone, Copy, PartialEq)]
pub(super) struct ListedSr {
    is_enabled: Option<bool>,
    /// `sid: none` is `Some(None)`.
    sid: Option<Option<u32>>,
    srgb: Option<Srgb>,
}

impl ListedSr {
    pub fn read(fields: &Fields<NodeKey>) -> Result<Self, Misread> {
        Ok(Self {
            is_enabled: fields.parse(NodeKey::Sr, parse_bool)?,
            sid: fields.parse(NodeKey::Sid, parse_whole_or_none)?,
            srgb: read_srgb(fields.get(NodeKey::Srgb))?,
        })
    }

    fn or(self, other: Self) -> Self {
        Self {
            is_enabled: self.is_enabled.or(other.is_enabled),
            sid: self.sid.or(other.sid),
            srgb: self.srgb.or(other.srgb),
        }
    }
}

impl GivenSids {
    pub fn list(&mut self, node: NodeId, domain: DomainId, stated: ListedSr, offset: usize) {
        if stated != ListedSr::default() {
            self.listings.insert((node, domain), (stated, offset));
        }
    }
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
    /// A key holds in the domain of its listing. A listing without it takes the first that has it.
    pub(super) fn settle_sr(&mut self) {
        for (node, id) in self.network.nodes.iter_mut().zip((0..).map(NodeId)) {
            let listed = |&domain: &DomainId| Some(self.sids.listings.get(&(id, domain))?.0);
            let Some(first) = node.domains.iter().filter_map(listed).reduce(ListedSr::or) else {
                continue;
            };
            let settled = |domain| {
                let ListedSr { is_enabled, sid, srgb } = listed(domain).unwrap_or(first).or(first);
                NodeSr { is_enabled: is_enabled.unwrap_or(true), sid: sid.flatten(), srgb }
            };
            node.sr = node.domains.iter().map(settled).collect();
        }
    }

    /// Within a domain a prefix SID must name one node, and have a label at that node.
    pub(super) fn check_sids(&self, domain: DomainId, root: Value) -> Result<(), Misread> {
        let mut owners = FxHashMap::default();
        let name = |node| shown(&self.network.node(node).name);
        for &node in &self.network.domain(domain).nodes {
            let Some(sid) = self.network.sr(node, domain).sid else { continue };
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
            let domains = [&domain].into_iter().chain(&self.network.node(node).domains);
            let mut listings = domains.filter_map(|&it| self.sids.listings.get(&(node, it)));
            let offset = listings.find(|(it, _)| it.sid.is_some()).map_or(0, |&(_, at)| at);
            root.note(Misread { offset, cause })?;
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
