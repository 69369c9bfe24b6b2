//! The LSAs that `show ip ospf database` prints in full, on FRR, IOS, IOS XR and NX-OS.

use std::net::Ipv4Addr;

use super::opaque::Opaque;
use crate::import::Input;
use crate::import::link_state::area::{Listing, Scope};
use crate::import::link_state::te::starts_with_any;
use crate::import::link_state::terminal::{Line, first_word, lines, word_after};
use crate::import::notes::Notes;
use crate::import::source::{Result, Source};
use crate::input::scalar::parse_area;

/// An LSA of this age, in seconds, is being withdrawn (RFC 2328 section 14).
const MAX_AGE: u32 = 3600;

/// The starts of the keys of the lines in any LSA that bear on no path.
const PASSED_OVER: &[&str] = &[
    "checksum",
    "length",
    "network mask",
    "number of",
    "area border router",
    "as boundary router",
    "routing bit set",
    "fragment number",
    "opaque id",
    "opaque info",
    "opaque type",
];

pub struct Lsa<'a> {
    pub source: &'a Source,
    /// Where it starts, and how many lines it has.
    pub line: usize,
    pub length: usize,
    pub id: Ipv4Addr,
    pub advertising_router: Ipv4Addr,
    /// Sequence numbers are signed (RFC 2328 section 12.1.6).
    pub sequence: i32,
    pub is_max_age: bool,
    pub body: Body,
}

pub enum Body {
    Router(RouterLsa),
    /// The routers that are attached to it.
    Network(Vec<Ipv4Addr>),
    Opaque(Box<Opaque>),
}

#[derive(Default)]
pub struct RouterLsa {
    stated_links: Option<u32>,
    pub links: Vec<RouterLink>,
}

pub struct RouterLink {
    pub kind: LinkKind,
    /// The neighbour's router id, or on a LAN the designated router's address.
    pub id: Option<Ipv4Addr>,
    /// The interface's address, or its index if it has none.
    pub data: Option<Ipv4Addr>,
    pub metric: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LinkKind {
    PointToPoint,
    Transit,
    Stub,
    Virtual,
}

/// An LSA's header, as far as it has been read.
#[derive(Default)]
struct Header {
    line: usize,
    is_max_age: bool,
    body: Option<Body>,
    id: Option<Ipv4Addr>,
    opaque_type: Option<u32>,
    advertising_router: Option<Ipv4Addr>,
}

enum State {
    Outside,
    InHeader(Header),
    /// The lines belong to the last LSA of the last listing.
    InBody,
}

/// One listing for each heading. Summary, external and link-local LSAs are left out.
pub fn parse<'a>(input: &'a Input, notes: &mut Notes) -> Result<Vec<Listing<'a, Lsa<'a>>>> {
    let (mut listings, mut state) = (Vec::new(), State::Outside);
    for line in lines(&input.network) {
        let (key, value) = line.field();
        if value.is_empty()
            && (key.contains("link states") || key.contains("opaque lsa"))
            && !key.starts_with("opaque type")
        {
            listings.push(Listing { input, scope: scope_of(&line)?, records: Vec::new() });
            state = State::Outside;
        } else if line.is_prompt()
            || starts_with_any(&key, &["ospf router with id", "ospf segment routing"])
        {
            state = State::Outside;
        } else if key == "ls age" {
            let is_max_age = value.starts_with("MAXAGE") || age(&line, value)? >= MAX_AGE;
            state = State::InHeader(Header { line: line.number, is_max_age, ..Header::default() });
        } else if key == "ls seq number" {
            let State::InHeader(header) = std::mem::replace(&mut state, State::Outside) else {
                continue;
            };
            if let Some(lsa) = header.finish(&input.network, &line, value)? {
                add(&mut listings, lsa, &line)?;
                state = State::InBody;
            }
        } else if let State::InHeader(header) = &mut state {
            header.read(&line, &key, value)?;
        } else if let State::InBody = state
            && let Some(lsa) = listings.last_mut().and_then(|listing| listing.records.last_mut())
            && !lsa.read(&line, &key, value)?
            && !starts_with_any(&key, PASSED_OVER)
        {
            notes.count_unknown(&line.text);
        }
    }
    Ok(listings)
}

/// A heading that names no area stands over LSAs of the whole AS.
fn scope_of(heading: &Line) -> Result<Scope> {
    let Some(area) = word_after(&heading.text, "(Area ") else { return Ok(Scope::InterAs) };
    parse_area(area).map(Scope::OspfArea).map_err(|_| heading.expected("an area", area))
}

fn age(line: &Line, value: &str) -> Result<u32> {
    // NX-OS writes a remark straight after the number, as in `3600(Maxage)`.
    line.whole(value.split('(').next().unwrap_or_default())
}

fn add<'a>(listings: &mut [Listing<'a, Lsa<'a>>], lsa: Lsa<'a>, line: &Line) -> Result<()> {
    let is_opaque = matches!(lsa.body, Body::Opaque(_));
    let listing = listings.last_mut().filter(|last| is_opaque || last.scope != Scope::InterAs);
    let no_area = "this LSA's area is unknown: the capture lacks the heading above it, such as \
                   `Router Link States (Area 0)`";
    listing.ok_or_else(|| line.error(no_area))?.records.push(lsa);
    Ok(())
}

impl Header {
    fn read(&mut self, line: &Line, key: &str, value: &str) -> Result<()> {
        match key {
            "ls type" => {
                let kind = value.to_ascii_lowercase();
                self.body = match first_word(&kind) {
                    "router" | "router-lsa" => Some(Body::Router(RouterLsa::default())),
                    "network" | "network-lsa" => Some(Body::Network(Vec::new())),
                    _ if kind.contains("link-local") || kind.contains("link local") => None,
                    _ => kind.contains("opaque").then(|| Body::Opaque(Box::default())),
                };
            }
            "link state id" if self.body.is_some() => self.id = Some(line.address(value)?),
            "advertising router" if self.body.is_some() => {
                let expected = "a router id (turn off `ip ospf name-lookup`)";
                self.advertising_router = Some(line.parse(expected, value)?);
            }
            "opaque type" => self.opaque_type = Some(line.whole(value)?),
            _ => {}
        }
        Ok(())
    }

    fn finish<'a>(
        self,
        source: &'a Source,
        line: &Line,
        sequence: &str,
    ) -> Result<Option<Lsa<'a>>> {
        let Some(mut body) = self.body else { return Ok(None) };
        let (Some(id), Some(advertising_router)) = (self.id, self.advertising_router) else {
            return Err(line.error("this LSA lacks its Link State ID or its Advertising Router"));
        };
        if let Body::Opaque(opaque) = &mut body {
            // The type is also the first byte of the id (RFC 5250 section 3).
            opaque.opaque_type = self.opaque_type.unwrap_or(id.octets()[0].into());
        }
        Ok(Some(Lsa {
            source,
            line: self.line,
            length: 0,
            id,
            advertising_router,
            sequence: line.hex(sequence)?.cast_signed(),
            is_max_age: self.is_max_age,
            body,
        }))
    }
}

impl Lsa<'_> {
    /// Returns whether it knows the line.
    fn read(&mut self, line: &Line, key: &str, value: &str) -> Result<bool> {
        self.length += 1;
        match &mut self.body {
            Body::Router(router) => router.read(line, key, value),
            Body::Network(attached) if key == "attached router" => {
                attached.push(line.address(value)?);
                Ok(true)
            }
            Body::Network(_) => Ok(false),
            Body::Opaque(opaque) => opaque.read(line, key, value),
        }
    }
}

impl RouterLsa {
    fn read(&mut self, line: &Line, key: &str, value: &str) -> Result<bool> {
        match (key, self.links.last_mut()) {
            ("number of links", _) => self.stated_links = Some(line.whole(value)?),
            ("link connected to", _) => {
                let kind = LinkKind::named(value);
                let kind = kind.ok_or_else(|| line.expected("a kind of link", value))?;
                self.links.push(RouterLink { kind, id: None, data: None, metric: None });
            }
            ("tos 0 metric" | "tos 0 metrics", Some(link)) => {
                link.metric = Some(line.whole(value)?);
            }
            (_, Some(link)) if key.starts_with("(link id)") => link.id = Some(line.address(value)?),
            (_, Some(link)) if key.starts_with("(link data)") => {
                link.data = Some(line.address(value)?);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Whether every link that it announces is there, down to its metric.
    pub fn is_whole(&self) -> bool {
        let whole = self.links.iter().filter(|link| link.id.is_some() && link.metric.is_some());
        whole.count() == self.links.len()
            && self.stated_links.is_none_or(|stated| stated as usize <= self.links.len())
    }
}

impl LinkKind {
    fn named(text: &str) -> Option<Self> {
        let kinds = [
            ("point-to-point", Self::PointToPoint),
            ("transit", Self::Transit),
            ("stub", Self::Stub),
            ("virtual", Self::Virtual),
        ];
        let text = text.to_ascii_lowercase();
        kinds.into_iter().find(|(word, _)| text.contains(word)).map(|(_, kind)| kind)
    }
}
