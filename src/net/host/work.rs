//! What a host has in hand.

use std::sync::Arc;

use crate::net::connection::Turn;
use crate::net::question::{Answer, Asking, Errand, Question};
use crate::net::stateful::Placing;
use crate::pce::node::ConnectionId;
use crate::pcep::wire::Pdu;
use crate::pcep::{JobId, PathRequest, RequestId};

pub struct InProgress {
    pub errand: Errand,
    pub owner: Owner,
    /// The reading of the file with which it began, and the version of the ledger.
    pub reading: u64,
    pub version: u64,
    pub computing: Option<Computing>,
}

/// Whom an errand is for.
pub enum Owner {
    Client(Client),
    Lsps(Placing),
}

pub struct Client {
    pub connection: ConnectionId,
    pub asking: Asking,
    pub question: Arc<Question>,
    /// Those of its requests that have not been cancelled.
    pub owed: Vec<RequestId>,
    pub _turn: Option<Turn>,
}

/// The request that the node has in hand for an errand.
pub struct Computing {
    pub id: RequestId,
    pub job: JobId,
    pub asked: Option<Arc<PathRequest>>,
    pub cause: Option<String>,
}

/// Something that waits until no search runs.
pub enum Chore {
    Report(ConnectionId, Pdu, Option<Turn>),
    Error(ConnectionId, Pdu, Option<Turn>),
    Closed(ConnectionId),
    /// An errand is over. It began with this reading of the file, and this version of the ledger.
    Done {
        owner: Owner,
        answers: Vec<Answer>,
        reading: u64,
        version: u64,
    },
    Expire,
}
