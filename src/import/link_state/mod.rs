//! Routers' link-state databases, as engineers capture them.
//!
//! Each file is parsed on its own into a [`Capture`]. One area's advertisements may be spread over
//! several files, and several files may show the same ones, so each protocol then assembles its
//! [`area::Area`]s from all captures together. `two_way` finds the links of an area that its IGP
//! would use, `fitness` and `node_sids` what can be done with them and with its labels, and
//! `network` joins the areas into one graph.

mod advice;
mod area;
mod fitness;
mod frr_json;
mod isis;
mod junos;
mod network;
mod node_sids;
mod ospf;
mod repeats;
mod te;
mod terminal;
mod two_way;

pub use advice::advice;

use super::formats::json::{self, Json};
use super::formats::{FileKind, check_size, too_many};
use super::graph::Graph;
use super::notes::Notes;
use super::source::{Result, Source};
use super::{Input, Options};
use crate::model::counted;
use area::Listing;
use ospf::sid_table::{self, SidTable};
use terminal::{Line, lines};

/// The words that only each kind of database holds.
const OSPF_MARKS: &[&str] =
    &["OSPF Router with ID", "Link States (Area", "LS Seq Number", sid_table::MARK];
const ISIS_MARKS: &[&str] =
    &[" link-state database:", "Dynamic Hostname", " Link State Database", "LSP Seq Num"];
const JUNOS_MARKS: &[&str] = &["TED database:", "NodeID:"];
const JSON_MARK: &str = "\"ted\":";

/// LSAs, LSPs, nodes, links and prefixes in a file: enough for 100,000 routers.
const MOST_RECORDS: usize = 2_000_000;

/// What one file holds. A terminal log may hold several kinds of database.
#[derive(Default)]
pub struct Capture<'a> {
    ospf: Vec<Listing<'a, ospf::Lsa<'a>>>,
    ospf_sids: SidTable,
    isis: isis::IsisCapture<'a>,
    junos: Vec<Listing<'a, junos::TedNode>>,
    te_database: Option<frr_json::TeDatabase<'a>>,
    pub notes: Notes,
}

/// Whether the file is the text of a database, or FRR's JSON between the prompts of a terminal.
pub fn is_capture(source: &Source) -> bool {
    [OSPF_MARKS, ISIS_MARKS, JUNOS_MARKS].into_iter().any(|marks| holds(source, marks))
        || source.text.contains(JSON_MARK) && lines(source).any(|line| line.is_prompt())
}

/// A mark within a comment, a tag or a quoted value belongs to a file of another format.
fn holds(source: &Source, marks: &[&str]) -> bool {
    let is_plain = |line: &Line| !line.text.starts_with('#') && !line.text.contains(['"', '<']);
    let is_shown = |mark| lines(source).any(|line| line.text.contains(mark) && is_plain(&line));
    marks.iter().any(|&mark| source.text.contains(mark) && is_shown(mark))
}

/// A record takes far more memory than its first line, so they are counted before any is read.
fn check_records(source: &Source) -> Result<()> {
    // Each takes a line.
    if source.text.bytes().filter(|byte| matches!(byte, b'\n' | b'\r')).count() < MOST_RECORDS {
        return Ok(());
    }
    let opens_record = |line: &Line| {
        let (key, _) = line.field();
        matches!(&*key, "ls age" | "link" | "extended link tlv" | "tlv type" | "protocol" | "to")
            || key.starts_with("link connected to")
            || matches!(&*key, "metric" | "shared risk link group" | "mpls srlg" | "ipv6 srlg")
            || key.ends_with("reachability")
            || line.text.contains(" Metric :")
            || isis::has_header_bits(&line.text)
    };
    match lines(source).filter(opens_record).nth(MOST_RECORDS) {
        Some(_) => Err(source.error(too_many(MOST_RECORDS, "advertisements, links and prefixes"))),
        None => Ok(()),
    }
}

impl<'a> Capture<'a> {
    pub fn from_text(input: &'a Input, options: &Options) -> Result<Self> {
        let source = &input.network;
        check_records(source)?;
        let mut capture = match json_between_prompts(source)? {
            Some(json) => {
                check_size(&json, FileKind::Json)?;
                Self::from_json(input, json::parse(&json)?.require("ted", "file")?, options)?
            }
            None => Self::default(),
        };
        if holds(source, OSPF_MARKS) {
            capture.ospf = ospf::parse(input, &mut capture.notes)?;
        }
        if source.text.contains(sid_table::MARK) {
            capture.ospf_sids = sid_table::parse(source)?;
        }
        if holds(source, ISIS_MARKS) {
            capture.isis = isis::parse(input, &mut capture.notes)?;
        }
        if holds(source, JUNOS_MARKS) {
            capture.junos = junos::parse(input, &mut capture.notes)?;
        }
        match capture.kinds().is_empty().then(|| advice(source)).flatten() {
            Some(advice) => Err(advice),
            None => Ok(capture),
        }
    }

    pub fn from_json(input: &'a Input, ted: Json, options: &Options) -> Result<Self> {
        Ok(Self { te_database: Some(frr_json::read(input, ted, options)?), ..Self::default() })
    }

    /// What it holds, for the summary.
    pub fn contents(&self) -> String {
        match &self.kinds()[..] {
            [] => "no router, network or TE advertisements".to_owned(),
            kinds => kinds.join("; "),
        }
    }

    fn kinds(&self) -> Vec<String> {
        fn count<R>(kind: &str, listings: &[Listing<R>], record: &str) -> Option<String> {
            let records: usize = listings.iter().map(|listing| listing.records.len()).sum();
            (records > 0).then(|| format!("{kind}, {}", counted(records, record)))
        }
        let json = self.te_database.as_ref().map(|database| {
            let (nodes, edges) = (database.routers.len(), database.edges.len());
            format!("FRR TE database, {}, {}", counted(nodes, "node"), counted(edges, "edge"))
        });
        let (hostnames, adj_sids) = (self.isis.hostnames.len(), self.ospf_sids.len());
        let kinds = [
            count("OSPF database", &self.ospf, "LSA"),
            (adj_sids > 0).then(|| counted(adj_sids, "OSPF adjacency SID")),
            count("IS-IS database", &self.isis.listings, "LSP"),
            (hostnames > 0).then(|| counted(hostnames, "IS-IS host name")),
            count("Junos TE database", &self.junos, "node"),
            json,
        ];
        kinds.into_iter().flatten().collect()
    }
}

/// The JSON of a terminal log, each line where it was so that errors point into the log.
fn json_between_prompts(source: &Source) -> Result<Option<Source>> {
    match source.text.matches(JSON_MARK).count() {
        0 => return Ok(None),
        1 => {}
        _ => {
            return Err(
                source.error("this holds several TE databases; save each in a file of its own")
            );
        }
    }
    let (mut text, mut number) = (String::new(), 1);
    for line in lines(source) {
        if line.is_prompt() && text.contains(JSON_MARK) {
            break;
        } else if line.is_prompt() {
            (text, number) = (String::new(), 1);
        } else if !text.is_empty() || line.text.starts_with('{') {
            text.extend(std::iter::repeat_n('\n', line.number - number));
            text.push_str(&line.text);
            number = line.number;
        }
    }
    Ok(text.contains(JSON_MARK).then(|| Source::new(&source.name, text)))
}

/// `first` is the first of the captured files, which a general error names.
pub fn graph(captures: Vec<Capture>, first: &Source, options: &Options) -> Result<Graph> {
    let (mut ospf, mut isis, mut junos, mut json) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let mut ospf_sids = SidTable::new();
    for capture in captures {
        ospf_sids.extend(capture.ospf_sids);
        ospf.extend(capture.ospf);
        isis.push(capture.isis);
        junos.extend(capture.junos);
        json.extend(capture.te_database);
    }
    let mut notes = Notes::default();
    let mut areas = ospf::areas(ospf, &ospf_sids, &mut notes)?;
    areas.extend(isis::areas(isis, &mut notes)?);
    areas.extend(junos::areas(junos, &mut notes));
    areas.extend(frr_json::areas(json, &mut notes));
    if options.bandwidth_unit.is_some() || options.delay_unit.is_some() {
        notes.state("its units are fixed, so --bandwidth-unit and --delay-unit do not apply");
    }
    if options.directed || options.metric_attribute.is_some() {
        notes.state(
            "its links are directed and its attributes fixed, \
             so --directed and --metric-attribute do not apply",
        );
    }
    let graph = network::graph(areas, notes);
    if graph.domains.is_empty() {
        return Err(first.error(format!(
            "no router's advertisement is shown in full; capture {} for OSPF, {} for IS-IS \
             (`verbose` on Cisco), or {} on Junos",
            ospf::COMMANDS,
            isis::COMMANDS,
            junos::COMMANDS
        )));
    }
    Ok(graph)
}
