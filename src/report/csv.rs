//! Results as CSV (RFC 4180), safe to open in a spreadsheet and to show on a terminal.

use std::borrow::Cow;
use std::fmt::Display;

use super::{InvalidRequest, Report, Show, Status, json, words};
use crate::model::{Goal, Metrics, Network, Request};

const PATH_COLUMNS: [&str; 7] = ["path", "cost", "hops", "delay_us", "nodes", "links", "domains"];
const LABEL_COLUMNS: [&str; 2] = ["labels", "made_up_labels"];
const STATS_COLUMNS: [&str; 3] = ["messages", "time_us", "pces"];

pub fn write_header(show: Show, out: &mut Vec<u8>) {
    let mut row = Row::of(["request", "from", "to", "algo", "status", "exact"]);
    if show.path {
        row.texts(PATH_COLUMNS).text("tree_cost");
    }
    if show.labels {
        row.texts(LABEL_COLUMNS);
    }
    if show.stats {
        row.texts(STATS_COLUMNS);
    }
    row.texts(["reason", "searched", "note", "bandwidth"]).write(out);
}

/// One row for each path, or one for the request if it has none or they are not shown.
pub fn write(report: &Report, show: Show, out: &mut Vec<u8>) {
    let (network, outcome) = (report.network, report.outcome);
    let mut paths: Vec<_> = report.answer_paths().enumerate().map(Some).collect();
    if paths.is_empty() || !show.path {
        paths = vec![None];
    }
    for numbered in paths {
        let mut row = Row::default();
        row.request(network, report.request);
        row.plain(outcome.procedure).plain(report.status()).plain(outcome.exact);
        if let Some((index, (set, path))) = numbered {
            let Metrics { cost, hops, delay, .. } = path.total;
            row.plain(index + 1).plain(cost).plain(hops).plain(delay.0);
            row.list(path.nodes().map(|node| &network.node(node).name));
            row.list(path.arcs().map(|arc| network.link_name(arc.link())));
            let domains = words::path_domains(network, set, path);
            row.list(domains.iter().map(|&domain| &network.domain(domain).name));
            row.optional(matches!(report.request.goal, Goal::Tree(_)).then_some(set.cost));
        } else if show.path {
            row.blanks(PATH_COLUMNS.len() + 1);
        }
        if show.labels {
            let segments = numbered.into_iter().flat_map(|(_, (_, path))| path.segments());
            let sids: Vec<_> = segments.map(|segment| segment.sid).collect();
            row.list(sids.iter().map(|sid| sid.label.0.to_string()));
            row.list(sids.iter().filter(|sid| sid.is_made_up).map(|sid| sid.label.0.to_string()));
        }
        if show.stats {
            row.plain(outcome.stats.messages).plain(outcome.stats.time.0).plain(outcome.stats.pces);
        }
        row.text(&report.failure().or_else(|| report.why_inexact()).unwrap_or_default());
        row.how_far(report).plain(report.request.filter.bandwidth.0).write(out);
    }
}

pub fn write_invalid(invalid: &InvalidRequest, show: Show, out: &mut Vec<u8>) {
    let mut row = Row::of([invalid.name.as_deref().unwrap_or_default(), "", ""]);
    row.optional(invalid.procedure).plain(Status::Invalid).plain(false);
    if show.path {
        row.blanks(PATH_COLUMNS.len() + 1);
    }
    if show.labels {
        row.blanks(LABEL_COLUMNS.len());
    }
    if show.stats {
        row.blanks(STATS_COLUMNS.len());
    }
    row.text(&invalid.message).blanks(3).write(out);
}

/// One record, built cell by cell.
#[derive(Default)]
pub struct Row(csv::ByteRecord);

impl Row {
    pub fn of<'a>(cells: impl IntoIterator<Item = &'a str>) -> Self {
        let mut row = Self::default();
        row.texts(cells);
        row
    }

    /// The columns `request`, `from` and `to`.
    pub fn request(&mut self, network: &Network, request: &Request) -> &mut Self {
        self.text(request.name.as_deref().unwrap_or_default());
        for ends in [&request.sources, &request.destinations] {
            self.joined(ends.iter().map(|end| &network.node(end.node).name), '|');
        }
        self
    }

    /// The columns `searched` and `note`.
    pub fn how_far(&mut self, report: &Report) -> &mut Self {
        self.plain(report.searched()).text(&report.note().unwrap_or_default())
    }

    /// A number or a keyword.
    pub fn plain(&mut self, value: impl Display) -> &mut Self {
        self.0.push_field(value.to_string().as_bytes());
        self
    }

    pub fn optional(&mut self, value: Option<impl Display>) -> &mut Self {
        match value {
            Some(value) => self.plain(value),
            None => self.blanks(1),
        }
    }

    pub fn blanks(&mut self, count: usize) -> &mut Self {
        self.texts(std::iter::repeat_n("", count))
    }

    /// Text that may be the user's. A spreadsheet shows what follows an apostrophe as it stands.
    pub fn text(&mut self, text: &str) -> &mut Self {
        let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
        let lines: Vec<_> = text.split('\n').map(words::terminal_safe).collect();
        self.plain(format_args!("{}{}", if is_formula { "'" } else { "" }, lines.join("\n")))
    }

    fn texts<'a>(&mut self, cells: impl IntoIterator<Item = &'a str>) -> &mut Self {
        for cell in cells {
            self.text(cell);
        }
        self
    }

    /// Names in order, as `A > B > C`.
    pub fn list(&mut self, names: impl Iterator<Item = impl AsRef<str>>) -> &mut Self {
        self.joined(names, '>')
    }

    fn joined(&mut self, names: impl Iterator<Item = impl AsRef<str>>, mark: char) -> &mut Self {
        let mut text = String::new();
        for name in names {
            let name = name.as_ref();
            if !text.is_empty() {
                text.extend([' ', mark, ' ']);
            }
            let misleads =
                name.starts_with('"') || name.split(' ').any(|word| word.chars().eq([mark]));
            text.push_str(&if misleads { Cow::Owned(json::quoted(name)) } else { name.into() });
        }
        self.text(&text)
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let mut writer = csv::WriterBuilder::new().buffer_capacity(1024).from_writer(out);
        writer.write_byte_record(&self.0).expect("one record always goes into a Vec");
    }
}
