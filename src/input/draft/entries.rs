//! Which keys each node, link and request is written with, whatever the syntax.

use std::net::Ipv4Addr;

use super::{Attributes, Draft, Link, Node, Request, Reverse};
use crate::model::{Bandwidth, Micros};

pub type Entries<'a> = Vec<(&'static str, Value<'a>)>;

pub enum Value<'a> {
    Name(&'a str),
    Names(&'a [String]),
    Whole(u32),
    Wholes(&'a [u32]),
    Degrees(f64),
    Address(Ipv4Addr),
    Bandwidth(Bandwidth),
    Delay(Micros),
    True,
    Map(Entries<'a>),
}

/// A node with nothing but a name is written as that name.
pub fn node(node: &Node) -> Value<'_> {
    if node.router_id.is_none() && node.position.is_none() {
        return Value::Name(&node.name);
    }
    let mut entries = vec![("id", Value::Name(&node.name))];
    entries.extend(node.router_id.map(|address| ("router_id", Value::Address(address))));
    if let Some(position) = node.position {
        entries.push(("lat", Value::Degrees(position.lat)));
        entries.push(("lon", Value::Degrees(position.lon)));
    }
    Value::Map(entries)
}

pub fn link<'a>(draft: &'a Draft, link: &'a Link, defaults: &Attributes) -> Value<'a> {
    let mut entries = Vec::with_capacity(8);
    entries.push(("from", Value::Name(draft.name_of(link.from))));
    entries.push(("to", Value::Name(draft.name_of(link.to))));
    let forward = &link.forward;
    let mut states_igp = forward.igp_metric != forward.metric;
    if let Reverse::Different(reverse) = &link.reverse {
        states_igp |= reverse.igp_metric != reverse.metric;
    }
    overrides(&mut entries, forward, defaults, states_igp);
    match &link.reverse {
        Reverse::Same => {}
        Reverse::Absent => entries.push(("oneway", Value::True)),
        Reverse::Different(reverse) => {
            let mut different = Vec::new();
            let states_igp = states_igp && reverse.igp_metric != forward.igp_metric;
            overrides(&mut different, reverse, forward, states_igp);
            entries.push(("reverse", Value::Map(different)));
        }
    }
    for (key, address) in ["from_address", "to_address"].into_iter().zip(link.addresses) {
        entries.extend(address.map(|address| (key, Value::Address(address))));
    }
    Value::Map(entries)
}

/// Adds the keys in which `own` departs from what it would inherit.
pub fn overrides<'a>(
    entries: &mut Entries<'a>,
    own: &'a Attributes,
    inherited: &Attributes,
    states_igp: bool,
) {
    if own.metric != inherited.metric {
        entries.push(("metric", Value::Whole(own.metric)));
    }
    if states_igp {
        entries.push(("igp_metric", Value::Whole(own.igp_metric)));
    }
    if own.bandwidth != inherited.bandwidth {
        entries.push(("bandwidth", Value::Bandwidth(own.bandwidth)));
    }
    if own.delay != inherited.delay {
        entries.push(("delay", Value::Delay(own.delay)));
    }
    if own.colors() != inherited.colors() {
        entries.push(("colors", Value::Names(own.colors())));
    }
    if own.srlgs() != inherited.srlgs() {
        entries.push(("srlgs", Value::Wholes(own.srlgs())));
    }
}

pub fn request<'a>(draft: &'a Draft, request: &'a Request) -> Value<'a> {
    let mut entries = Vec::from_iter(request.name.as_ref().map(|name| ("name", Value::Name(name))));
    entries.push(("from", Value::Name(draft.name_of(request.from))));
    entries.push(("to", Value::Name(draft.name_of(request.to))));
    entries.push(("bandwidth", Value::Bandwidth(request.bandwidth)));
    entries.extend(request.max_hops.map(|hops| ("max_hops", Value::Whole(hops))));
    Value::Map(entries)
}
