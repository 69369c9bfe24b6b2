//! One JSON object for each message; docs/protocol.md lists the fields.

use std::borrow::Cow;
use std::io::{self, Write};
use std::net::{IpAddr, Ipv4Addr};

use serde::Serialize;
use serde_json::{Value, json};

use super::{hex, type_name, wording};
use crate::model::{CodePoints, DataStructure};
use crate::pcep::capture::Found;
use crate::pcep::wire::display::{self, flag_names};
use crate::pcep::wire::numbers::{self, rp};
use crate::pcep::wire::{
    Body, DomainLabel, Element, Nai, Object, Pdu, SidField, SrHop, Subobject, Tlv,
};
use crate::report::json::write_line;

#[derive(Serialize)]
struct MessageJson {
    #[serde(rename = "type")]
    name: Cow<'static, str>,
    code: u8,
    bytes: usize,
    offset: usize,
    #[serde(flatten)]
    sighting: Option<SightingJson>,
    /// Those of the first RP object, as a trace has them.
    flags: Vec<String>,
    objects: Vec<ObjectJson>,
}

#[derive(Serialize)]
struct SightingJson {
    packet: usize,
    time_us: u128,
    from: IpAddr,
    from_port: u16,
    to: IpAddr,
    to_port: u16,
}

#[derive(Serialize)]
struct ObjectJson {
    name: Cow<'static, str>,
    class: u8,
    object_type: u8,
    p: bool,
    i: bool,
    #[serde(flatten)]
    fields: Value,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    tlvs: Vec<TlvJson>,
}

#[derive(Serialize)]
struct TlvJson {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'static str>,
    #[serde(rename = "type")]
    kind: u16,
    #[serde(flatten)]
    fields: Value,
}

pub fn write_json(
    out: &mut dyn Write,
    found: &Found,
    message: &Pdu,
    code_points: CodePoints,
) -> io::Result<()> {
    let flags = message.objects.iter().find_map(|object| match object.body {
        Body::Rp { flags, .. } => Some(display::rp_flag_names(flags, code_points)),
        _ => None,
    });
    let line = MessageJson {
        name: type_name(message),
        code: message.kind,
        bytes: found.length,
        offset: found.offset,
        sighting: found.sighting.map(|seen| SightingJson {
            packet: seen.packet,
            time_us: seen.time.as_micros(),
            from: seen.flow.from.ip(),
            from_port: seen.flow.from.port(),
            to: seen.flow.to.ip(),
            to_port: seen.flow.to.port(),
        }),
        flags: flags.unwrap_or_default(),
        objects: message.objects.iter().map(|each| object(each, code_points)).collect(),
    };
    // A symbolic name is a peer's text, so it must not reach a terminal unescaped.
    let mut bytes = Vec::new();
    write_line(&line, &mut bytes);
    out.write_all(&bytes)
}

fn object(object: &Object, code_points: CodePoints) -> ObjectJson {
    let (class, object_type) = object.body.class_and_type();
    ObjectJson {
        name: wording::object_name(object),
        class,
        object_type,
        p: object.required,
        i: object.ignored,
        fields: body_fields(&object.body, code_points),
        tlvs: tlvs(&object.tlvs, code_points),
    }
}

fn tlvs(tlvs: &[Tlv], code_points: CodePoints) -> Vec<TlvJson> {
    let one = |tlv: &Tlv| TlvJson {
        name: tlv.name(),
        kind: tlv.kind(),
        fields: tlv_fields(tlv, code_points),
    };
    tlvs.iter().map(one).collect()
}

fn body_fields(body: &Body, code_points: CodePoints) -> Value {
    match *body {
        Body::Open { version, keepalive, dead_timer, session } => json!({
            "version": version, "keepalive": keepalive, "dead_timer": dead_timer, "session": session,
        }),
        Body::Rp { flags, id } => json!({
            "id": id,
            "priority": flags & rp::PRIORITY,
            "flags": display::rp_flag_names(flags, code_points),
        }),
        Body::NoPath { nature, flags } => {
            json!({"nature": nature, "flags": flag_names(flags.into(), numbers::no_path::NAMES)})
        }
        Body::EndPoints { source, destination } => {
            json!({"source": source, "destination": destination})
        }
        Body::Leaves { leaf_type, source, ref leaves } => {
            json!({"leaf_type": leaf_type, "source": source, "leaves": leaves})
        }
        Body::Bandwidth { bytes_per_second, .. } => {
            json!({"bits_per_second": number(f64::from(bytes_per_second) * 8.0)})
        }
        Body::Metric { kind, bound, computed, value } => json!({
            "type": kind,
            "metric": display::metric_name(kind),
            "value": number(value.into()),
            "bound": bound,
            "computed": computed,
        }),
        Body::Route { ref hops, .. } => subobjects(hops),
        Body::Lspa { exclude_any, include_any, include_all, setup, hold, flags } => json!({
            "exclude_any": exclude_any,
            "include_any": include_any,
            "include_all": include_all,
            "setup_priority": setup,
            "holding_priority": hold,
            "flags": flag_names(flags.into(), numbers::lspa::NAMES),
        }),
        Body::Svec { flags, ref ids } => {
            json!({"ids": ids, "flags": flag_names(flags, numbers::svec::NAMES)})
        }
        Body::Notification { kind, value } => json!({
            "type": kind, "value": value, "meaning": display::notification_meaning(kind, value),
        }),
        Body::Error { kind, value } => json!({
            "type": kind, "value": value, "meaning": display::error_meaning(kind, value, code_points),
        }),
        Body::Close { reason } => {
            json!({"reason": reason, "meaning": display::close_meaning(reason)})
        }
        Body::Xro { flags, ref excluded } => {
            let mut fields = subobjects(excluded);
            fields["flags"] = flag_names(flags.into(), numbers::xro::NAMES).into();
            fields
        }
        Body::ObjectiveFunction(code) => {
            json!({"code": code, "objective": display::objective_name(code)})
        }
        Body::Lsp { id, flags } => {
            let (state, flags) = display::lsp_state_and_flags(flags);
            json!({"plsp_id": id, "state": state, "flags": flags})
        }
        Body::Srp { flags, id } => {
            json!({"id": id, "flags": flag_names(flags, numbers::srp::NAMES)})
        }
        Body::Association { flags, kind, id, source } => json!({
            "type": kind,
            "id": id,
            "source": source,
            "flags": flag_names(flags.into(), numbers::association::NAMES),
        }),
        Body::DataStructure(code) => json!({"code": code, "ds": DataStructure(code).name()}),
        Body::NodeFlags(flags) => json!({"flags": flag_names(flags.into(), numbers::node::NAMES)}),
        Body::Hops => json!({}),
        Body::Opaque { ref bytes, .. } => json!({"hex": hex(bytes)}),
    }
}

fn tlv_fields(tlv: &Tlv, code_points: CodePoints) -> Value {
    match *tlv {
        Tlv::NoPathVector(bits) => json!({"flags": display::no_path_flag_names(bits, code_points)}),
        Tlv::HpceCapability(bits) => {
            json!({"flags": flag_names(bits, numbers::hpce_capability::NAMES)})
        }
        Tlv::HpceFlag(bits) => json!({"flags": flag_names(bits, numbers::hpce::NAMES)}),
        Tlv::DomainId(label) => domain(label),
        Tlv::StatefulCapability(bits) => {
            json!({"flags": flag_names(bits, numbers::stateful_capability::NAMES)})
        }
        Tlv::SymbolicName(ref name) => json!({"text": String::from_utf8_lossy(name)}),
        Tlv::LspIdentifiers(lsp) => json!({
            "sender": lsp.sender,
            "lsp_id": lsp.lsp_id,
            "tunnel_id": lsp.tunnel_id,
            "extended_tunnel_id": lsp.extended_tunnel_id,
            "endpoint": lsp.endpoint,
        }),
        Tlv::PathSetupType(code) => json!({"code": code, "setup": display::setup_name(code)}),
        Tlv::PathSetupCapability { ref types, ref sub_tlvs } => {
            json!({"codes": types, "tlvs": tlvs(sub_tlvs, code_points)})
        }
        Tlv::SrCapability { flags, msd } => {
            json!({"msd": msd, "flags": flag_names(flags.into(), numbers::sr_capability::NAMES)})
        }
        Tlv::DsList(ref codes) => json!({"codes": codes}),
        Tlv::PreviousNode(address) | Tlv::PceId(address) => json!({"address": address}),
        Tlv::NodeDomain { domain: label, added, expanded } => {
            let mut fields = domain(label);
            fields["added"] = added.into();
            fields["expanded"] = expanded.into();
            fields
        }
        Tlv::Number(own, value) => match (own.flag_names(), u32::try_from(value)) {
            (Some(names), Ok(bits)) => json!({"flags": flag_names(bits, names)}),
            _ => json!({"value": value}),
        },
        Tlv::Exact { index, value } => json!({"index": index, "value": value}),
        Tlv::Job { number, millis_left, hops, origin } => {
            let left = (millis_left < u32::MAX).then_some(millis_left);
            json!({"number": number, "address": origin, "ms_left": left, "hops": hops})
        }
        Tlv::Attempt { number, source } => json!({"number": number, "address": source}),
        Tlv::Hop(ref detail) => json!({
            "hop": detail.hop,
            "only_link": detail.is_only_link,
            "interface": detail.interface.as_ref().map(subobject),
            "router": detail.router.as_ref().map(subobject),
            "segment": detail.segment.as_ref().map(|(number, _)| number),
            "pce": detail.segment.as_ref().map(|(_, pce)| subobject(pce)),
            "cost": detail.metrics.map(|(cost, _)| cost),
            "delay_us": detail.metrics.map(|(_, delay)| delay),
            "label": detail.sid.map(|sid| sid.label.0),
            "sid": detail.sid.map(|sid| sid.kind.to_string()),
            "made_up": detail.sid.map(|sid| sid.is_made_up),
        }),
        Tlv::List(_, ref list) => subobjects(list),
        Tlv::Unknown { ref bytes, .. } => json!({"hex": hex(bytes)}),
    }
}

fn subobjects(list: &[Subobject]) -> Value {
    json!({"subobjects": list.iter().map(subobject).collect::<Vec<_>>()})
}

fn subobject(subobject: &Subobject) -> Value {
    let mut fields = match subobject.element {
        Element::Prefix { address, length, attribute } => {
            json!({"address": address, "prefix_length": length, "attribute": attribute})
        }
        Element::Unnumbered { router, interface, attribute } => {
            json!({"router_id": router, "interface": interface, "attribute": attribute})
        }
        Element::As(asn) => domain(DomainLabel::As(asn.into())),
        Element::PaddedAs(asn) | Element::WideAs(asn) => domain(DomainLabel::As(asn)),
        Element::Area(area) => domain(DomainLabel::Area(area)),
        Element::Srlg(srlg) => json!({"srlg": srlg}),
        Element::Exrs(ref excluded) => subobjects(excluded),
        Element::Sr(hop) => sr_hop(hop),
        Element::DraftSr(_, ref hop) => sr_hop(**hop),
        Element::PathKey { key, pce } => json!({"key": key, "pce": pce}),
        Element::Unknown { ref bytes, .. } => json!({"hex": hex(bytes)}),
    };
    fields["type"] = subobject.element.kind().into();
    fields["loose"] = subobject.loose.into();
    fields
}

fn sr_hop(hop: SrHop) -> Value {
    let mut fields = match hop.nai {
        None => json!({}),
        Some(Nai::Node(address)) => json!({"node": address}),
        Some(Nai::Adjacency { local, remote }) => json!({"local": local, "remote": remote}),
        Some(Nai::Unnumbered { local, remote }) => json!({
            "local": local.0, "local_interface": local.1,
            "remote": remote.0, "remote_interface": remote.1,
        }),
    };
    match hop.sid {
        None => {}
        Some(SidField::Index(index)) => fields["index"] = index.into(),
        Some(sid) => fields["label"] = sid.label().into(),
    }
    if let Some(SidField::StackEntry(entry)) = hop.sid {
        fields["stack_entry"] = entry.into();
    }
    fields
}

fn domain(label: DomainLabel) -> Value {
    match label {
        DomainLabel::As(asn) => json!({"asn": asn}),
        DomainLabel::Area(area) => json!({"area": Ipv4Addr::from(area)}),
    }
}

/// A whole number where it is one, so that it compares equal to a cost; `null` if not finite.
fn number(value: f64) -> Value {
    let is_whole = value.fract() == 0.0 && (0.0..u64::MAX as f64).contains(&value);
    if is_whole { (value as u64).into() } else { value.into() }
}
