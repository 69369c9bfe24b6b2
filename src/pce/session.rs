//! Session set-up: each side sends an Open, and answers the other's (RFC 5440 section 4.2.1).

use crate::model::*;
use crate::pcep::*;

/// The Open that a PCE sends; the PCC, which has no configuration, advertises nothing.
pub fn open(config: Option<&PceConfig>) -> Message {
    let policy = config
        .map(|config| &config.data_structures)
        .filter(|policy| policy.object == Support::Supported);
    let ds_lists = policy.map_or(Vec::new(), |policy| match &policy.advertise {
        Advertise::Nothing => Vec::new(),
        Advertise::Supported => vec![policy.supported.clone()],
        Advertise::Only(listed) => vec![listed.clone()],
        Advertise::Twice => vec![policy.supported.clone(); 2],
    });
    Message::Open { ds_lists: ds_lists.into() }
}

/// A Keepalive that accepts a peer's Open, or the PCErr that refuses it (DS section 4.2).
pub fn answer(own: Speaker, open: &Message) -> Message {
    match open {
        Message::Open { ds_lists } if ds_lists.len() <= 1 => Message::Keepalive,
        _ => {
            let error = PcepError { kind: ErrorKind::InvalidOpen, pce: own };
            Message::Error(Box::new(PcErr { request: None, sequence: None, error }))
        }
    }
}

/// Whether peers get a session with this PCE. They all judge an Open alike.
pub fn comes_up(config: &PceConfig) -> bool {
    config.health != Health::Down
        && matches!(answer(Speaker::Pcc, &open(Some(config))), Message::Keepalive)
}
