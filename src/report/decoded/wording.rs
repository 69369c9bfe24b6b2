//! Each object in a few words.

use std::borrow::Cow;
use std::net::{IpAddr, Ipv4Addr};

use super::{hex, name_or_number};
use crate::model::{Bandwidth, CodePoints, DataStructure, DomainNumber};
use crate::pcep::wire::display::{self, flag_names};
use crate::pcep::wire::numbers::{self, class, metric, rp};
use crate::pcep::wire::{
    Body, DomainLabel, Element, HopDetail, Nai, Object, OwnNumber, SidField, SrHop, Subobject, Tlv,
};
use crate::report::json::quoted;

/// What a topology calls the things on the wire.
pub trait Names {
    fn of_address(&self, _: IpAddr) -> Option<&str> {
        None
    }

    fn of_domain(&self, _: DomainNumber) -> Option<&str> {
        None
    }

    fn of_color(&self, _bit: usize) -> Option<&str> {
        None
    }
}

/// For bytes that come without a topology.
pub struct Nameless;

impl Names for Nameless {}

pub struct Wording<'a> {
    pub names: &'a dyn Names,
    pub code_points: CodePoints,
}

pub fn object_name(object: &Object) -> Cow<'static, str> {
    name_or_number(object.name(), "class", object.body.class_and_type().0)
}

impl Wording<'_> {
    /// The object's name, its content and its TLVs.
    pub fn one_line(&self, object: &Object) -> String {
        let head = format!("{} {}", object_name(object), self.object(object));
        [vec![head], self.tlvs(&object.tlvs)].concat().join("; ")
    }

    /// The object's content, then the flags of its header.
    pub fn object(&self, object: &Object) -> String {
        let required = if object.required { " [P]" } else { "" };
        let ignored = if object.ignored { " [I]" } else { "" };
        format!("{}{required}{ignored}", self.body(&object.body))
    }

    fn body(&self, body: &Body) -> String {
        match *body {
            Body::Open { version, keepalive, dead_timer, session } => format!(
                "version {version}, keepalive {keepalive}s, dead timer {dead_timer}s, \
                 session {session}"
            ),
            Body::Rp { flags, id } => {
                let names = also("flags", display::rp_flag_names(flags, self.code_points));
                match flags & rp::PRIORITY {
                    0 => format!("request {id}{names}"),
                    priority => format!("request {id}, priority {priority}{names}"),
                }
            }
            Body::NoPath { nature, flags } => {
                let issue = match nature {
                    0 => "no path meets the constraints".into(),
                    1 => "the PCE chain is broken".into(),
                    other => format!("nature of issue {other}"),
                };
                issue + &also("flags", flag_names(flags.into(), numbers::no_path::NAMES))
            }
            Body::EndPoints { source, destination } => {
                format!("{} to {}", self.address(source), self.address(destination))
            }
            Body::Leaves { leaf_type, source, ref leaves } => {
                let leaves: Vec<_> = leaves.iter().map(|&leaf| self.address(leaf)).collect();
                format!("{} to {} (leaf type {leaf_type})", self.address(source), leaves.join(", "))
            }
            Body::Bandwidth { existing, bytes_per_second } => {
                let whose = if existing { " held by the existing LSP" } else { "" };
                format!("{}{whose}", bit_rate(bytes_per_second))
            }
            Body::Metric { kind, bound, computed, value } => {
                let name = name_or_number(display::metric_name(kind), "type", kind);
                let is_time = matches!(kind, metric::DELAY | metric::TREE_DELAY);
                let unit = if is_time { "us" } else { "" };
                let relation = if bound { " at most" } else { "" };
                let flag = if computed { ", flags C" } else { "" };
                format!("{name}{relation} {}{unit}{flag}", f64::from(value))
            }
            Body::Route { class: class::BNC | class::PATH_KEY, ref hops } => self.list(hops, ", "),
            Body::Route { ref hops, .. } => self.list(hops, " > "),
            Body::Lspa { exclude_any, include_any, include_all, setup, hold, flags } => [
                format!("priorities {setup} and {hold}"),
                also("exclude any of", self.colors(exclude_any)),
                also("include any of", self.colors(include_any)),
                also("include all of", self.colors(include_all)),
                also("flags", flag_names(flags.into(), numbers::lspa::NAMES)),
            ]
            .concat(),
            Body::Svec { flags, ref ids } => {
                let ids: Vec<_> = ids.iter().map(u32::to_string).collect();
                let diverse = also("diverse by", flag_names(flags, numbers::svec::NAMES));
                format!("requests {}{diverse}", ids.join(" "))
            }
            Body::Notification { kind, value } => {
                explained(format!("{kind}/{value}"), display::notification_meaning(kind, value))
            }
            Body::Error { kind, value } => {
                let meaning = display::error_meaning(kind, value, self.code_points);
                explained(format!("{kind}/{value}"), meaning)
            }
            Body::Close { reason } => {
                explained(format!("reason {reason}"), display::close_meaning(reason))
            }
            Body::Xro { flags, ref excluded } => {
                let excluded: Vec<_> = excluded.iter().map(|each| self.exclusion(each)).collect();
                or_none(excluded, ", ")
                    + &also("flags", flag_names(flags.into(), numbers::xro::NAMES))
            }
            Body::ObjectiveFunction(code) => {
                name_or_number(display::objective_name(code), "code", code).into()
            }
            Body::Lsp { id, flags } => {
                let (state, flags) = display::lsp_state_and_flags(flags);
                format!("PLSP-ID {id}, {state}{}", also("flags", flags))
            }
            Body::Srp { flags, id } => {
                format!("request {id}{}", also("flags", flag_names(flags, numbers::srp::NAMES)))
            }
            Body::Association { flags, kind, id, source } => {
                let flags = also("flags", flag_names(flags.into(), numbers::association::NAMES));
                format!("type {kind}, group {id} of {}{flags}", self.address(source))
            }
            Body::DataStructure(code) => {
                name_or_number(DataStructure(code).name(), "code", code).into()
            }
            Body::NodeFlags(flags) => {
                format!("flags {}", or_none(flag_names(flags.into(), numbers::node::NAMES), " "))
            }
            Body::Hops => "of the route before".into(),
            Body::Opaque { object_type, ref bytes, .. } => {
                format!("type {object_type}, {}", raw(bytes))
            }
        }
    }

    /// One line for each TLV; the two that name an area of an AS share one.
    pub fn tlvs(&self, mut tlvs: &[Tlv]) -> Vec<String> {
        let mut lines = Vec::new();
        while let [tlv, rest @ ..] = tlvs {
            let labels = [tlv].into_iter().chain(rest.first()).map_while(|tlv| match tlv {
                Tlv::DomainId(domain) | Tlv::NodeDomain { domain, .. } => Some(*domain),
                _ => None,
            });
            let named = self.named_domain(labels);
            let (domain, used) = named.map_or((None, 1), |(name, used)| (Some(name), used));
            let name = tlv.name().map_or_else(|| tlv.kind().to_string(), str::to_owned);
            lines.push(format!("{name} {}", self.tlv_value(tlv, domain)));
            tlvs = &tlvs[used..];
        }
        lines
    }

    fn tlv_value(&self, tlv: &Tlv, domain_name: Option<&str>) -> String {
        let flags = |flags, names| or_none(flag_names(flags, names), " ");
        let domain = |label| domain_name.map_or_else(|| domain_label(label), str::to_owned);
        match *tlv {
            Tlv::NoPathVector(bits) => {
                or_none(display::no_path_flag_names(bits, self.code_points), " ")
            }
            Tlv::HpceCapability(bits) => flags(bits, numbers::hpce_capability::NAMES),
            Tlv::HpceFlag(bits) => flags(bits, numbers::hpce::NAMES),
            Tlv::DomainId(label) => domain(label),
            Tlv::StatefulCapability(bits) => flags(bits, numbers::stateful_capability::NAMES),
            Tlv::SymbolicName(ref name) => quoted(&String::from_utf8_lossy(name)),
            Tlv::LspIdentifiers(lsp) => format!(
                "{} to {}, LSP {}, tunnel {} of {}",
                self.address(lsp.sender),
                self.address(lsp.endpoint),
                lsp.lsp_id,
                lsp.tunnel_id,
                lsp.extended_tunnel_id
            ),
            Tlv::PathSetupType(code) => setup_type(code),
            Tlv::PathSetupCapability { ref types, ref sub_tlvs } => {
                let types = or_none(types.iter().copied().map(setup_type).collect(), ", ");
                [vec![types], self.tlvs(sub_tlvs)].concat().join("; ")
            }
            Tlv::SrCapability { flags, msd } => {
                let flags = flag_names(flags.into(), numbers::sr_capability::NAMES);
                format!("MSD {msd}{}", also("flags", flags))
            }
            Tlv::DsList(ref codes) => {
                or_none(codes.iter().map(|&code| DataStructure(code).to_string()).collect(), ", ")
            }
            Tlv::PreviousNode(address) | Tlv::PceId(address) => self.address(address),
            Tlv::NodeDomain { domain: label, added, expanded } => {
                let set = [("C", added), ("V", expanded)].into_iter().filter(|&(_, set)| set);
                domain(label) + &also("flags", set.map(|(flag, _)| flag.into()).collect())
            }
            Tlv::Number(own, number) => match (own.flag_names(), u32::try_from(number), own) {
                (Some(names), Ok(bits), _) => flags(bits, names),
                (_, Ok(0), OwnNumber::PathCount) => "all of equal cost".into(),
                (
                    _,
                    Ok(bit),
                    OwnNumber::ExcludeAny | OwnNumber::IncludeAny | OwnNumber::IncludeAll,
                ) => self.color(bit),
                _ => number.to_string(),
            },
            Tlv::Exact { index, value } => format!("{value} in value {}", u64::from(index) + 1),
            Tlv::Job { number, millis_left, hops, origin } => {
                let left = match millis_left {
                    u32::MAX => "no deadline".into(),
                    _ => format!("{millis_left}ms left"),
                };
                format!("{number} of {}, hop {hops}, {left}", self.address(origin))
            }
            Tlv::Attempt { number, source } => format!("{number} of {}", self.address(source)),
            Tlv::Hop(ref detail) => self.hop(detail),
            Tlv::List(_, ref subobjects) => self.list(subobjects, ", "),
            Tlv::Unknown { ref bytes, .. } => raw(bytes),
        }
    }

    fn hop(&self, detail: &HopDetail) -> String {
        let name = |subobject: &Subobject| self.element(&subobject.element);
        let link = if detail.is_only_link { "the only link" } else { "a link" };
        let parts = [
            detail.router.as_ref().map(|router| format!("to {}", name(router))),
            detail.interface.as_ref().map(|end| format!("over {link}, into {}", name(end))),
            detail
                .segment
                .as_ref()
                .map(|(number, pce)| format!("segment {number} of {}", name(pce))),
            detail.metrics.map(|(cost, delay)| format!("cost {cost}, delay {delay}us")),
            detail.sid.map(|sid| {
                let origin = if sid.is_made_up { "made-up " } else { "" };
                format!("{origin}{} SID {}", sid.kind, sid.label.0)
            }),
        ];
        format!("{}: {}", detail.hop, or_none(parts.into_iter().flatten().collect(), ", "))
    }

    fn list(&self, mut subobjects: &[Subobject], separator: &str) -> String {
        let mut items = Vec::new();
        while let [first, ..] = subobjects {
            let labels = subobjects.iter().map_while(|each| each.element.domain_label());
            let (item, used) = match self.named_domain(labels) {
                Some((name, used)) => (name.to_owned(), used),
                None => (self.element(&first.element), 1),
            };
            items.push(if first.loose { item + " (loose)" } else { item });
            subobjects = &subobjects[used..];
        }
        or_none(items, separator)
    }

    fn exclusion(&self, excluded: &Subobject) -> String {
        let what = match excluded.element {
            Element::Prefix { attribute, .. } | Element::Unnumbered { attribute, .. } => {
                match attribute {
                    Element::INTERFACE => "interface ",
                    Element::NODE => "node ",
                    Element::SRLG => "SRLGs of ",
                    Element::ARRIVAL => "links into ",
                    _ => "",
                }
            }
            _ => "",
        };
        let domain = self.named_domain(excluded.element.domain_label().into_iter());
        let name = domain.map_or_else(|| self.element(&excluded.element), |(name, _)| name.into());
        format!("{what}{name}{}", if excluded.loose { " (if possible)" } else { "" })
    }

    fn element(&self, element: &Element) -> String {
        match *element {
            Element::Prefix { address, .. } if element.host_address().is_some() => {
                self.address(address)
            }
            Element::Prefix { address, length, .. } => format!("{address}/{length}"),
            Element::Unnumbered { router, interface, .. } => format!("{router}#{interface}"),
            Element::As(asn) => domain_label(DomainLabel::As(asn.into())),
            Element::PaddedAs(asn) | Element::WideAs(asn) => domain_label(DomainLabel::As(asn)),
            Element::Area(area) => domain_label(DomainLabel::Area(area)),
            Element::Srlg(srlg) => format!("SRLG {srlg}"),
            Element::Exrs(ref excluded) => {
                let excluded = excluded.iter().map(|each| self.exclusion(each)).collect();
                format!("(EXRS {})", or_none(excluded, ", "))
            }
            Element::Sr(hop) => self.sr_hop(hop),
            Element::DraftSr(_, ref hop) => self.sr_hop(**hop),
            Element::PathKey { key, pce } => format!("key {key} of {}", self.address(pce)),
            Element::Unknown { kind, ref bytes } => format!("subobject {kind} ({})", raw(bytes)),
        }
    }

    fn sr_hop(&self, hop: SrHop) -> String {
        let sid = match hop.sid {
            None => "no SID".into(),
            Some(SidField::Index(index)) => format!("SID index {index}"),
            Some(sid) => format!("label {}", sid.label().unwrap_or_default()),
        };
        let name = |address| self.address(address);
        match hop.nai {
            None => sid,
            Some(Nai::Node(node)) => format!("{sid} (node {})", name(node)),
            Some(Nai::Adjacency { local, remote }) => {
                format!("{sid} (link {} to {})", name(local), name(remote))
            }
            Some(Nai::Unnumbered { local: (from, local), remote: (to, remote) }) => {
                format!("{sid} (link {}#{local} to {}#{remote})", name(from), name(to))
            }
        }
    }

    /// The domain that the first one or two of `labels` name, and how many of them it took.
    fn named_domain(&self, labels: impl Iterator<Item = DomainLabel>) -> Option<(&str, usize)> {
        DomainLabel::first_domain(labels, |number| self.names.of_domain(number))
    }

    fn address(&self, address: IpAddr) -> String {
        self.names.of_address(address).map_or_else(|| address.to_string(), str::to_owned)
    }

    fn colors(&self, mask: u32) -> Vec<String> {
        (0..u32::BITS).filter(|bit| mask >> bit & 1 != 0).map(|bit| self.color(bit)).collect()
    }

    fn color(&self, bit: u32) -> String {
        self.names.of_color(bit as usize).map_or_else(|| format!("#{bit}"), str::to_owned)
    }
}

fn setup_type(code: u8) -> String {
    name_or_number(display::setup_name(code), "type", code).into()
}

fn domain_label(label: DomainLabel) -> String {
    match label {
        DomainLabel::As(asn) => format!("AS {asn}"),
        DomainLabel::Area(area) => format!("area {}", Ipv4Addr::from(area)),
    }
}

/// In bits, to the digits that the 32-bit float holds, so that 10G does not read 9.999999G.
fn bit_rate(bytes_per_second: f32) -> String {
    let bits = (bytes_per_second * 8.0).to_string();
    bits.parse().map_or_else(|_| format!("{bits} bit/s"), |whole| Bandwidth(whole).to_string())
}

/// `, flags A B`, or nothing for no items.
fn also(label: &str, items: Vec<String>) -> String {
    if items.is_empty() { String::new() } else { format!(", {label} {}", items.join(" ")) }
}

fn or_none(items: Vec<String>, separator: &str) -> String {
    if items.is_empty() { "none".into() } else { items.join(separator) }
}

fn explained(code: String, meaning: Option<&str>) -> String {
    meaning.map(|meaning| format!("{code}: {meaning}")).unwrap_or(code)
}

fn raw(bytes: &[u8]) -> String {
    format!("bytes {}", or_none(bytes.chunks(4).map(hex).collect(), " "))
}
