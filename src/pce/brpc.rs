//! Backward-recursive computation (RFC 5441 section 4.2).

use std::sync::Arc;

use super::Purpose;
use super::machine::{Pending, Then, Turn};
use super::outbox::Client;
use super::vspt::{self, Grown};
use crate::model::*;
use crate::pcep::*;

/// This PCE's part in one chain, while it waits for the VSPT from downstream.
#[derive(Debug)]
pub struct Link {
    place: Place,
    /// The SRLGs that the domains upstream hold.
    srlgs: Vec<Srlg>,
}

/// Step 1: the request is relayed until it reaches the destination's domain.
pub fn on_request(
    turn: &mut Turn,
    client: Client,
    query: &Arc<Query>,
    place: Place,
    srlgs: Vec<Srlg>,
) {
    let leg = turn.directory.leg(&place.sequence, place.position);
    if leg.end == place.sequence.len() {
        return answer(turn, client, query, &Link { place, srlgs }, None);
    }
    let (peer, next) = turn.directory.leg_place(&place.sequence, leg.end);
    let ask = Ask::Vspt {
        place: next,
        srlgs: vspt::srlgs_held(turn, &query.request, &srlgs, &place.sequence[leg]),
    };
    let then = Then::ExtendVspt(Box::new(Link { place, srlgs }));
    turn.ask(Pending { peer, id: client.id, client, then }, query, ask, Purpose::RelayRequest);
}

pub fn on_reply(turn: &mut Turn, client: Client, link: &Link, reply: PcRep) {
    match reply.content {
        Content::Vspt(tree) => {
            answer(turn, client, &reply.query, link, Some(Grown { tree, doubt: reply.doubt }))
        }
        content => turn.reply(client, &reply.query, content, reply.doubt, Purpose::RelayReply),
    }
}

/// Steps 2 to n: the PCE adds its domains to the VSPT, and the first PCE picks the path.
fn answer(
    turn: &mut Turn,
    client: Client,
    query: &Arc<Query>,
    link: &Link,
    downstream: Option<Grown>,
) {
    let Grown { mut tree, doubt } =
        vspt::grow_backward(turn, query, &link.place, &link.srlgs, downstream);
    if link.place.position > 0 {
        return turn.reply(client, query, Content::Vspt(tree), doubt, Purpose::BackwardTree);
    }
    tree.offers.iter_mut().for_each(|offer| offer.sequence = Some(link.place.sequence.clone()));
    let content = Content::offers_or(tree.offers, tree.no_path.unwrap_or(NoPath::Unsatisfied));
    turn.reply(client, query, content, doubt, Purpose::Answer);
}
