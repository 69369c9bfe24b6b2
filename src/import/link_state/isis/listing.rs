//! The listings of `show isis database`, as FRR, IOS, IOS XR and NX-OS frame them, and the table of
//! FRR's `show isis hostname`.

use std::collections::{HashMap, HashSet};

use super::lsp::{Lsp, is_system_id, node_id};
use crate::import::Input;
use crate::import::link_state::area::{Listing, Scope};
use crate::import::link_state::terminal::{Line, lines};
use crate::import::notes::Notes;
use crate::import::source::Result;

/// What one file holds.
#[derive(Default)]
pub struct IsisCapture<'a> {
    pub listings: Vec<Listing<'a, Lsp>>,
    /// Host names with their system ids.
    pub hostnames: Vec<(String, String)>,
    /// Whether a listing stops before its count of LSPs.
    pub is_cut_short: bool,
}

struct Parser<'a> {
    input: &'a Input,
    capture: IsisCapture<'a>,
    open: Option<Listing<'a, Lsp>>,
    /// Whether the open listing is to end with a count. Those of IOS and NX-OS just stop.
    expects_count: bool,
    /// The listings that never came to their count.
    unfinished: Vec<Listing<'a, Lsp>>,
    /// The number of each IS-IS process that the present command has named, and of the last.
    processes: HashMap<String, usize>,
    process: usize,
    /// Whether the listings that follow are those of a VRF, which is a network of its own.
    is_skipping: bool,
}

pub fn parse<'a>(input: &'a Input, notes: &mut Notes) -> Result<IsisCapture<'a>> {
    let mut parser = Parser {
        input,
        capture: IsisCapture::default(),
        open: None,
        expects_count: false,
        unfinished: Vec::new(),
        processes: HashMap::new(),
        process: 0,
        is_skipping: false,
    };
    lines(&input.network).try_for_each(|line| parser.read(&line, notes))?;
    parser.stop();
    let Parser { mut capture, unfinished, .. } = parser;
    // Without `detail`, the command lists the headers alone.
    let has_tlvs = |listing: &Listing<Lsp>| listing.records.iter().any(|lsp| lsp.length > 0);
    capture.listings.retain(has_tlvs);
    // A listing that was broken off at the pager is often followed by the same one in full.
    let start = |listing: &Listing<Lsp>| (listing.scope, listing.records[0].shown_as.clone());
    let finished: HashSet<_> = capture.listings.iter().map(start).collect();
    for listing in unfinished.into_iter().filter(has_tlvs) {
        if !finished.contains(&start(&listing)) {
            capture.is_cut_short = true;
            capture.listings.push(listing);
        }
    }
    Ok(capture)
}

impl Parser<'_> {
    fn read(&mut self, line: &Line, notes: &mut Notes) -> Result<()> {
        let words: Vec<_> = line.text.split_whitespace().take(9).collect();
        match words[..] {
            [
                "IS-IS",
                level @ ("Level-1" | "Level-2"),
                kind @ ("link-state" | "Link" | "LSP"),
                ..,
            ] => {
                self.start(level, kind == "link-state");
            }
            ["IS-IS", process, level @ ("(Level-1)" | "(Level-2)"), "Link", ..] => {
                self.enter(process);
                self.start(level, true);
            }
            ["Area" | "Tag", process] if process.ends_with(':') && process != "Address:" => {
                self.enter(process)
            }
            ["IS-IS", "Process:", process, "LSP", "database", "VRF:", vrf] => {
                self.enter(process);
                self.is_skipping = vrf != "default" && !self.capture.listings.is_empty();
                if self.is_skipping {
                    notes.count_example("VRFs left out, as each is a network of its own", vrf);
                }
            }
            _ if line.is_prompt() => {
                self.stop();
                self.processes.clear();
                (self.process, self.is_skipping) = (0, false);
            }
            [_, "LSPs"] | ["Total", _, "LSP", "count:", ..] => {
                self.capture.listings.extend(self.open.take())
            }
            ["1" | "2" | "*", system, name] if is_system_id(system) => {
                self.capture.hostnames.push((name.to_owned(), system.to_ascii_lowercase()));
            }
            _ => {
                let Some(Listing { records, .. }) = &mut self.open else { return Ok(()) };
                if let Some(mut lsp) = header(line, &words)? {
                    lsp.process = self.process;
                    records.push(lsp);
                } else if let Some(lsp) = records.last_mut()
                    && !lsp.read(line)?
                {
                    notes.count_unknown(&line.text);
                }
            }
        }
        Ok(())
    }

    fn enter(&mut self, process: &str) {
        self.stop();
        let next = self.processes.len();
        self.process = *self.processes.entry(process.to_owned()).or_insert(next);
    }

    fn start(&mut self, level: &str, expects_count: bool) {
        self.stop();
        let scope = if level.contains('1') { Scope::IsisLevel1 } else { Scope::IsisLevel2 };
        self.open =
            (!self.is_skipping).then(|| Listing { input: self.input, scope, records: Vec::new() });
        self.expects_count = expects_count;
    }

    fn stop(&mut self) {
        let list =
            if self.expects_count { &mut self.unfinished } else { &mut self.capture.listings };
        list.extend(self.open.take());
    }
}

/// Whether `text` ends with the attached, partition and overload bits, as an LSP's header does.
/// NX-OS adds the router's type.
pub fn has_header_bits(text: &str) -> bool {
    matches!(text.as_bytes(), [.., b'/', b'0' | b'1', b'/', b'0'..=b'3'])
}

/// Reads a line such as `r3.00-00  *  227  0x00000003  0x5a6b  1096  1/0/0`. Cisco leaves out the
/// length, and may add to the holdtime the one that it received, as in `502  /1200`.
fn header(line: &Line, words: &[&str]) -> Result<Option<Lsp>> {
    let (true, [id, rest @ .., bits]) = (has_header_bits(&line.text), words) else {
        return Ok(None);
    };
    let from_sequence = rest.iter().position(|word| word.starts_with("0x")).map(|at| &rest[at..]);
    let Some([sequence, _checksum, holdtime, ..]) = from_sequence else { return Ok(None) };
    let Some((node, fragment)) = id.trim_end_matches('*').rsplit_once('-') else { return Ok(None) };
    let (Some((system, circuit)), Ok(fragment)) = (node_id(node), u8::from_str_radix(fragment, 16))
    else {
        return Ok(None);
    };
    Ok(Some(Lsp {
        line: line.number,
        shown_as: line.name(system)?.to_owned(),
        circuit,
        fragment,
        sequence: line.hex(sequence)?,
        // A purged LSP shows, in brackets, how long it will still be remembered.
        is_purged: matches!(holdtime.split(['/', '(']).next(), Some("" | "0")),
        overload: bits.split('/').nth(2) == Some("1"),
        ..Lsp::default()
    }))
}
