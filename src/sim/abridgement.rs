//! Keeps the trace of a long forward search small.
//!
//! Each of FSPC's requests carries every node found so far, so a whole trace grows with the square
//! of the number of boundary nodes.

use std::sync::Arc;

use super::{Event, LeftOut};
use crate::pcep::codec::Codec;
use crate::pcep::wire::Pdu;
use crate::pcep::{Message, RequestBody};

/// How many nodes the lists of one trace may hold in all.
pub const MAX_TRACED_NODES: usize = 500_000;

#[derive(Default)]
pub struct Abridgement {
    nodes_seen: usize,
    /// The last message that was encoded to learn its length.
    measured: Option<LeftOut>,
}

impl Abridgement {
    /// Takes the list of nodes out of `event` if the trace has no room left for it.
    pub fn apply(&mut self, event: &mut Event, codec: Codec) {
        let Message::Request(request) = &event.message else { return };
        let RequestBody::Search(search) = &request.body else { return };
        let nodes = search.list.node_count();
        self.nodes_seen += nodes;
        if self.nodes_seen <= MAX_TRACED_NODES {
            return;
        }
        self.measured.take_if(|measured| measured.nodes.abs_diff(nodes) > nodes / 50);
        let measured = self.measured.get_or_insert_with(|| LeftOut {
            nodes,
            bytes: codec.encode(&event.message).iter().map(Pdu::size).sum(),
        });
        let bytes = measured.bytes * nodes / measured.nodes.max(1);
        event.left_out = Some(LeftOut { nodes, bytes });
        if let Message::Request(request) = &mut event.message
            && let RequestBody::Search(search) = &mut request.body
        {
            search.list = Arc::default();
        }
    }
}
