//! One PCEP session: the state machine of RFC 5440 appendix A, and its timers.
//!
//! The driver makes the TCP connection, so the machine starts in OpenWait. Our speakers accept
//! whatever timers a peer announces or proposes, and propose none. So the variables LocalOK,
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
    /// A PCErr that objects to our Open, and proposes no other values or does so a second time.
    Proposal,
    /// Any other PCErr.
    Error,
    Close,
    /// Any other message, an invalid Open included.
    Message,
    Malformed,
    /// See [`super::Input::Expelled`].
    Expelled,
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
    /// This side's Open, for as long as the peer may propose other timers for it.
    negotiable: Option<Box<Open>>,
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
        (Up, Trigger::Expelled) => (Idle, Some(Close(CloseReason::NO_EXPLANATION))),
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
            negotiable: None,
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
                session.negotiable = Some(Box::new(own.clone()));
            }
        }
        session
    }

    /// Takes what the peer's Open says. A peer that sends Keepalives and announces no DeadTimer gets
    /// this side's.
    pub fn accept(&mut self, open: &Open) {
        self.ds_list = open.ds_lists.first().cloned();
        if let Liveness::Keepalives { .. } = self.liveness {
            let announced = match (open.keepalive, open.dead_timer) {
                // Without Keepalives there is no DeadTimer (RFC 5440 section 7.3).
                (0, _) => NEVER,
                (_, 0) => self.dead_timer,
                (_, seconds) => Micros::from_secs(seconds.into()),
            };
            // FRR's pathd sends Keepalives at the PCE's interval, whatever it has announced.
            let pace = Some(self.keepalive).filter(|&it| it != NEVER).unwrap_or_default();
            self.dead_timer = announced.max(pace + KEEPALIVE_SLACK);
        }
    }

    /// Takes the timers that the peer proposes, and returns the Open to send again. That is done
    /// once (RFC 5440 section 6.2).
    pub fn take_proposal(&mut self, keepalive: u8, dead_timer: u8, now: Micros) -> Option<Open> {
        let Liveness::Keepalives { open_wait } = self.liveness else { return None };
        let first = self.negotiable.take().filter(|_| self.state != State::Up)?;
        self.keepalive = NEVER;
        if keepalive > 0 {
            self.keepalive = Micros::from_secs(keepalive.into());
            self.dead_timer = self.dead_timer.max(self.keepalive + KEEPALIVE_SLACK);
        }
        if self.state == State::KeepWait {
            self.note_keepalive(now);
        }
        self.expires = now + open_wait;
        Some(Open { keepalive, dead_timer, ..*first })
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
