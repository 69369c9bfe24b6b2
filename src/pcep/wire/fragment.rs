//! Messages that outgrow the 16-bit length field (RFC 8306 section 3.13).

use std::collections::HashSet;

use super::numbers::{class, rp};
use super::{Body, Object, Pdu, Subobject, Tlv};

/// The most that the list inside one object may take, leaving room for the headers, a repeated RP
/// object and an SVEC list.
const LONGEST_LIST: usize = 65_000;

impl Pdu {
    /// This message, or the fragments that stand for it. Each repeats the RP object, with the F
    /// flag in all but the last. A route stays with its metrics unless it is too long itself;
    /// then it goes on in an object of the same class at the start of the next fragment.
    pub fn fragments(self) -> Vec<Pdu> {
        if self.size() <= Self::MAX {
            return vec![self];
        }
        let mut packer = Packer { kind: self.kind, done: Vec::new(), open: Vec::new(), size: 0 };
        let mut unit: Vec<Object> = Vec::new();
        for object in self.objects {
            if !describes_a_route(&object) {
                packer.add_unit(std::mem::take(&mut unit));
            }
            unit.push(object);
        }
        packer.add_unit(unit);
        packer.done.push(Pdu { kind: packer.kind, objects: packer.open });
        packer.done
    }
}

/// Puts the fragments of one session's messages back together.
#[derive(Debug, Default)]
pub struct Reassembly {
    objects: Vec<Object>,
    /// Whether the receiver gathers the requests of an SVEC object itself.
    pub leaves_sets: bool,
}

impl Reassembly {
    /// Takes the next message as it came, and returns the whole once it has the last fragment.
    pub fn add(&mut self, fragment: Pdu) -> Option<Pdu> {
        let mut objects = fragment.objects.into_iter().peekable();
        if let Some(last) = self.last_rp().filter(|last| is_fragment(last))
            && let Some(again) = objects.next_if(|next| next.request_id() == last.request_id())
        {
            last.body = again.body;
            last.tlvs.extend(again.tlvs);
            if let Some(cut) = self.objects.last_mut().filter(|it| is_nearly_full(it))
                && let Body::Route { class, hops } = &mut cut.body
                && let Some(rest) = objects.next_if(|it| it.body.class_and_type().0 == *class)
                && let Body::Route { hops: more, .. } = rest.body
            {
                hops.extend(more);
            }
        }
        self.objects.extend(objects);
        let goes_on = self.last_rp().is_some_and(|last| is_fragment(last))
            || !self.leaves_sets && self.lacks_request();
        (!goes_on).then(|| Pdu { kind: fragment.kind, objects: std::mem::take(&mut self.objects) })
    }

    fn last_rp(&mut self) -> Option<&mut Object> {
        self.objects.iter_mut().rfind(|object| object.is_rp())
    }

    /// Whether the SVEC object names a request that has not come yet (RFC 5440 section 7.13.3).
    fn lacks_request(&self) -> bool {
        let first = self.objects.first().map(|object| &object.body);
        let Some(Body::Svec { ids, .. }) = first else { return false };
        let arrived: HashSet<_> = self.objects.iter().filter_map(Object::request_id).collect();
        !ids.iter().all(|id| arrived.contains(id))
    }
}

fn is_fragment(object: &Object) -> bool {
    matches!(object.body, Body::Rp { flags, .. } if flags & rp::FRAGMENT != 0)
}

/// Whether one more subobject might not have fitted, so that the list may have been cut here.
fn is_nearly_full(object: &Object) -> bool {
    size_of(std::slice::from_ref(object)) + usize::from(u8::MAX) > LONGEST_LIST
}

fn describes_a_route(object: &Object) -> bool {
    let (class, _) = object.body.class_and_type();
    matches!(class, class::METRIC | class::NODE_FLAGS | class::IRO | class::XRO | class::HOPS)
}

struct Packer {
    kind: u8,
    done: Vec<Pdu>,
    /// The objects of the fragment being filled, and their size.
    open: Vec<Object>,
    size: usize,
}

impl Packer {
    /// Adds objects that are best kept in one fragment.
    fn add_unit(&mut self, unit: Vec<Object>) {
        if size_of(&unit) <= LONGEST_LIST {
            return self.add(unit, false);
        }
        for object in unit {
            for (index, piece) in pieces(object).into_iter().enumerate() {
                self.add(vec![piece], index > 0);
            }
        }
    }

    fn add(&mut self, objects: Vec<Object>, in_new_fragment: bool) {
        let size = size_of(&objects);
        let is_full = Pdu::HEADER + self.size + size > Pdu::MAX;
        if let Some(next) = objects.first().filter(|_| is_full || in_new_fragment) {
            self.close_before(next);
        }
        self.size += size;
        self.open.extend(objects);
    }

    fn close_before(&mut self, next: &Object) {
        let Some(Object { body: Body::Rp { flags, id }, required, .. }) =
            self.open.iter_mut().rfind(|object| object.is_rp())
        else {
            // Without an RP object there is no F flag; encoding will refuse the message.
            return;
        };
        let again =
            Object { required: *required, ..Body::Rp { flags: *flags, id: *id }.optional() };
        let (goes_on, start) = match next.body {
            Body::Rp { id: next_id, .. } => (next_id == *id, Vec::new()),
            _ => (true, vec![again]),
        };
        if goes_on {
            *flags |= rp::FRAGMENT;
        }
        self.size = size_of(&start);
        self.done.push(Pdu { kind: self.kind, objects: std::mem::replace(&mut self.open, start) });
    }
}

/// Cuts the list inside an object into as few objects as will each fit a fragment.
fn pieces(mut object: Object) -> Vec<Object> {
    let tlvs = std::mem::take(&mut object.tlvs);
    let like = |body| Object { body, tlvs: Vec::new(), ..object };
    match object.body {
        Body::Route { class, ref hops } => {
            runs(hops, Subobject::write).map(|hops| like(Body::Route { class, hops })).collect()
        }
        Body::Xro { flags, ref excluded } => runs(excluded, Subobject::write)
            .map(|excluded| like(Body::Xro { flags, excluded }))
            .collect(),
        Body::Leaves { leaf_type, source, ref leaves } => {
            runs(leaves, |leaf, out| super::reader::write_address(out, *leaf))
                .map(|leaves| like(Body::Leaves { leaf_type, source, leaves }))
                .collect()
        }
        _ => runs(&tlvs, Tlv::write).map(|tlvs| object.clone().with_tlvs(tlvs)).collect(),
    }
}

/// Always at least one run, so that an object with an empty list is kept.
fn runs<T: Clone>(items: &[T], write: impl Fn(&T, &mut Vec<u8>)) -> impl Iterator<Item = Vec<T>> {
    let (mut runs, mut run, mut bytes) = (Vec::new(), Vec::new(), Vec::new());
    for item in items {
        write(item, &mut bytes);
        if bytes.len() > LONGEST_LIST && !run.is_empty() {
            runs.push(std::mem::take(&mut run));
            bytes.clear();
            write(item, &mut bytes);
        }
        run.push(item.clone());
    }
    runs.into_iter().chain([run])
}

fn size_of(objects: &[Object]) -> usize {
    let mut bytes = Vec::new();
    objects.iter().for_each(|object| object.write(&mut bytes));
    bytes.len()
}
