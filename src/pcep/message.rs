//! PCEP messages as typed values with exact integers.

use std::sync::Arc;

use super::*;
use crate::model::*;

/// The Request-ID-number of the RP object. One attempt keeps its number along the whole chain.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RequestId(pub u32);

#[derive(Debug, Clone)]
pub enum Message {
    /// Each inner list is one DS-List TLV.
    Open {
        ds_lists: Box<[Vec<DataStructure>]>,
    },
    Keepalive,
    Request(Box<PcReq>),
    Reply(Box<PcRep>),
    Error(Box<PcErr>),
    /// A PCNtf of type 1, value 1: the pending request is cancelled (RFC 5440 section 7.14).
    Cancel(RequestId),
}

/// The objects that every PCReq of one computation repeats: END-POINTS, METRIC, BANDWIDTH, LSPA,
/// IRO, XRO, RRO, SVEC, OF and DS.
#[derive(Debug, Clone)]
pub struct Query {
    /// Its `structure` and `structure_required` are as the DS object states them.
    pub request: Request,
    pub procedure: Procedure,
    pub settings: Settings,
}

#[derive(Debug, Clone)]
pub struct PcReq {
    pub id: RequestId,
    pub query: Arc<Query>,
    pub ask: Ask,
}

/// What a PCReq wants of its receiver.
#[derive(Debug, Clone)]
pub enum Ask {
    /// The whole answer, along the query's own sequence if it has one.
    Answer,
    /// Of the first PCE of a proposed sequence: the whole answer along it.
    AnswerAlong(Sequence),
    /// Of the parent: the next domain sequence, or for a multipoint request the tree of domains.
    Sequence,
    /// Of the parent: to start DRPC at the last PCE of this sequence.
    Trigger(Sequence),
    /// BRPC and DRPC: the backward VSPT from this place on. For an SRLG-diverse pair, `srlgs` are
    /// those that upstream domains hold.
    Vspt { place: Place, srlgs: Vec<Srlg> },
    /// Per-domain: the rest of the path from `entry`, avoiding ABRs already passed.
    Onward { place: Place, entry: NodeId, avoid: Vec<NodeId> },
    /// FSPC: to carry on the search. `transfer` is the T bit.
    Search { list: Arc<CandidateList>, transfer: bool },
    /// H-PCE: the paths among this domain's boundary nodes and the end points that lie in it.
    PathList(DomainId),
    /// Multipoint BRPC: the subtrees from `domain` down. Each branch runs from the source's domain
    /// to a leaf's.
    Subtrees { branches: Arc<[Sequence]>, domain: DomainId },
    /// The hops behind a path key or loose hop that follows `from` (RFC 5520 section 3.2).
    Expand { from: NodeId, hop: Hop },
}

/// Where along a sequence the receiver of a message is to act.
#[derive(Debug, Clone)]
pub struct Place {
    pub sequence: Sequence,
    /// The index of the first of the consecutive domains that the receiver serves there.
    pub position: usize,
    /// Whether the receiver serves other stretches of the sequence too. Only then does the
    /// position go on the wire, as the IRO alone would be ambiguous.
    pub ambiguous: bool,
}

#[derive(Debug, Clone)]
pub struct PcRep {
    pub id: RequestId,
    /// The request that this answers. It goes on the wire only where `echo` says so.
    pub query: Arc<Query>,
    /// DRPC without the relay trigger: the receiver may have seen no PCReq, so the reply repeats
    /// the request's objects.
    pub echo: bool,
    /// DRPC: where the receiver is to act.
    pub place: Option<Place>,
    /// The DS object, when the Supply DS flag asked for it.
    pub structure: Option<DataStructure>,
    /// Set once a PCE has dropped something that a better answer might need.
    pub doubt: Option<Doubt>,
    pub content: Content,
}

/// What a PCRep carries.
#[derive(Debug, Clone)]
pub enum Content {
    /// End-to-end paths; for per-domain, the rest of the path; for an expansion, the segment.
    Paths(Vec<Offer>),
    NoPath(NoPath),
    /// From the parent: EROs of domains. One sequence, or the branches of a tree of domains.
    Sequences(Vec<Sequence>),
    Vspt(Vspt),
    /// DRPC: the stitched graph, for the source PCE to select from.
    Vspg(Vec<Offer>),
    /// H-PCE: the paths across one domain.
    PathList {
        domain: DomainId,
        transit: Transit,
    },
}

#[derive(Debug, Clone)]
pub struct Vspt {
    pub direction: Direction,
    /// The domain whose PCE last extended the tree.
    pub domain: DomainId,
    /// Bidirectional method 1 starts each path with an inter-AS link, weighed in its reverse
    /// direction, which is all that the sender knows of it.
    pub offers: Vec<Offer>,
    /// Bidirectional method 2: the CROs. Each is one inter-AS link in the LSP's direction, weighed
    /// likewise.
    pub cros: Vec<Path>,
    /// Why `offers` is empty, if it is; on the wire the reply is then a NO-PATH.
    pub no_path: Option<NoPath>,
}

#[derive(Debug, Clone)]
pub struct PcErr {
    /// The RP object of the failed request; `None` during session set-up.
    pub request: Option<(RequestId, Arc<Query>)>,
    /// DRPC: the sequence whose PCEs the parent is to tell.
    pub sequence: Option<Sequence>,
    pub error: PcepError,
}

/// A flag of the RP object.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RpFlag {
    Vspt,
    Drpc,
    Vspg,
    Fspc,
    Transfer,
    Ivspt,
    SupplyDs,
    Bidirectional,
    Reoptimize,
    Loose,
    PathKey,
    Multipoint,
    CoreTree,
}

impl RpFlag {
    pub fn name(self) -> &'static str {
        match self {
            Self::Vspt => "VSPT",
            Self::Drpc => "DRPC",
            Self::Vspg => "VSPG",
            Self::Fspc => "F",
            Self::Transfer => "T",
            Self::Ivspt => "IVSPT",
            Self::SupplyDs => "DS",
            Self::Bidirectional => "B",
            Self::Reoptimize => "R",
            Self::Loose => "O",
            Self::PathKey => "P",
            Self::Multipoint => "N",
            Self::CoreTree => "C",
        }
    }
}

impl Message {
    /// The message type, as RFC 5440 names it.
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Open { .. } => "Open",
            Self::Keepalive => "Keepalive",
            Self::Request(_) => "PCReq",
            Self::Reply(_) => "PCRep",
            Self::Error(_) => "PCErr",
            Self::Cancel(_) => "PCNtf",
        }
    }

    /// The flags that its RP object sets.
    pub fn flags(&self) -> Vec<RpFlag> {
        let flags = match self {
            Self::Request(request) => request_flags(&request.query, &request.ask),
            Self::Reply(reply) => reply_flags(reply),
            Self::Error(error) => match &error.request {
                Some((_, query)) => request_flags(query, &Ask::Answer),
                None => Vec::new(),
            },
            Self::Open { .. } | Self::Keepalive | Self::Cancel(_) => Vec::new(),
        };
        flags.into_iter().filter_map(|(flag, set)| set.then_some(flag)).collect()
    }
}

fn request_flags(query: &Query, ask: &Ask) -> Vec<(RpFlag, bool)> {
    let request = &query.request;
    if let Ask::Expand { hop, .. } = ask {
        return vec![(RpFlag::PathKey, matches!(hop.over, Over::Key(_)))];
    }
    let drpc = query.procedure == Procedure::Drpc;
    let between_pces = matches!(ask, Ask::Vspt { .. });
    vec![
        (RpFlag::Vspt, drpc || query.procedure == Procedure::Brpc),
        (RpFlag::Drpc, drpc),
        (RpFlag::Vspg, drpc && query.settings.selector == Selector::Source),
        (RpFlag::Fspc, query.procedure == Procedure::Fspc),
        (RpFlag::Transfer, matches!(ask, Ask::Search { transfer: true, .. })),
        (RpFlag::Ivspt, between_pces && request.filter.bidirectional),
        (RpFlag::SupplyDs, request.supply_structure),
        (RpFlag::Bidirectional, request.filter.bidirectional),
        (RpFlag::Reoptimize, request.filter.reoptimize.is_some()),
        (RpFlag::Multipoint, matches!(request.goal, Goal::Tree(_))),
        (
            RpFlag::CoreTree,
            matches!(ask, Ask::Subtrees { .. }) && request.goal == Goal::Tree(Objective::Mct),
        ),
    ]
}

fn reply_flags(reply: &PcRep) -> Vec<(RpFlag, bool)> {
    let (request, procedure) = (&reply.query.request, reply.query.procedure);
    let vspg = matches!(reply.content, Content::Vspg(_));
    let tree = match &reply.content {
        Content::Vspt(tree) => Some(tree.direction),
        _ => None,
    };
    let loose = |path: &Path| path.hops.iter().any(|hop| matches!(hop.over, Over::Loose(_)));
    vec![
        // DRPC section 5: bit 16 is valid only with bit 17, and in a reply bit 17 only with bit 25.
        (RpFlag::Vspt, tree.is_some() || vspg),
        (RpFlag::Drpc, vspg || procedure == Procedure::Drpc && tree == Some(Direction::Backward)),
        (RpFlag::Vspg, vspg),
        (RpFlag::Fspc, procedure == Procedure::Fspc),
        (RpFlag::Ivspt, tree.is_some() && request.filter.bidirectional),
        (RpFlag::SupplyDs, reply.structure.is_some()),
        (RpFlag::Bidirectional, request.filter.bidirectional),
        (RpFlag::Loose, reply.content.paths().into_iter().any(loose)),
        (RpFlag::Multipoint, matches!(request.goal, Goal::Tree(_))),
    ]
}

impl Content {
    /// Every path that travels as an ERO, in order.
    pub fn paths(&self) -> Vec<&Path> {
        match self {
            Self::Paths(offers) | Self::Vspg(offers) | Self::Vspt(Vspt { offers, .. }) => {
                offers.iter().flat_map(|offer| &offer.paths).collect()
            }
            Self::PathList { transit, .. } => transit.paths().collect(),
            Self::NoPath(_) | Self::Sequences(_) => Vec::new(),
        }
    }
}

impl PcRep {
    /// A reply with no DS object that repeats nothing of its request.
    pub fn new(
        id: RequestId,
        query: &Arc<Query>,
        content: Content,
        doubt: Option<Doubt>,
    ) -> Box<Self> {
        Box::new(Self {
            id,
            query: Arc::clone(query),
            echo: false,
            place: None,
            structure: None,
            doubt,
            content,
        })
    }
}

impl Content {
    /// `offers`, or `why` there are none.
    pub fn offers_or(offers: Vec<Offer>, why: NoPath) -> Self {
        if offers.is_empty() { Self::NoPath(why) } else { Self::Paths(offers) }
    }
}
