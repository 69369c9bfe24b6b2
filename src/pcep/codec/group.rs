//! One request or response: an RP object and the objects that follow it.
//!
//! METRIC and BANDWIDTH hold 32-bit floats and can take no TLV. Where such a float is rounded, an
//! EXACT TLV in the RP object gives the true value. Everything here keeps the two together.

use super::{Read, Unusable};
use crate::model::{Bandwidth, Srlg, sorted_set};
use crate::pcep::wire::numbers::setup;
use crate::pcep::wire::{Body, Object, OwnList, OwnNumber, Subobject, Tlv};
use crate::pcep::{RequestId, RouteForm};

/// A group being written.
#[derive(Default)]
pub struct GroupWriter {
    /// Those of the RP object.
    pub tlvs: Vec<Tlv>,
    pub form: RouteForm,
    objects: Vec<Object>,
    /// How many METRIC and BANDWIDTH objects it has so far.
    floats: u32,
}

/// What a METRIC object's value is.
#[derive(Clone, Copy, PartialEq)]
pub enum MetricUse {
    /// The C flag, and the P flag: this is the metric to minimise.
    Objective,
    /// The C flag: the value is to be returned, or is being returned.
    Computed,
    /// The B flag, and the P flag.
    Bound,
}

impl GroupWriter {
    pub fn push(&mut self, object: Object) {
        self.objects.push(object);
    }

    /// Says that the path setup type is segment routing (RFC 8664 section 4.2).
    pub fn set_segment_routing(&mut self) {
        if !self.tlvs.contains(&Tlv::PathSetupType(setup::SR)) {
            self.tlvs.insert(0, Tlv::PathSetupType(setup::SR));
        }
    }

    /// One TLV for each of `srlgs`.
    pub fn push_srlgs(&mut self, kind: OwnNumber, srlgs: &[Srlg]) {
        self.tlvs.extend(srlgs.iter().map(|srlg| Tlv::Number(kind, srlg.0.into())));
    }

    pub fn push_metric(&mut self, kind: u8, value: u64, usage: MetricUse) {
        let bound = usage == MetricUse::Bound;
        let body = Body::Metric { kind, bound, computed: !bound, value: value as f32 };
        let object = if usage == MetricUse::Computed { body.optional() } else { body.required() };
        self.push_float(object, value);
    }

    pub fn push_bandwidth(&mut self, bandwidth: Bandwidth, existing: bool) {
        let body = Body::Bandwidth { existing, bytes_per_second: bandwidth.0 as f32 / 8.0 };
        self.push_float(body.required(), bandwidth.0);
    }

    fn push_float(&mut self, object: Object, value: u64) {
        if whole_value(&object.body) != Some(Ok(value)) {
            self.tlvs.push(Tlv::Exact { index: self.floats, value });
        }
        self.floats += 1;
        self.push(object);
    }

    pub fn finish(self, flags: u32, id: RequestId) -> impl Iterator<Item = Object> {
        let rp = Body::Rp { flags, id: id.0 }.required().with_tlvs(self.tlvs);
        std::iter::once(rp).chain(self.objects)
    }
}

/// The value of a METRIC or BANDWIDTH object as a whole number, rounded so that no constraint is
/// loosened; `None` for any other object.
fn whole_value(body: &Body) -> Option<Read<u64>> {
    let value = match *body {
        Body::Metric { bound: true, value, .. } => value.floor(),
        Body::Metric { value, .. } => value.round(),
        Body::Bandwidth { bytes_per_second, .. } => return Some(whole_bandwidth(bytes_per_second)),
        _ => return None,
    };
    let is_number = value >= 0.0;
    Some(is_number.then_some(value as u64).ok_or(Unusable::Malformed("a metric or bandwidth")))
}

/// A float stands for the shortest decimal number that rounds to it. So 30G is not taken for
/// 30.000001G, which a link of 30G would not hold.
pub fn whole_bandwidth(bytes_per_second: f32) -> Read<u64> {
    let shortest = (bytes_per_second * 8.0).to_string().parse::<f64>().ok();
    let bits = shortest.filter(|&bits| bits >= 0.0).map(|bits| bits.ceil() as u64);
    bits.ok_or(Unusable::Malformed("a metric or bandwidth"))
}

/// A group being read.
pub struct Group<'a> {
    pub flags: u32,
    pub id: RequestId,
    pub tlvs: Tlvs<'a>,
    pub objects: &'a [Object],
}

/// An object, and the exact value of its float if it has one.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub object: &'a Object,
    pub value: u64,
}

impl<'a> Group<'a> {
    /// The objects before the first RP object, and the groups.
    pub fn split(objects: &'a [Object]) -> (&'a [Object], Vec<Self>) {
        let (before, rest) = objects.split_at(objects.iter().take_while(|it| !it.is_rp()).count());
        let groups =
            rest.chunk_by(|_, next| !next.is_rp()).filter_map(|chunk| match chunk[0].body {
                Body::Rp { flags, id } => {
                    let (tlvs, objects) = (Tlvs(&chunk[0].tlvs), &chunk[1..]);
                    Some(Self { flags, id: RequestId(id), tlvs, objects })
                }
                _ => None,
            });
        (before, groups.collect())
    }

    /// Its objects after the RP object.
    pub fn items(&self) -> Read<Vec<Item<'a>>> {
        let (mut items, mut floats) = (Vec::with_capacity(self.objects.len()), Vec::new());
        for object in self.objects {
            let value = whole_value(&object.body).transpose()?;
            floats.extend(value.map(|_| items.len()));
            items.push(Item { object, value: value.unwrap_or_default() });
        }
        for tlv in self.tlvs.0 {
            if let Tlv::Exact { index, value } = *tlv {
                let at = floats.get(index as usize).ok_or(Unusable::Malformed("an EXACT TLV"))?;
                items[*at].value = value;
            }
        }
        Ok(items)
    }
}

impl Item<'_> {
    pub fn class(&self) -> u8 {
        self.object.body.class_and_type().0
    }
}

/// The TLVs of one object.
#[derive(Clone, Copy)]
pub struct Tlvs<'a>(pub &'a [Tlv]);

impl<'a> Tlvs<'a> {
    pub fn numbers(self, wanted: OwnNumber) -> impl Iterator<Item = u64> + 'a {
        self.0.iter().filter_map(move |tlv| match *tlv {
            Tlv::Number(kind, number) if kind == wanted => Some(number),
            _ => None,
        })
    }

    pub fn number(self, wanted: OwnNumber) -> Option<u64> {
        self.numbers(wanted).next()
    }

    /// The same for a number that must fit 32 bits.
    pub fn small_number(self, wanted: OwnNumber) -> Read<Option<u32>> {
        self.number(wanted).map(small).transpose()
    }

    /// Whether the path setup type is segment routing. Without the TLV it is RSVP-TE (RFC 8408).
    pub fn is_segment_routing(self) -> Read<bool> {
        match self.0.iter().find(|tlv| matches!(tlv, Tlv::PathSetupType(_))) {
            None | Some(Tlv::PathSetupType(setup::RSVP_TE)) => Ok(false),
            Some(Tlv::PathSetupType(setup::SR)) => Ok(true),
            Some(_) => Err(Unusable::PathSetupType),
        }
    }

    /// The numbers of one kind as SRLGs, in ascending order.
    pub fn srlgs(self, wanted: OwnNumber) -> Read<Vec<Srlg>> {
        self.numbers(wanted).map(|it| small(it).map(Srlg)).collect::<Read<_>>().map(sorted_set)
    }

    pub fn lists(self, wanted: OwnList) -> impl Iterator<Item = &'a [Subobject]> {
        self.0.iter().filter_map(move |tlv| match tlv {
            Tlv::List(kind, list) if *kind == wanted => Some(&list[..]),
            _ => None,
        })
    }

    pub fn list(self, wanted: OwnList) -> Option<&'a [Subobject]> {
        self.lists(wanted).next()
    }
}

pub fn small(number: u64) -> Read<u32> {
    number.try_into().map_err(|_| Unusable::Malformed("a number of more than 32 bits"))
}
