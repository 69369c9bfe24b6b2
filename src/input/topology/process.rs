//! `runs` and `listen`, which make a file one PCE's part of a network.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use super::Builder;
use super::keys::TopKey;
use crate::input::document::{Fields, Misread, Value};
use crate::input::{Invalid, invalid, shown};
use crate::model::{Network, PceId, Speaker};

/// Which PCE a file is for, and where the others are to be reached.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Process {
    pub runs: Speaker,
    /// It has every PCE and the parent.
    pub listen: BTreeMap<Speaker, SocketAddr>,
}

impl Process {
    /// The speakers that run as processes: the PCEs, and then the parent.
    pub fn speakers(network: &Network) -> impl Iterator<Item = Speaker> + use<> {
        (0..network.pces.len()).map(PceId::new).map(Speaker::Pce).chain([Speaker::Parent])
    }
}

fn parse_socket_address(text: &str) -> Result<SocketAddr, Invalid> {
    match text.parse::<SocketAddr>() {
        Ok(address) if address.port() != 0 && !address.ip().is_unspecified() => Ok(address),
        _ => Err(invalid!("{} is no address to connect to, as 127.0.0.1:4189 is", shown(text))),
    }
}

impl Builder {
    pub(super) fn read_process(&self, top: &Fields<TopKey>) -> Result<Option<Process>, Misread> {
        if top.get(TopKey::Runs).is_none() && top.get(TopKey::Listen).is_none() {
            return Ok(None);
        }
        let speaker = |name: Value| name.parse(|name| self.names.speaker(&self.network, name));
        let runs = speaker(top.require(TopKey::Runs)?)?;
        let mut listen = BTreeMap::new();
        for (name, address) in top.require(TopKey::Listen)?.pairs()? {
            if listen.insert(speaker(name)?, address.parse(parse_socket_address)?).is_some() {
                return Err(name.error(invalid!("this PCE already has an address")));
            }
        }
        if let Some(missing) = Process::speakers(&self.network).find(|it| !listen.contains_key(it))
        {
            let name = shown(self.network.speaker_name(missing));
            return Err(top.error(TopKey::Listen, invalid!("{name} has no address")));
        }
        if self.network.nodes.is_empty() && runs != Speaker::Parent {
            return Err(top.missing(invalid!("no domain has `nodes`")));
        }
        Ok(Some(Process { runs, listen }))
    }
}
