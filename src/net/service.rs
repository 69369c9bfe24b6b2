//! What a server needs to be told by the program that runs it.

use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use crate::model::{CodePoints, Procedure, Route, Speaker};
use crate::pce::Verdict;
use crate::pce::node::{Identity, JobState, Task};
use crate::pcep::{PathRequest, PcReq};

#[derive(Debug, Clone)]
pub struct Profile {
    pub code_points: CodePoints,
    /// The one for a request that names none, if the user has chosen it.
    pub procedure: Option<Procedure>,
    /// Where each PCE is to be reached; empty if this process has the whole network.
    pub listen: BTreeMap<Speaker, SocketAddr>,
}

/// One reading of the served file. Any thread may call it, and it must not wait for anything.
pub trait Service: Send + Sync + 'static {
    /// A process that has the whole network is [`Speaker::Flat`].
    fn identity(&self) -> Identity<'_>;

    fn profile(&self) -> &Profile;

    fn name(&self, speaker: Speaker) -> &str;

    /// Adds to a client's request what a router leaves out, or says why it cannot be served.
    fn complete(&self, message: &mut PcReq) -> Result<(), String>;

    /// Names the hops of `route` by addresses that a real router knows. The error is one for which
    /// there is no such address.
    fn name_for_router(&self, route: &mut Route) -> Result<(), IpAddr>;

    /// Holds `request` to this process's limits on work.
    fn limit_work(&self, request: &mut PathRequest);

    /// Lets the path keys age. `now` counts from the start of the server.
    fn expire_keys(&self, now: Duration);

    /// Hears of each answer that a client is sent.
    fn answered(&self, asked: &PathRequest, verdict: &Verdict);

    /// Hears what an operator should know.
    fn note(&self, text: String);
}

/// A service whose jobs keep the state `S`.
pub trait Runs<S: JobState>: Service {
    /// Has the job act on what has come for it. This may take long.
    fn run(&self, task: &mut Task<S>);
}
