//! Gathers the requests that SVEC objects tie together. They may come in any order, among others,
//! and in several messages (RFC 5440 section 7.13.3).

use super::asked::{Question, id_of};
use crate::model::{Micros, sorted_set};
use crate::net::limits;
use crate::pcep::RequestId;
use crate::pcep::wire::numbers::message;
use crate::pcep::wire::{Body, Object, Pdu};

/// The sets of one client that still lack a request.
#[derive(Default)]
pub struct Sets {
    waiting: Vec<Set>,
}

pub struct Set {
    pub question: Question,
    /// The ids of the requests that have yet to come, in ascending order.
    pub missing: Vec<u32>,
    /// When its SyncTimer expires.
    until: Micros,
    bytes: usize,
}

/// More waits than a client may keep waiting.
pub struct TooMuch;

/// A PCReq as one message for its SVEC list, and one for each request.
pub fn separate(pdu: Pdu) -> Vec<Pdu> {
    let Pdu { kind, objects } = pdu;
    if kind != message::REQUEST || !objects.iter().skip(1).any(Object::is_rp) {
        return vec![Pdu { kind, objects }];
    }
    let mut parts: Vec<_> = objects.chunk_by(|_, next| !next.is_rp()).map(<[_]>::to_vec).collect();
    // An object such as MONITORING comes first and is about every request, which it may spoil.
    if parts[0].iter().all(|it| matches!(it.body, Body::Opaque { .. })) {
        let mandatory = parts.remove(0).into_iter().find(|it| it.required).map(|it| {
            let (class, object_type) = it.body.class_and_type();
            Body::Opaque { class, object_type, bytes: Vec::new() }.required()
        });
        parts.iter_mut().for_each(|request| request.extend(mandatory.clone()));
    }
    parts.into_iter().map(|objects| Pdu { kind, objects }).collect()
}

fn ids_of(objects: &[Object]) -> impl Iterator<Item = u32> + '_ {
    objects
        .iter()
        .flat_map(|it| if let Body::Svec { ids, .. } = &it.body { &ids[..] } else { &[] })
        .copied()
}

impl Sets {
    /// Begins to wait for the sets of an SVEC list. Those that share a request become one.
    pub fn announce(&mut self, list: &Pdu, until: Micros) -> Result<(), TooMuch> {
        for head in list.objects.chunk_by(|_, next| !matches!(next.body, Body::Svec { .. })) {
            let missing = sorted_set(ids_of(head).collect());
            let bytes = Pdu { kind: list.kind, objects: head.to_vec() }.size();
            let question = Question { head: head.to_vec(), requests: Vec::new() };
            let mut set = Set { question, missing, until, bytes };
            let overlaps = |other: &mut Set| {
                ids_of(&other.question.head).any(|id| set.missing.binary_search(&id).is_ok())
            };
            for other in Vec::from_iter(self.waiting.extract_if(.., overlaps)) {
                set.missing.retain(|&id| !other.question.ids().any(|it| it.0 == id));
                set.missing = sorted_set([set.missing, other.missing].concat());
                set.question.head.extend(other.question.head);
                set.question.requests.extend(other.question.requests);
                (set.until, set.bytes) = (set.until.min(other.until), set.bytes + other.bytes);
            }
            self.waiting.extend(Some(set).filter(|set| !set.missing.is_empty()));
            self.check_size()?;
        }
        Ok(())
    }

    /// Takes one request. Returns it, or the set that it has made whole.
    pub fn add(&mut self, request: Pdu) -> Result<Option<Question>, TooMuch> {
        let id = id_of(&request.objects).0;
        let place = |set: &Set| set.missing.binary_search(&id).ok();
        let Some((index, at)) =
            self.waiting.iter().enumerate().find_map(|(index, set)| Some((index, place(set)?)))
        else {
            return Ok(Some(Question { head: Vec::new(), requests: vec![request.objects] }));
        };
        let set = &mut self.waiting[index];
        set.missing.remove(at);
        set.bytes += request.size();
        set.question.requests.push(request.objects);
        match set.missing.is_empty() {
            true => Ok(Some(self.waiting.remove(index).question)),
            false => self.check_size().map(|()| None),
        }
    }

    /// Takes a request out of its set, which ends if no other has come. Returns the set if that was
    /// all that it lacked.
    pub fn cancel(&mut self, id: RequestId) -> Option<Question> {
        let is_member =
            |set: &Set| set.missing.contains(&id.0) || set.question.ids().any(|it| it == id);
        let mut set = self.waiting.remove(self.waiting.iter().position(is_member)?);
        set.missing.retain(|&it| it != id.0);
        set.question.requests.retain(|request| id_of(request) != id);
        match (set.question.requests.is_empty(), set.missing.is_empty()) {
            (false, true) => return Some(set.question),
            (false, false) => self.waiting.push(set),
            (true, _) => {}
        }
        None
    }

    pub fn next_expiry(&self) -> Option<Micros> {
        self.waiting.iter().map(|set| set.until).min()
    }

    /// Gives up the sets whose time has passed.
    pub fn expire(&mut self, now: Micros) -> Vec<Set> {
        self.waiting.extract_if(.., |set| set.until <= now).collect()
    }

    fn check_size(&self) -> Result<(), TooMuch> {
        let requests = self.waiting.iter().map(|it| it.missing.len() + it.question.requests.len());
        let fits = requests.sum::<usize>() <= limits::SYNCHRONIZED
            && self.waiting.iter().map(|set| set.bytes).sum::<usize>() <= limits::CLIENT_MESSAGE;
        fits.then_some(()).ok_or(TooMuch)
    }
}
