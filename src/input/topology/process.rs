//! `runs`, `listen`, `sole_links` and `made_up`, which make a file one PCE's part of a network.

use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};
use std::ops::RangeInclusive;

use super::Builder;
use super::keys::TopKey;
use crate::input::document::{Fields, Misread, Value};
use crate::input::{Invalid, invalid, shown};
use crate::model::{LinkId, Network, PceId, Speaker, sorted_set};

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

fn parse_range(text: &str) -> Result<RangeInclusive<IpAddr>, Invalid> {
    let range = text
        .split_once('-')
        .and_then(|(first, last)| Some(first.parse().ok()?..=last.parse().ok()?));
    range.ok_or_else(|| {
        invalid!("{} is no range of addresses, as 10.0.0.1-10.0.0.9 is", shown(text))
    })
}

impl Builder {
    pub(super) fn read_process(
        &mut self,
        top: &Fields<TopKey>,
    ) -> Result<Option<Process>, Misread> {
        if [TopKey::Runs, TopKey::Listen, TopKey::MadeUp].iter().all(|&key| top.get(key).is_none())
        {
            return Ok(None);
        }
        let made_up = top.parse_list(TopKey::MadeUp, parse_range)?;
        self.network.made_up_ranges = Some(made_up.unwrap_or_default());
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

    /// An ERO may name a link by the router that it leads to only if no other link joins the same
    /// two. Between ABRs another domain may have one, so a part's file says where there is none.
    pub(super) fn read_sole_links(
        &mut self,
        top: &Fields<TopKey>,
        is_part: bool,
    ) -> Result<(), Misread> {
        if !is_part {
            let misplaced =
                || top.error(TopKey::SoleLinks, invalid!("it needs `runs` and `listen`"));
            return top.get(TopKey::SoleLinks).map_or(Ok(()), |_| Err(misplaced()));
        }
        let network = &self.network;
        let node = |name: Value| name.parse(|name| self.names.node(network, name));
        let pair = |pair: Value| pair.items().map(node).collect::<Result<_, _>>().map(sorted_set);
        let sole = sorted_set(top.items(TopKey::SoleLinks).map(pair).collect::<Result<_, _>>()?);
        let may_have_parallel = |id| {
            let ends = || sorted_set(vec![network.link(id).from, network.link(id).to]);
            network.has_parallel(id)
                || network.joins_abrs(id) && sole.binary_search(&ends()).is_err()
        };
        let parallel: Vec<_> =
            (0..network.links.len()).map(LinkId::new).map(may_have_parallel).collect();
        self.network.parallel = parallel.into();
        Ok(())
    }
}
