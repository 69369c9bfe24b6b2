//! PCReq messages (RFC 5440 section 6.4): what each wants of its receiver.

use std::sync::Arc;

use super::constraints::{Particulars, read_end_points, read_structure, write_structure};
use super::group::{Group, GroupWriter, Item, Tlvs};
use super::route::{lists_of, split_at_routes};
use super::{Codec, Read, Unusable, bits_if, names, ways};
use crate::model::{Diversity, DomainId, EndPoints, Procedure, SegmentId, Sequence};
use crate::pcep::wire::numbers::{class, hpce, objective, option, svec};
use crate::pcep::wire::{Body, Element, Object, OwnList, OwnNumber, Tlv};
use crate::pcep::{Message, PathRequest, PcReq, Position, RequestBody, RequestId, RpFlag};

/// The flag or TLV that says what a request asks, where it is not its procedure's usual request.
#[derive(Clone, Copy)]
enum Question {
    /// The S bit (RFC 8685 section 3.3.1).
    Sequence,
    StartDestination,
    Ways {
        count: u32,
    },
    LooseSegment(u32),
}

impl Question {
    fn read(tlvs: Tlvs) -> Read<Option<Self>> {
        let has_s_bit =
            |tlv: &Tlv| matches!(tlv, Tlv::HpceFlag(bits) if bits & hpce::SEQUENCE_ONLY != 0);
        let options = tlvs.small_number(OwnNumber::Options)?.unwrap_or(0);
        let marked = [
            tlvs.0.iter().any(has_s_bit).then_some(Self::Sequence),
            (options & option::START_DESTINATION != 0).then_some(Self::StartDestination),
            tlvs.small_number(OwnNumber::WayCount)?.map(|count| Self::Ways { count }),
            tlvs.small_number(OwnNumber::LooseHop)?.map(Self::LooseSegment),
        ];
        Ok(marked.into_iter().flatten().next())
    }
}

impl Codec<'_> {
    pub(super) fn write_request(&self, message: &PcReq, flags: u32) -> Vec<Object> {
        let (request, mut objects) = (&*message.request, Vec::new());
        if let Some(diversity) = request.diversity() {
            objects.push(write_svec(diversity, message.id).required());
            objects.push(Body::ObjectiveFunction(objective::LEAST_TOTAL_COST).required());
            objects.extend(request.structure.map(write_structure));
        }
        let second = request.second_request();
        for (path, id) in message.id.and_following(request.id_count()).enumerate() {
            let own = second.as_ref().filter(|_| path == 1).unwrap_or(request);
            objects.extend(self.write_one_request(message, own).finish(flags, id));
        }
        objects
    }

    fn write_one_request(
        &self,
        PcReq { job, body, .. }: &PcReq,
        request: &PathRequest,
    ) -> GroupWriter {
        let mut out = GroupWriter::default();
        if let RequestBody::Sequence { .. } = body {
            out.tlvs.push(Tlv::HpceFlag(hpce::SEQUENCE_ONLY));
        } else if request.procedure == Procedure::Hpce {
            out.tlvs.push(Tlv::HpceFlag(0));
        }
        let particulars = Particulars {
            start: match body {
                RequestBody::Onward { entry, .. } => *entry,
                _ => request.sources[0].id,
            },
            sequences: sequences_of(body),
            options: match body {
                RequestBody::StartDestination { .. } => option::START_DESTINATION,
                _ => 0,
            },
        };
        self.write_path_request(&mut out, request, &particulars);
        out.tlvs.extend(body.attempt().map(|attempt| self.write_attempt(attempt)));
        let number = |kind, number: u32| Tlv::Number(kind, number.into());
        match body {
            RequestBody::Path(_) | RequestBody::StartDestination { .. } => {}
            RequestBody::Sequence { nth, .. } => {
                out.tlvs.extend((*nth > 0).then(|| number(OwnNumber::Reference, *nth)))
            }
            RequestBody::LooseSegment(hop) => out.tlvs.push(number(OwnNumber::LooseHop, *hop)),
            RequestBody::Vspt { position, .. } | RequestBody::Drpc { position, .. } => {
                out.tlvs.extend(self.write_position(position));
            }
            RequestBody::Onward { position, passed, .. } => {
                out.tlvs.extend(self.write_position(position));
                let passed: Vec<_> = passed.iter().map(|&it| names::router(it).strict()).collect();
                out.tlvs.extend((!passed.is_empty()).then_some(Tlv::List(OwnList::Passed, passed)));
            }
            RequestBody::PathList(domain) | RequestBody::Subtrees { domain, .. } => {
                out.tlvs.push(Tlv::List(OwnList::Scope, self.write_domains(&[*domain])));
            }
            RequestBody::Ways(asked) => {
                out.tlvs.push(Tlv::List(OwnList::Scope, self.write_domains(&[asked.domain])));
                ways::write_question(&mut out.tlvs, asked);
            }
            RequestBody::Search(search) => self.write_search(&mut out, search, request.metric),
        }
        out.tlvs.extend(self.write_job(*job));
        out
    }

    pub(super) fn read_request(&self, objects: &[Object]) -> Read<Message> {
        let (svec_list, groups) = Group::split(objects);
        let group = groups.first().ok_or(Unusable::NoRp)?;
        let is_unknown = |it: &&Object| it.required && matches!(it.body, Body::Opaque { .. });
        if let Some(unknown) = objects.iter().find(is_unknown) {
            return Err(Unusable::UnknownObject(unknown.body.class_and_type().0));
        }
        let (flags, items) = (self.read_flags(group.flags), group.items()?);
        if flags.has(RpFlag::PathKey) {
            return Ok(Message::KeyRequest { id: group.id, key: self.read_key(&items)? });
        }
        let diversity = read_svec(svec_list, &groups)?;
        if !groups[1..].iter().all(|other| self.ask_the_same(group, other)) {
            return Err(Unusable::Unsupported("a set of requests that differ"));
        }
        let set_structure = svec_list.iter().find_map(read_structure);
        let (own, listed_nodes) = split_at_routes(&items);
        let set = (diversity, set_structure);
        let mut request = self.read_path_request((flags, group.tlvs), own, set)?;
        for other in &groups[1..] {
            let mut other = self.read_path_request((flags, other.tlvs), &other.items()?, set)?;
            let (source, destination) = (other.sources.remove(0), other.destinations.remove(0));
            request.set_backup(EndPoints { source, destination });
            if request.backup.is_some() && groups.len() > 2 {
                return Err(Unusable::Unsupported(
                    "a set of over two requests with other end points",
                ));
            }
        }
        let listed_nodes: Vec<_> = listed_nodes.collect();
        let body = if listed_nodes.is_empty() {
            self.read_body(group, own, &request)?
        } else {
            RequestBody::Search(self.read_search(group, &listed_nodes, request.metric)?)
        };
        let (id, job) = (group.id, self.read_job(group.tlvs)?);
        Ok(Message::Request(Box::new(PcReq { id, job, request: Arc::new(request), body })))
    }

    /// An LSP object only says whose path it is, and the end points are compared apart.
    fn ask_the_same(&self, one: &Group, other: &Group) -> bool {
        let matters = |object: &&Object| {
            !matches!(object.body, Body::Lsp { .. })
                && object.body.class_and_type().0 != class::END_POINTS
        };
        self.read_flags(one.flags) == self.read_flags(other.flags)
            && one.objects.iter().filter(matters).eq(other.objects.iter().filter(matters))
    }

    fn read_body(&self, group: &Group, items: &[Item], request: &PathRequest) -> Read<RequestBody> {
        let (tlvs, malformed) = (group.tlvs, Unusable::Malformed("what the request asks"));
        let attempt = self.read_attempt(tlvs)?;
        let sequences = self.read_inclusions(items)?;
        let scope = tlvs.list(OwnList::Scope).map(|it| self.read_sequence(it)).transpose()?;
        let scope = scope.map(|domains| domains[0]);
        let position = sequences.first().map(|it| self.read_position(tlvs, it)).transpose()?;
        // At the start of a sequence there is nothing to relay, and the whole answer is wanted.
        let position = position.filter(|position| position.index > 0);
        let passed = || -> Read<Vec<_>> {
            tlvs.lists(OwnList::Passed).flatten().map(names::read_router).collect()
        };
        Ok(match Question::read(tlvs)? {
            Some(Question::Sequence) => RequestBody::Sequence {
                nth: tlvs.small_number(OwnNumber::Reference)?.unwrap_or(0),
                attempt,
            },
            Some(Question::StartDestination) => RequestBody::StartDestination {
                attempt: attempt.ok_or(malformed)?,
                sequence: sequences.into_iter().next().ok_or(malformed)?,
            },
            Some(Question::Ways { count }) => RequestBody::Ways(Box::new(ways::read_question(
                tlvs,
                scope.ok_or(malformed)?,
                count,
            )?)),
            Some(Question::LooseSegment(hop)) => RequestBody::LooseSegment(hop),
            // The procedure's usual request: about one domain, or for one position in a sequence.
            None => match (scope, position, attempt) {
                (Some(domain), ..) if request.is_multipoint() => {
                    RequestBody::Subtrees { branches: sequences.into(), domain }
                }
                (Some(domain), ..) => RequestBody::PathList(domain),
                (None, None, _) => RequestBody::Path(sequences.into_iter().next()),
                (None, Some(position), Some(attempt)) => RequestBody::Drpc { attempt, position },
                (None, Some(position), None) if request.procedure == Procedure::PerDomain => {
                    let entry = read_end_points(items)?.0;
                    RequestBody::Onward { position, entry, passed: passed()? }
                }
                (None, Some(position), None) => {
                    let ivspt = self.read_flags(group.flags).has(RpFlag::Ivspt);
                    RequestBody::Vspt { position, ivspt }
                }
            },
        })
    }

    /// The domain sequence of each IRO that holds one.
    pub(super) fn read_inclusions(&self, items: &[Item]) -> Read<Vec<Sequence>> {
        let mut sequences = Vec::new();
        for subobjects in lists_of(items, class::IRO) {
            let domains = self.read_domains(subobjects)?;
            sequences.extend((!domains.is_empty()).then(|| domains.into()));
        }
        Ok(sequences)
    }

    /// The receiver acts at the first of its domains on the sequence, unless a TLV says otherwise.
    fn usual_position(&self, sequence: &[DomainId]) -> usize {
        sequence.iter().position(|&domain| self.directory.serves(self.to, domain)).unwrap_or(0)
    }

    fn write_position(&self, position: &Position) -> Option<Tlv> {
        let is_usual = position.index == self.usual_position(&position.sequence);
        (!is_usual).then_some(Tlv::Number(OwnNumber::Position, position.index as u64))
    }

    fn read_position(&self, tlvs: Tlvs, sequence: &Sequence) -> Read<Position> {
        let index = match tlvs.small_number(OwnNumber::Position)? {
            None => self.usual_position(sequence),
            Some(index) if (index as usize) < sequence.len() => index as usize,
            Some(_) => return Err(Unusable::Malformed("the POSITION TLV")),
        };
        Ok(Position { sequence: sequence.clone(), index })
    }

    /// RFC 5520 section 3.2.3.
    pub(super) fn write_key_request(
        &self,
        id: RequestId,
        key: SegmentId,
        flags: u32,
    ) -> Vec<Object> {
        let path_key = Body::Route { class: class::PATH_KEY, hops: vec![self.write_segment(key)] };
        vec![Body::Rp { flags, id: id.0 }.required(), path_key.required()]
    }

    fn read_key(&self, items: &[Item]) -> Read<SegmentId> {
        match lists_of(items, class::PATH_KEY).into_iter().flatten().next().map(|it| &it.element) {
            Some(&Element::PathKey { key, pce }) => self.read_segment(pce, key.into()),
            _ => Err(Unusable::Malformed("the PATH-KEY object")),
        }
    }
}

fn sequences_of(body: &RequestBody) -> &[Sequence] {
    match body {
        RequestBody::Path(sequence) => sequence.as_slice(),
        RequestBody::StartDestination { sequence, .. } => std::slice::from_ref(sequence),
        RequestBody::Vspt { position, .. }
        | RequestBody::Drpc { position, .. }
        | RequestBody::Onward { position, .. } => std::slice::from_ref(&position.sequence),
        RequestBody::Subtrees { branches, .. } => branches,
        RequestBody::Sequence { .. }
        | RequestBody::Search(_)
        | RequestBody::PathList(_)
        | RequestBody::Ways(_)
        | RequestBody::LooseSegment(_) => &[],
    }
}

/// The SVEC object that ties the request `first` to those after it (RFC 5440 section 7.13).
pub fn write_svec(diversity: Diversity, first: RequestId) -> Body {
    let ids = first.and_following(diversity.paths).map(|id| id.0).collect();
    Body::Svec { flags: svec_flags(diversity), ids }
}

pub fn svec_flags(Diversity { paths: _, nodes, srlgs, domains }: Diversity) -> u32 {
    svec::LINK | bits_if([(svec::NODE, nodes), (svec::SRLG, srlgs), (svec::DOMAIN, domains)])
}

pub fn read_svec_flags(flags: u32, paths: u32) -> Diversity {
    let has = |bit| flags & bit != 0;
    Diversity { paths, nodes: has(svec::NODE), srlgs: has(svec::SRLG), domains: has(svec::DOMAIN) }
}

/// What the paths of synchronized `groups` may not share; `None` for a single group.
pub fn read_svec(svec_list: &[Object], groups: &[Group]) -> Read<Option<Diversity>> {
    let flags = svec_list.iter().find_map(|object| match object.body {
        Body::Svec { flags, .. } => Some(flags),
        _ => None,
    });
    let paths = groups.len() as u32;
    let is_set = (2..=Diversity::MAX_PATHS).contains(&paths)
        && groups[0].id.and_following(paths).eq(groups.iter().map(|group| group.id));
    match flags {
        None if paths == 1 => Ok(None),
        Some(flags) if is_set => Ok(Some(read_svec_flags(flags, paths))),
        _ => Err(Unusable::Unsupported("this set of requests")),
    }
}
