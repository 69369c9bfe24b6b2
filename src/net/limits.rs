//! What keeps a running PCE within bounds. docs/serve.md lists the same.

use std::time::Duration;

/// Connections that others have opened, whether or not their session is up.
pub const SESSIONS: usize = 512;
/// Requests of one client that are in progress. Its further ones wait unread.
pub const REQUESTS_OF_CLIENT: usize = 64;
/// Requests in progress, beyond which a client's is refused.
pub const CLIENT_REQUESTS: usize = 2_048;
/// The same for another PCE's, which has more room as work has already been spent on it.
pub const REQUESTS: usize = 4_096;
/// Messages that wait for one request's thread, besides one reply from each PCE.
pub const UNREAD_MESSAGES: usize = 1_024;
/// Messages that one request makes a PCE send. A tree of domains with a cycle would never end.
pub const MESSAGES_OF_REQUEST: usize = 100_000;

/// Bytes in one message with all its fragments, from a client and from a PCE.
pub const CLIENT_MESSAGE: usize = 256 << 10;
pub const PCE_MESSAGE: usize = 32 << 20;
/// Fragments of one message.
pub const FRAGMENTS: usize = 1_024;
/// Bytes that wait to be sent on one session, beyond which it is closed.
pub const UNSENT: usize = 64 << 20;
/// The same, beyond which a client's further requests wait unread.
pub const UNSENT_TO_CLIENT: usize = 256 << 10;

/// How long a request waits for other PCEs, a peer for its Open, and a write for the peer to read.
/// A shorter `timing.timeout` takes its place.
pub const PATIENCE: Duration = Duration::from_secs(10);
/// How long a connection to another PCE may take, and then each step of opening the session.
pub const CONNECTING: Duration = Duration::from_secs(2);
/// How long a PCE that did not answer in that time is left alone.
pub const RETRY_AFTER: Duration = Duration::from_secs(5);
/// How long a peer has to read the last message of a session and hang up.
pub const CLOSING: Duration = Duration::from_secs(1);
/// The longest time between two Keepalives, in seconds.
pub const KEEPALIVE: u8 = 5;
