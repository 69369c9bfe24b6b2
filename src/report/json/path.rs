//! One path as JSON. Most of a batch's bytes are these, so they are written directly: each name is
//! looked up and checked once, though it appears four times.

use std::borrow::Cow;
use std::io::Write;
use std::net::Ipv4Addr;
use std::ops::Range;

use serde::{Serialize, Serializer};

use super::quoted;
use crate::model::*;
use crate::report::words;

/// Enough for a hop with short names, so that the buffer seldom grows.
const BYTES_PER_HOP: usize = 128;

pub struct PathObject<'a> {
    network: &'a Network,
    offer: &'a Offer,
    path: &'a Path,
}

impl Serialize for PathObject<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // See `Splicing`.
        serializer.serialize_bytes(&self.render())
    }
}

impl<'a> PathObject<'a> {
    pub fn new(network: &'a Network, offer: &'a Offer, path: &'a Path) -> Self {
        Self { network, offer, path }
    }

    fn render(&self) -> Vec<u8> {
        let Self { network, offer, path } = *self;
        // A large network is mostly out of cache. In short loops of their own, the misses overlap.
        let names: Vec<&str> = path.nodes().map(|node| &*network.node(node).name).collect();
        let hops = (1..).zip(&path.hops);
        let addresses: Vec<_> =
            hops.map(|(count, hop)| network.hop_address(hop, count == path.hops.len())).collect();
        let names: Vec<_> = names.into_iter().map(escaped).collect();

        let mut out = Vec::with_capacity((path.hops.len() + 2) * BYTES_PER_HOP);
        let Metrics { cost, hops, delay: Micros(delay) } = path.total;
        let _ = write!(out, r#"{{"cost":{cost},"hops":{hops},"delay_us":{delay},"nodes":["#);
        for name in &names {
            put_item(&mut out, |out| out.extend_from_slice(name.as_bytes()));
        }
        out.extend_from_slice(br#"],"links":["#);
        let links = self.put_links(&names, &mut out);
        out.extend_from_slice(br#"],"domains":["#);
        for &domain in words::path_domains(network, offer, path).iter() {
            let name = escaped(&network.domain(domain).name);
            put_item(&mut out, |out| out.extend_from_slice(name.as_bytes()));
        }
        out.extend_from_slice(br#"],"ero":["#);
        self.put_ero(&names, &addresses, links, &mut out);
        out.extend_from_slice(b"]}");
        out
    }

    /// Returns where each link's name lies in `out`.
    fn put_links(&self, names: &[Cow<str>], out: &mut Vec<u8>) -> Vec<Range<usize>> {
        let mut places = Vec::with_capacity(names.len());
        for (hop, ends) in self.path.hops.iter().zip(names.windows(2)) {
            let Some(arc) = hop.arc() else { continue };
            places.push(put_item(out, |out| {
                if let LinkName::Derived { ordinal: 1 } = self.network.link(arc.link()).name {
                    let (from, to) = if arc.is_forward() { (0, 1) } else { (1, 0) };
                    out.extend_from_slice(ends[from].as_bytes());
                    out.push(b'-');
                    out.extend_from_slice(ends[to].as_bytes());
                } else {
                    out.extend_from_slice(escaped(&self.network.link_name(arc.link())).as_bytes());
                }
            }));
        }
        places
    }

    fn put_ero(
        &self,
        names: &[Cow<str>],
        addresses: &[Ipv4Addr],
        links: Vec<Range<usize>>,
        out: &mut Vec<u8>,
    ) {
        let mut links = links.into_iter();
        put_subobject(&names[0], None, self.network.node(self.path.start).router_id, out);
        out.push(b'}');
        for ((hop, name), &address) in self.path.hops.iter().zip(&names[1..]).zip(addresses) {
            out.push(b',');
            if let Over::Key(hidden) = hop.over {
                let pce = quoted(&words::hider(self.network, hidden).name);
                let _ = write!(out, r#"{{"key":{},"pce":{pce}}},"#, hidden.key);
            }
            put_subobject(name, hop.arc().and_then(|_| links.next()), address, out);
            if let Over::Loose(_) = hop.over {
                out.extend_from_slice(br#","loose":true"#);
            }
            out.push(b'}');
        }
    }
}

/// What goes between the quotes of `name` as a JSON string.
fn escaped(name: &str) -> Cow<'_, str> {
    let needs_escape = |byte| byte < b' ' || byte == b'"' || byte == b'\\';
    if name.bytes().fold(false, |any, byte| any | needs_escape(byte)) {
        let quoted = quoted(name);
        Cow::Owned(quoted[1..quoted.len() - 1].to_owned())
    } else {
        Cow::Borrowed(name)
    }
}

/// Adds a string to an open array, and returns where its text lies.
fn put_item(out: &mut Vec<u8>, put_text: impl FnOnce(&mut Vec<u8>)) -> Range<usize> {
    if out.last() != Some(&b'[') {
        out.push(b',');
    }
    out.push(b'"');
    let start = out.len();
    put_text(out);
    out.push(b'"');
    start..out.len() - 1
}

/// An entry of the ERO, without its closing brace.
fn put_subobject(node: &str, link: Option<Range<usize>>, address: Ipv4Addr, out: &mut Vec<u8>) {
    out.extend_from_slice(br#"{"node":""#);
    out.extend_from_slice(node.as_bytes());
    if let Some(link) = link {
        out.extend_from_slice(br#"","link":""#);
        out.extend_from_within(link);
    }
    out.extend_from_slice(br#"","address":""#);
    let mut digits = itoa::Buffer::new();
    for (octet, end) in address.octets().into_iter().zip(*b"...\"") {
        out.extend(digits.format(octet).bytes());
        out.push(end);
    }
}
