//! One PCEP session: the state machine of RFC 5440 appendix A, and its timers.
//!
//! The driver makes the TCP connection, so the machine starts in OpenWait. Our speakers accept
//! whatever timers a peer announces, and make no counter-proposal. So the variables LocalOK,
//! RemoteOK and OpenRetry follow from the state, and are left out.

use super::{ConnectionId, Liveness, NEVER};
use crate::model::{Micros, Speaker};
use crate::pcep::{CloseReason, DsList, ErrorCode, Message, Open, RequestId};

/// The longest time between two Keepalives on a real network, in seconds.
const LONGEST_KEEPALIVE: u8 = 5;
/// What one real PCE announces to another, in seconds. One that has stopped is then given up well
/// within a request's time, which leaves some for its backup.
const PCE_KEEPALIVE: u8 = 1;
const PCE_DEAD_TIMER: u8 = 5;
/// How much later than its interval a Keepalive may be.
const KEEPALIVE_SLACK: Micros = Micros::from_secs(2);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    OpenWait,
    KeepWait,
    Up,
    /// The session is over.
    Idle,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Trigger {
    Disconnected,
    ValidOpen,
    Keepalive,
    /// A PCErr that proposes other values for our Open.
    Proposal,
    /// Any other PCErr.
    Error,
    Close,
    /// Any other message, an invalid Open included.
    Message,
    Malformed,
    /// The timer of the present state has expired: OpenWait, KeepWait or the DeadTimer.
    Expired,
}

/// The message that a transition sends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Response {
    Keepalive,
    Error(ErrorCode),
    Close(CloseReason),
}

#[derive(Debug)]
pub struct Session {
    pub connection: ConnectionId,
    pub state: State,
    pub liveness: Liveness,
    /// From the peer's Open.
    pub ds_list: Option<DsList>,
    /// How often this side sends a Keepalive, and how long it waits for the peer's.
    keepalive: Micros,
    dead_timer: Micros,
    /// When the next Keepalive is due.
    pub keepalive_at: Micros,
    /// When the timer of the present state expires.
    pub expires: Micros,
    last_id: u32,
}

impl Trigger {
    pub fn of(message: &Message) -> Self {
        match message {
            // DS section 4.2: an Open with more than one DS-List TLV is invalid.
            Message::Open(open) if open.ds_lists.len() <= 1 => Self::ValidOpen,
            Message::Keepalive => Self::Keepalive,
            Message::Error(error) if error.code == ErrorCode::NEGOTIABLE_OPEN => Self::Proposal,
            Message::Error(_) => Self::Error,
            Message::Close(_) => Self::Close,
            _ => Self::Message,
        }
    }
}

/// The next state, and what to send on the way there.
fn transition(state: State, trigger: Trigger) -> (State, Option<Response>) {
    use Response::{Close, Error};
    use State::{Idle, KeepWait, OpenWait, Up};
    use Trigger::{Expired, Malformed};

    match (state, trigger) {
        (OpenWait, Trigger::ValidOpen) => (KeepWait, Some(Response::Keepalive)),
        (OpenWait, Expired) => (Idle, Some(Error(ErrorCode::OPEN_WAIT_EXPIRED))),
        (OpenWait, Trigger::Keepalive | Trigger::Message | Malformed) | (KeepWait, Malformed) => {
            (Idle, Some(Error(ErrorCode::INVALID_OPEN)))
        }

        (KeepWait, Trigger::Keepalive) => (Up, None),
        (KeepWait, Trigger::Proposal) => (Idle, Some(Error(ErrorCode::UNACCEPTABLE_PROPOSAL))),
        (KeepWait, Expired) => (Idle, Some(Error(ErrorCode::KEEP_WAIT_EXPIRED))),

        (Up, Expired) => (Idle, Some(Close(CloseReason::DEAD_TIMER_EXPIRED))),
        (Up, Malformed) => (Idle, Some(Close(CloseReason::MALFORMED_MESSAGE))),
        (Up, Trigger::Keepalive | Trigger::Message | Trigger::Error | Trigger::Proposal) => {
            (Up, None)
        }

        (_, _) => (Idle, None),
    }
}

impl Session {
    /// A session that is up without Opens, as [`super::Input::Established`] says.
    pub fn established(connection: ConnectionId, ds_list: Option<DsList>) -> Self {
        Self {
            connection,
            state: State::Up,
            liveness: Liveness::Assumed,
            ds_list,
            keepalive: NEVER,
            dead_timer: NEVER,
            keepalive_at: NEVER,
            expires: NEVER,
            last_id: 0,
        }
    }

    /// A session on a new connection. It may shorten the timers of `own`, the Open that is about
    /// to be sent to `peer`.
    pub fn opening(
        id: ConnectionId,
        liveness: Liveness,
        peer: Speaker,
        own: &mut Open,
        now: Micros,
    ) -> Self {
        let mut session = Self { state: State::OpenWait, liveness, ..Self::established(id, None) };
        match liveness {
            Liveness::Assumed => {}
            Liveness::DeadTimer(wait) => session.dead_timer = wait,
            Liveness::Keepalives { open_wait } => {
                session.dead_timer = Micros::from_secs(own.dead_timer.into());
                own.keepalive = own.keepalive.min(LONGEST_KEEPALIVE);
                if let Speaker::Pce(_) | Speaker::Parent = peer {
                    (own.keepalive, own.dead_timer) =
                        (PCE_KEEPALIVE, own.dead_timer.min(PCE_DEAD_TIMER));
                }
                session.keepalive = Micros::from_secs(own.keepalive.into());
                session.expires = now + open_wait;
            }
        }
        session
    }

    /// Takes what the peer's Open says. A peer that announces no DeadTimer may not keep a session
    /// for ever either, so it gets this side's.
    pub fn accept(&mut self, open: &Open) {
        self.ds_list = open.ds_lists.first().cloned();
        if let Liveness::Keepalives { .. } = self.liveness {
            // Without Keepalives a DeadTimer means nothing (RFC 5440 section 7.3).
            let announced = (open.keepalive > 0 && open.dead_timer > 0)
                .then(|| Micros::from_secs(open.dead_timer.into()));
            // FRR's pathd sends Keepalives at the PCE's interval, whatever it has announced.
            self.dead_timer =
                announced.unwrap_or(self.dead_timer).max(self.keepalive + KEEPALIVE_SLACK);
        }
    }

    /// Moves the machine on, and starts the timer of its new state.
    pub fn advance(&mut self, trigger: Trigger, now: Micros) -> Option<Response> {
        let response;
        (self.state, response) = transition(self.state, trigger);
        self.expires = match (self.state, self.liveness) {
            (State::Up, _) => now + self.dead_timer,
            (State::KeepWait, Liveness::Keepalives { open_wait }) => now + open_wait,
            _ => NEVER,
        };
        if response == Some(Response::Keepalive) {
            self.note_keepalive(now);
        }
        response
    }

    pub fn note_keepalive(&mut self, now: Micros) {
        self.keepalive_at = now + self.keepalive;
    }

    /// The first of `count` new request ids. They count up, and after the greatest they start
    /// again at 1, as 0 is no valid id (RFC 5440 section 7.4.1).
    pub fn next_id(&mut self, count: u32) -> RequestId {
        self.last_id = self.last_id.checked_add(count).unwrap_or(count);
        RequestId(self.last_id - count + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The state after `triggers`, and what the last of them sends.
    fn after(triggers: &[Trigger]) -> (State, Option<Response>) {
        let next = |(state, _), &trigger| transition(state, trigger);
        triggers.iter().fold((State::OpenWait, None), next)
    }

    const SET_UP: [Trigger; 2] = [Trigger::ValidOpen, Trigger::Keepalive];

    #[test]
    fn a_session_is_up_once_each_side_has_accepted_the_other_open() {
        assert_eq!(after(&SET_UP[..1]), (State::KeepWait, Some(Response::Keepalive)));
        assert_eq!(after(&SET_UP), (State::Up, None));
    }

    #[test]
    fn each_failure_sends_what_the_appendix_says() {
        let cases = [
            (0, Trigger::Message, Response::Error(ErrorCode::Assigned(1, 1))),
            (0, Trigger::Expired, Response::Error(ErrorCode::Assigned(1, 2))),
            (1, Trigger::Proposal, Response::Error(ErrorCode::Assigned(1, 6))),
            (1, Trigger::Expired, Response::Error(ErrorCode::Assigned(1, 7))),
            (2, Trigger::Expired, Response::Close(CloseReason(2))),
            (2, Trigger::Malformed, Response::Close(CloseReason(3))),
        ];
        for (count, trigger, sent) in cases {
            let triggers = [&SET_UP[..count], &[trigger]].concat();
            assert_eq!(after(&triggers), (State::Idle, Some(sent)));
        }
    }

    #[test]
    fn request_ids_start_again_at_1() {
        let mut session = Session::established(ConnectionId(0), None);
        session.last_id = u32::MAX - 2;
        let ids = [1, 2, 1].map(|count| session.next_id(count).0);
        assert_eq!(ids, [u32::MAX - 1, 1, 3]);
    }
}
