//! What a server needs to be told by the program that runs it.

use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use crate::model::{
    ArcId, Bandwidth, CodePoints, Followed, Interface, Lsp, LspId, Network, NodeId, Procedure,
    Route, Speaker, TeLink,
};
use crate::pce::Verdict;
use crate::pce::node::{Identity, JobState, Task};
use crate::pcep::wire::Subobject;
use crate::pcep::{PathRequest, PcReq, RequestId};

#[derive(Debug, Clone)]
pub struct Profile {
    pub code_points: CodePoints,
    /// The one for a request that names none, if the user has chosen it.
    pub procedure: Option<Procedure>,
    /// Where each PCE is to be reached; empty if this process has the whole network.
    pub listen: BTreeMap<Speaker, SocketAddr>,
}

/// What a computation was for. An LSP goes by its title.
#[derive(Debug, Clone, Copy)]
pub enum About<'a> {
    Request(RequestId),
    Update(&'a str),
    Lost(&'a str),
}

/// What was asked and what came of it, if that was a path; or why nothing was computed.
pub type Outcome<'a> = Result<Option<(&'a PathRequest, Verdict)>, &'a str>;

/// The network with the live LSPs in its ledger, and nothing that is only held for a while.
pub struct Snapshot {
    pub network: Network,
    /// The title and the request of each, with its entry if it has a whole path that has room.
    pub lsps: Vec<(String, Option<LspId>, ReadRequest)>,
}

/// Makes an LSP's request for one reading of the file, if it can be made.
pub type ReadRequest = Box<dyn FnOnce(&dyn Service) -> Option<PcReq> + Send>;

/// One reading of the served file. Any thread may call it, and it must not wait for anything.
pub trait Service: Send + Sync + 'static {
    /// A process that has the whole network is [`Speaker::Flat`].
    fn identity(&self) -> Identity<'_>;

    fn profile(&self) -> &Profile;

    fn name(&self, speaker: Speaker) -> &str;

    fn view(&self) -> Box<dyn View + '_>;

    /// Adds to a client's request what a router leaves out, or says why it cannot be served. A
    /// router cannot name a procedure, so it gets another if the process's own cannot serve it.
    fn complete(&self, message: &mut PcReq, is_from_router: bool) -> Result<(), String>;

    /// Names the hops of `route` by addresses that a real router knows. The error is one for which
    /// there is no such address.
    fn name_for_router(&self, route: &mut Route) -> Result<(), IpAddr>;

    /// Holds a request that has come to this process's limits on work, and spells out what it
    /// excludes here.
    fn localize(&self, request: &mut PathRequest);

    /// `request` without the hidden routers and links that [`Self::localize`] has added, if any.
    fn discreet(&self, request: &PathRequest) -> Option<PathRequest>;

    /// Lets the path keys age. `now` counts from the start of the server.
    fn expire_keys(&self, now: Duration);

    /// Hears of each answer that a client is sent, and of each update and lost path.
    fn answered(&self, about: About, outcome: Outcome);

    /// Books, moves or, without `lsp`, releases an LSP. Without `id` it is a new one. Like the next
    /// two, this must not be called while a search runs or a [`View`] is out.
    fn set_lsp(&self, id: Option<LspId>, lsp: Option<Lsp>) -> LspId;

    /// Lowers a link's background load, as far as it has any.
    fn shed_background(&self, arc: ArcId, bandwidth: Bandwidth);

    /// Releases the LSP of this name that the file lists, and says whether there is one.
    fn release_saved(&self, title: &str) -> bool;

    fn save(&self, snapshot: Snapshot);

    /// Hears what an operator should know.
    fn note(&self, text: String);
}

/// What a process knows of the network, for making sense of the addresses that routers send. No
/// procedure sees this.
pub trait View {
    fn network(&self) -> &Network;

    /// The router that has `address` as its router id or as a further address.
    fn node(&self, address: IpAddr) -> Option<NodeId>;

    /// The router that has `interface`.
    fn owner(&self, interface: Interface) -> Option<NodeId>;

    /// Both directions of each link of `node` are known by the one that leaves it.
    fn arcs_from(&self, node: NodeId) -> Vec<ArcId>;

    /// The interface at which `arc` ends.
    fn interface(&self, arc: ArcId) -> Interface;

    /// `None` against a one-way link.
    fn te_link(&self, arc: ArcId) -> Option<TeLink>;

    /// Whether other processes must not hear of `arc`.
    fn is_secret(&self, arc: ArcId) -> bool;

    /// The route that an ERO or an RRO states from `head` to `tail`.
    fn follow(&self, head: IpAddr, tail: IpAddr, hops: &[Subobject]) -> Followed;

    fn follow_route(&self, route: &Route) -> Followed;
}

/// A service whose jobs keep the state `S`.
pub trait Runs<S: JobState>: Service {
    /// Has the job act on what has come for it. This may take long.
    fn run(&self, task: &mut Task<S>);
}
