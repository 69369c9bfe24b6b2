//! A VSPT as any PCE may write it. RFC 5441 section 6 leaves more open than pcepath's own PCEs use.

use crate::model::{Direction, Interface, InterfaceName, Metric, PathSet, Route};
use crate::pce::Pce;
use crate::pcep::{ErrorCode, NoPath, PathRequest, PcRep, Position, ReplyBody, Vspt};

/// The tree in `reply`, for the PCE at `position`. It is an error if the tree lacks the costs or the
/// labels that `request` needs, since the path would be given out with wrong ones.
pub fn read_tree(
    pce: &Pce,
    request: &PathRequest,
    position: &Position,
    reply: PcRep,
) -> Result<Vspt, ErrorCode> {
    let mut tree = match reply.body {
        ReplyBody::Vspt(tree) => tree,
        // Only a request must have the VSPT flag (section 5).
        ReplyBody::Paths(sets) => Vspt::new(Direction::Backward, sets, || NoPath::Unsatisfied),
        _ => return Err(ErrorCode::MALFORMED_OBJECT),
    };
    let Ok(branches) = &mut tree.branches else { return Ok(tree) };
    let own = pce.directory.consecutive_domains(&position.sequence, position.index);
    let ted = pce.ted(position.sequence[own.end - 1]);
    for set in branches.iter_mut() {
        for branch in set.paths.iter_mut().filter(|it| ted.domains_of(it.start).is_none()) {
            // The entry boundary node may go by the interface at which the inter-AS link ends.
            let interface = Interface::from(InterfaceName::Address(branch.start.address()));
            let mut exits = ted.boundary().iter().flat_map(|node| &node.exits);
            branch.start =
                exits.find(|it| it.link.remote == interface).map_or(branch.start, |it| it.to.id);
        }
        // The reverse link in front of a bidirectional branch gets its label from this PCE.
        let lacks_labels = |it: &Route| {
            it.hops.iter().any(|hop| !hop.is_reverse_link()) && it.sids().next().is_none()
        };
        if request.sr.is_some() && set.paths.iter().any(lacks_labels) {
            return Err(ErrorCode::UNSUPPORTED_PATH_SETUP_TYPE);
        }
        if let Some(sr) = request.sr_limits() {
            // Another PCE need not state the depth of its stack.
            set.paths.iter_mut().for_each(|it| it.total.labels = sr.depth(it.sids()));
        }
        if reply.metric != Some(request.metric) {
            for Route { total, .. } in &mut set.paths {
                total.cost = match request.metric {
                    Metric::Hops => total.hops.into(),
                    Metric::Delay if total.delay.0 > 0 => total.delay.0,
                    _ => return Err(ErrorCode::MALFORMED_OBJECT),
                };
            }
            *set = PathSet::disjoint(std::mem::take(&mut set.paths));
        }
    }
    Ok(tree)
}
