//! The state machine of one PCEP session (RFC 5440 appendix A).
//!
//! Our speakers accept whatever timers a peer announces, and make no counter-proposal. So the
//! variables LocalOK, RemoteOK and OpenRetry follow from the state, and are left out.

use crate::pcep::{CloseReason, ErrorCode, Message};

const CONNECT_MAX_RETRY: u8 = 5;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum State {
    #[default]
    Idle,
    TcpPending {
        connect_retry: u8,
    },
    OpenWait,
    KeepWait,
    Up,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Timer {
    Connect,
    OpenWait,
    KeepWait,
    Keepalive,
    Dead,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Trigger {
    /// This speaker has something to send.
    Initialize,
    Connected,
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
    Expired(Timer),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Step {
    Connect,
    SendOpen,
    SendKeepalive,
    SendError(ErrorCode),
    SendClose(CloseReason),
    Start(Timer),
    Disconnect,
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

/// The next state, and the steps to take on the way there.
pub fn transition(state: State, trigger: Trigger) -> (State, &'static [Step]) {
    use State::{Idle, KeepWait, OpenWait, TcpPending, Up};
    use Step::{Connect, Disconnect, SendClose, SendError, SendKeepalive, SendOpen, Start};
    use Trigger::{Connected, Disconnected, Expired, Initialize};

    match (state, trigger) {
        (Idle, Initialize) => (TcpPending { connect_retry: 0 }, &[Start(Timer::Connect), Connect]),
        (Idle | TcpPending { .. }, Connected) => (OpenWait, &[SendOpen, Start(Timer::OpenWait)]),
        (Idle, _) => (Idle, &[]),

        (
            TcpPending { connect_retry: CONNECT_MAX_RETRY },
            Disconnected | Expired(Timer::Connect),
        ) => (Idle, &[]),
        (TcpPending { connect_retry }, Disconnected | Expired(Timer::Connect)) => {
            (TcpPending { connect_retry: connect_retry + 1 }, &[Start(Timer::Connect), Connect])
        }

        (OpenWait, Trigger::ValidOpen) => {
            (KeepWait, &[SendKeepalive, Start(Timer::Keepalive), Start(Timer::KeepWait)])
        }
        (OpenWait, Expired(Timer::OpenWait)) => {
            (Idle, &[SendError(ErrorCode::OPEN_WAIT_EXPIRED), Disconnect])
        }
        (OpenWait, Trigger::Keepalive | Trigger::Message | Trigger::Malformed)
        | (KeepWait, Trigger::Malformed) => {
            (Idle, &[SendError(ErrorCode::INVALID_OPEN), Disconnect])
        }

        (KeepWait, Trigger::Keepalive) => (Up, &[Start(Timer::Dead)]),
        (KeepWait, Trigger::Proposal) => {
            (Idle, &[SendError(ErrorCode::UNACCEPTABLE_PROPOSAL), Disconnect])
        }
        (KeepWait, Expired(Timer::KeepWait)) => {
            (Idle, &[SendError(ErrorCode::KEEP_WAIT_EXPIRED), Disconnect])
        }

        (KeepWait | Up, Expired(Timer::Keepalive)) => {
            (state, &[SendKeepalive, Start(Timer::Keepalive)])
        }
        (Up, Expired(Timer::Dead)) => {
            (Idle, &[SendClose(CloseReason::DEAD_TIMER_EXPIRED), Disconnect])
        }
        (Up, Trigger::Malformed) => {
            (Idle, &[SendClose(CloseReason::MALFORMED_MESSAGE), Disconnect])
        }
        (Up, Trigger::Keepalive | Trigger::Message | Trigger::Error | Trigger::Proposal) => {
            (Up, &[Start(Timer::Dead)])
        }

        // A timer of an earlier state, or a wish for a session that is already on its way.
        (_, Expired(_) | Initialize) => (state, &[]),
        (_, Disconnected) => (Idle, &[]),
        (_, _) => (Idle, &[Disconnect]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The state after `triggers`, and the steps that the last of them asks for.
    fn after(triggers: &[Trigger]) -> (State, &'static [Step]) {
        triggers.iter().fold((State::Idle, &[]), |(state, _), &trigger| transition(state, trigger))
    }

    const SET_UP: [Trigger; 4] =
        [Trigger::Initialize, Trigger::Connected, Trigger::ValidOpen, Trigger::Keepalive];

    #[test]
    fn a_session_is_up_once_each_side_has_accepted_the_other_open() {
        let states = [1, 2, 3, 4].map(|count| after(&SET_UP[..count]).0);
        let pending = State::TcpPending { connect_retry: 0 };
        assert_eq!(states, [pending, State::OpenWait, State::KeepWait, State::Up]);
        assert_eq!(after(&SET_UP[1..]).0, State::Up, "the side that is called needs no trigger");
    }

    #[test]
    fn a_connection_is_retried_five_times() {
        let failing =
            |count| [vec![Trigger::Initialize], vec![Trigger::Disconnected; count]].concat();
        assert!(after(&failing(5)).1.contains(&Step::Connect));
        assert_eq!(after(&failing(6)), (State::Idle, &[][..]));
    }

    #[test]
    fn each_failure_sends_what_the_appendix_says() {
        let cases = [
            (2, Trigger::Message, Step::SendError(ErrorCode::Assigned(1, 1))),
            (2, Trigger::Expired(Timer::OpenWait), Step::SendError(ErrorCode::Assigned(1, 2))),
            (3, Trigger::Proposal, Step::SendError(ErrorCode::Assigned(1, 6))),
            (3, Trigger::Expired(Timer::KeepWait), Step::SendError(ErrorCode::Assigned(1, 7))),
            (4, Trigger::Expired(Timer::Dead), Step::SendClose(CloseReason(2))),
            (4, Trigger::Malformed, Step::SendClose(CloseReason(3))),
        ];
        for (count, trigger, sent) in cases {
            let triggers = [&SET_UP[..count], &[trigger]].concat();
            assert_eq!(after(&triggers), (State::Idle, &[sent, Step::Disconnect][..]));
        }
    }

    #[test]
    fn the_timer_of_an_earlier_state_changes_nothing() {
        let triggers = [&SET_UP[..], &[Trigger::Expired(Timer::OpenWait)]].concat();
        assert_eq!(after(&triggers), (State::Up, &[][..]));
    }
}
