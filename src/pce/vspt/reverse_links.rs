//! Bidirectional BRPC (draft-wang-pce-inter-as-extensions). Each PCE knows only the outgoing
//! direction of an inter-AS link, so the downstream one says which links work the other way.

use super::{Stretch, across};
use crate::model::*;
use crate::pce::machine::Turn;
use crate::pce::{DroppedLink, Note};
use crate::pcep::*;

/// The downstream PCE adds the links whose direction toward `previous` meets the constraints.
pub fn attach(
    turn: &mut Turn,
    stretch: &Stretch,
    method: ReverseLinks,
    previous: DomainId,
    tree: &mut Vspt,
) {
    note_dropped(turn, stretch, previous, |_| false);
    let turned =
        |way_back: Path| match way_back.hops.first().and_then(|hop| Some((hop, hop.arc()?))) {
            Some((hop, arc)) => Path::new(
                hop.node,
                vec![Hop { node: way_back.start, over: Over::Link(arc.reversed()), ..*hop }],
            ),
            None => way_back,
        };
    let crossings = stretch.ted.crossings(previous, stretch.request).into_iter().map(turned);
    match method {
        ReverseLinks::Vspt => tree.offers = across(&crossings.collect::<Vec<_>>(), &tree.offers),
        ReverseLinks::Ivspt => {
            tree.cros = crossings.filter(|crossing| !crossing.hops.is_empty()).collect()
        }
    }
    if tree.offers.is_empty() {
        tree.no_path.get_or_insert(NoPath::Between(previous, stretch.ted.domain));
    }
}

/// The upstream PCE keeps the links that work in its own direction too. It returns the offers as
/// they run from its own exit nodes.
pub fn receive(
    turn: &mut Turn,
    stretch: &Stretch,
    method: ReverseLinks,
    tree: &Vspt,
) -> Vec<Offer> {
    let mut crossings = stretch.ted.crossings(tree.domain, stretch.request);
    let paths = || tree.offers.iter().flat_map(|offer| &offer.paths);
    let offered = |arc: ArcId| match method {
        ReverseLinks::Vspt => paths().any(|path| path.hops.first().and_then(Hop::arc) == Some(arc)),
        ReverseLinks::Ivspt => tree.cros.iter().any(|cro| cro.arcs().eq([arc])),
    };
    // With method 1 a link may be missing just because its entry node has no path.
    let leads_on = |entry| {
        method == ReverseLinks::Ivspt || paths().any(|path| path.nodes().nth(1) == Some(entry))
    };
    note_dropped(turn, stretch, tree.domain, |exit| !offered(exit.arc) && leads_on(exit.to.node));
    crossings.retain(|crossing| crossing.arcs().all(offered));
    if method == ReverseLinks::Ivspt {
        return across(&crossings, &tree.offers);
    }
    // The path was weighed with the link's reverse metric, and gets the forward one in its place.
    let reweighed = |path: &Path| {
        let leads_it = |crossing: &&Path| {
            crossing.start == path.start
                && crossing.hops.iter().zip(&path.hops).all(|(own, sent)| own.over == sent.over)
        };
        let crossing = crossings.iter().find(leads_it)?;
        let rest = Path::new(crossing.end(), path.hops.get(crossing.hops.len()..)?.to_vec());
        Some(crossing.joined(&Path { claims: path.claims.clone(), ..rest }))
    };
    let seeds = tree.offers.iter().filter_map(|offer| match &offer.paths[..] {
        [first, second] => Some(Offer::pair([reweighed(first)?, reweighed(second)?])),
        paths => reweighed(paths.first()?).map(Offer::single),
    });
    seeds.collect()
}

fn note_dropped(
    turn: &mut Turn,
    stretch: &Stretch,
    toward: DomainId,
    lacks_reverse: impl Fn(&crate::pce::Exit) -> bool,
) {
    let filter = &stretch.request.filter;
    let exits = stretch.ted.open_boundary(filter).flat_map(|boundary| boundary.exits_to(toward));
    let dropped = exits.filter_map(|exit| {
        let reason =
            exit.check(filter).err().or(lacks_reverse(exit).then_some(Rejection::NoReverse))?;
        Some(DroppedLink { arc: exit.arc, reason })
    });
    let dropped: Vec<_> = dropped.collect();
    if !dropped.is_empty() {
        turn.out.note(|| Note::DroppedLinks(dropped));
    }
}
