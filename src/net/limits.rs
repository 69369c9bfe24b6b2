//! What keeps a running PCE within bounds. docs/serve.md lists the same.

use std::time::Duration;

use crate::model::Micros;

/// Connections that others have opened, whether or not their session is up.
pub const SESSIONS: usize = 512;
/// Requests in progress, of one client and of all. Further ones wait their turn, unread. With many
/// more, a burst would spend its deadlines in the queues of the PCEs.
pub const REQUESTS_OF_CLIENT: usize = 64;
pub const REQUESTS: usize = 256;
/// The pool has a thread for each core, but at least so many, so that a few long searches do not
/// hold up the short ones.
pub const FEWEST_WORKERS: usize = 4;

/// Bytes in one message with all its fragments, from a client and from a PCE.
pub const CLIENT_MESSAGE: usize = 256 << 10;
pub const PCE_MESSAGE: usize = 32 << 20;
/// Fragments of one message.
pub const FRAGMENTS: usize = 1_024;
/// Requests of one client that SVEC objects name, in the sets that are not yet whole.
pub const SYNCHRONIZED: usize = 1_024;
/// Subobjects of one request that each take a search through the topology, as prefixes do.
pub const PREFIXES: usize = 256;
/// Bytes in one state report, paths of one LSP at a time, and LSPs in one association.
pub const REPORT: usize = 4 << 10;
pub const INSTANCES: usize = 4;
pub const ASSOCIATED: usize = 64;
/// Messages that have been read and wait for the node.
pub const UNHANDLED: usize = 1_024;
/// Bytes that wait to be sent on one session, beyond which it is closed.
pub const UNSENT: usize = 64 << 20;
/// The same, beyond which a client's further messages wait unread.
pub const UNSENT_TO_CLIENT: usize = 256 << 10;

/// How long a request may take, and a peer over its Open. A shorter `timing.timeout` takes its place.
pub const PATIENCE: Micros = Micros::from_secs(10);
/// How long a connection to another PCE may take, and then each step of opening the session.
pub const CONNECTING: Micros = Micros::from_secs(2);
/// How long a peer may take to read one message.
pub const WRITING: Duration = Duration::from_secs(10);
/// How long a peer has to read the last message of a session and hang up.
pub const CLOSING: Duration = Duration::from_secs(1);
