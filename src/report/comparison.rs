//! The procedures side by side on one request.

pub mod summary;

use serde::Serialize;

use super::csv::Row;
use super::json::{self, ResultObject};
use super::text::Column::{Left, Right};
use super::text::{self, Page, Table, Tone};
use super::{Context, InvalidRequest, Report, Show, Status, words};
use crate::model::{Cost, DomainId, Procedure};
use crate::study::comparison::Comparison;

pub struct ComparisonReport<'a> {
    pub context: Context<'a>,
    pub comparison: &'a Comparison,
}

const CSV_COLUMNS: [&str; 16] = [
    "request", "from", "to", "algo", "status", "exact", "cost", "excess", "domains", "messages",
    "bytes", "pces", "time_us", "reason", "searched", "note",
];

#[derive(Serialize)]
struct ComparedObject<'a> {
    #[serde(flatten)]
    result: ResultObject<'a>,
    cost: Option<Cost>,
    excess: Option<i128>,
}

impl<'a> ComparisonReport<'a> {
    /// Each procedure with its result, or with why it cannot serve the request.
    pub fn entries(
        &self,
    ) -> impl Iterator<Item = (Procedure, Result<Report<'a>, &'a str>)> + use<'a> {
        let Self { context, comparison } = *self;
        comparison.outcomes.iter().map(move |(procedure, outcome)| match outcome {
            Ok(outcome) => (*procedure, Ok(context.report(&comparison.request, outcome))),
            Err(refusal) => (*procedure, Err(refusal.0.as_str())),
        })
    }

    fn excess(&self, report: &Report) -> Option<i128> {
        self.comparison.excess(report.outcome)
    }

    pub fn write_text(&self, page: &mut Page) {
        page.line(
            Tone::Heading,
            &words::request_title(self.context.network, &self.comparison.request),
        );
        text::write_constraints(self.context.network, &self.comparison.request, page);
        page.blank();
        let mut table = Table::new([
            Left("Procedure"),
            Right("Cost"),
            Right("Excess"),
            Right("Msgs"),
            Right("Bytes"),
            Right("PCEs"),
            Right("Time"),
            Left("Domains"),
        ]);
        for (tone, cells) in self.rows() {
            table.row(tone, cells);
        }
        page.table(&table);
        let remarks = self.remarks();
        if !remarks.is_empty() {
            page.blank();
        }
        remarks.iter().for_each(|remark| page.detail(Tone::Plain, remark));
    }

    /// For each procedure: its name, cost, excess, messages, bytes, PCEs, time and domains.
    pub fn rows(&self) -> impl Iterator<Item = (Tone, [String; 8])> {
        self.entries().map(|(procedure, entry)| self.text_row(procedure, entry.as_ref().ok()))
    }

    fn text_row(&self, procedure: Procedure, report: Option<&Report>) -> (Tone, [String; 8]) {
        let Some(report) = report else {
            let mut cells: [String; 8] = Default::default();
            (cells[0], cells[1]) = (procedure.to_string(), Status::Refused.to_string());
            return (Tone::Faint, cells);
        };
        let (tone, excess) = match self.excess(report) {
            Some(0) => (Tone::Plain, "0".into()),
            Some(excess) => {
                let share = self
                    .comparison
                    .excess_ppm(report.outcome)
                    .map(|share| format!(" ({:.0}%)", percent(share)));
                (Tone::Warning, format!("{excess:+}{}", share.unwrap_or_default()))
            }
            None if report.status() == Status::Ok => (Tone::Plain, String::new()),
            None => (Tone::Bad, String::new()),
        };
        let stats = &report.outcome.stats;
        let cells = [
            procedure.to_string(),
            report.cost().map_or_else(|| report.status().to_string(), |cost| cost.to_string()),
            excess,
            stats.messages.to_string(),
            report.total_bytes().to_string(),
            stats.pces.to_string(),
            stats.time.to_string(),
            report
                .diverse_ways()
                .unwrap_or_else(|| words::sequence_words(self.context.network, &crossed(report))),
        ];
        (tone, cells)
    }

    /// What the table has no room for. Procedures of which the same holds share a line.
    pub fn remarks(&self) -> Vec<String> {
        let mut remarks: Vec<(String, Vec<Procedure>)> = Vec::new();
        for (procedure, entry) in self.entries() {
            let remark = match entry {
                Err(refusal) => {
                    Some(refusal.strip_prefix(&format!("{procedure} ")).unwrap_or(refusal).into())
                }
                Ok(report) => report.failure().or_else(|| {
                    let is_free =
                        self.comparison.request.sequence.is_some() && !procedure.follows_sequence();
                    let inexact =
                        report.why_inexact().map(|inexact| format!("not exact, as {inexact}"));
                    inexact
                        .or(is_free
                            .then(|| "any domain may be used, whatever `domains` says".into()))
                }),
            };
            let Some(remark) = remark else { continue };
            match remarks.iter_mut().find(|(known, _)| *known == remark) {
                Some((_, procedures)) => procedures.push(procedure),
                None => remarks.push((remark, vec![procedure])),
            }
        }
        let line = |(remark, procedures): (String, Vec<Procedure>)| {
            format!("{}: {remark}", words::listed(procedures, "and"))
        };
        remarks.into_iter().map(line).collect()
    }

    pub fn write_json(&self, out: &mut Vec<u8>) {
        let show = Show { path: true, stats: true, ..Show::default() };
        for (procedure, entry) in self.entries() {
            let refusal;
            let object = match &entry {
                Ok(report) => ComparedObject {
                    result: ResultObject::new(report, show),
                    cost: report.cost(),
                    excess: self.excess(report),
                },
                Err(message) => {
                    refusal = InvalidRequest {
                        name: self.comparison.request.name.clone(),
                        line: None,
                        procedure: Some(procedure),
                        message: message.to_string(),
                    };
                    let result = ResultObject::not_run(&refusal, Status::Refused);
                    ComparedObject { result, cost: None, excess: None }
                }
            };
            json::write_line(&object, out);
        }
    }

    pub fn write_csv_header(out: &mut Vec<u8>) {
        Row::of(CSV_COLUMNS).write(out);
    }

    pub fn write_csv(&self, out: &mut Vec<u8>) {
        for (procedure, entry) in self.entries() {
            let mut row = Row::default();
            row.request(self.context.network, &self.comparison.request).plain(procedure);
            match &entry {
                Ok(report) => {
                    let stats = &report.outcome.stats;
                    row.plain(report.status()).plain(report.outcome.exact);
                    row.optional(report.cost()).optional(self.excess(report));
                    row.list(
                        crossed(report)
                            .iter()
                            .map(|&domain| &self.context.network.domain(domain).name),
                    );
                    row.plain(stats.messages).plain(report.total_bytes());
                    row.plain(stats.pces).plain(stats.time.0);
                    row.text(
                        &report.failure().or_else(|| report.why_inexact()).unwrap_or_default(),
                    );
                    row.how_far(report)
                }
                Err(refusal) => {
                    row.plain(Status::Refused).plain(false).blanks(7).text(refusal).blanks(2)
                }
            }
            .write(out);
        }
    }

    pub fn write_csv_invalid(invalid: &InvalidRequest, out: &mut Vec<u8>) {
        let mut row = Row::of([invalid.name.as_deref().unwrap_or_default(), "", "", ""]);
        row.plain(Status::Invalid)
            .plain(false)
            .blanks(7)
            .text(&invalid.message)
            .blanks(2)
            .write(out);
    }
}

/// The domains of the best path, and then those that only the other paths of a pair or tree reach.
fn crossed(report: &Report) -> Vec<DomainId> {
    let mut crossed = Vec::new();
    for (set, path) in report
        .path_sets()
        .iter()
        .take(1)
        .flat_map(|set| set.paths.iter().map(move |path| (set, path)))
    {
        let mut domains = words::path_domains(report.network, set, path).into_owned();
        domains.retain(|domain| !crossed.contains(domain));
        crossed.extend(domains);
    }
    crossed
}

fn percent(parts_per_million: i128) -> f64 {
    parts_per_million as f64 / 10_000.0
}
