//! The procedures side by side over many requests.

use serde::Serialize;

use super::percent;
use crate::model::{Choice, Micros, Procedure};
use crate::report::text::Column::{Left, Right};
use crate::report::text::{Page, Table, Tone};
use crate::report::{json, words};
use crate::study::summary::{Summary, Tally};

/// One procedure's figures, as JSON and CSV give them.
#[derive(Serialize)]
pub struct Figures {
    pub algo: &'static str,
    pub requests: u64,
    pub ok: u64,
    pub no_path: u64,
    pub error: u64,
    pub refused: u64,
    pub optimal: u64,
    pub mean_excess_percent: Option<f64>,
    pub worst_excess_percent: Option<f64>,
    pub mean_messages: Option<f64>,
    pub mean_bytes: Option<f64>,
    pub mean_pces: Option<f64>,
    pub mean_time_us: Option<f64>,
}

impl Figures {
    fn new(procedure: Procedure, tally: &Tally) -> Self {
        let ran = tally.served();
        let rounded = |value: f64| (value * 100.0).round() / 100.0;
        let mean = |sum: u128| (ran > 0).then(|| rounded(sum as f64 / ran as f64));
        Self {
            algo: procedure.keyword(),
            requests: ran + tally.refused,
            ok: tally.ok,
            no_path: tally.no_path,
            error: tally.error,
            refused: tally.refused,
            optimal: tally.optimal,
            mean_excess_percent: tally
                .excess_ppm
                .checked_div(tally.compared.into())
                .map(percent)
                .map(rounded),
            worst_excess_percent: tally.worst_excess_ppm.map(percent).map(rounded),
            mean_messages: mean(tally.messages),
            mean_bytes: mean(tally.bytes),
            mean_pces: mean(tally.pces),
            mean_time_us: mean(tally.time_us),
        }
    }
}

pub fn figures(summary: &Summary) -> impl Iterator<Item = Figures> {
    summary.tallies.iter().map(|(procedure, tally)| Figures::new(*procedure, tally))
}

pub fn write_text(summary: &Summary, page: &mut Page) {
    page.line(
        Tone::Heading,
        &format!("Summary of {}", words::counted(summary.requests(), "request")),
    );
    page.blank();
    let mut table = Table::new([
        Left("Procedure"),
        Right("Paths"),
        Right("Optimal"),
        Right("Excess"),
        Right("Worst"),
        Right("Msgs"),
        Right("Bytes"),
        Right("PCEs"),
        Right("Time"),
    ]);
    let shown = |value: Option<f64>, digits: usize, unit: &str| {
        value.map(|value| format!("{value:.digits$}{unit}")).unwrap_or_default()
    };
    for figures in figures(summary) {
        let cells = [
            figures.algo.into(),
            format!("{}/{}", figures.ok, figures.requests - figures.refused),
            figures.optimal.to_string(),
            shown(figures.mean_excess_percent, 1, "%"),
            shown(figures.worst_excess_percent, 1, "%"),
            shown(figures.mean_messages, 1, ""),
            shown(figures.mean_bytes, 0, ""),
            shown(figures.mean_pces, 1, ""),
            figures.mean_time_us.map(|us| Micros(us as u64).to_string()).unwrap_or_default(),
        ];
        table.row(Tone::Plain, cells);
    }
    page.table(&table);
    page.blank();
    let legend = "Paths: found, of the requests served. Optimal: as cheap as flat's. Excess, \
                      Msgs, Bytes, PCEs and Time are means.";
    page.detail(Tone::Faint, legend);
}

pub fn write_json(summary: &Summary, out: &mut Vec<u8>) {
    for figures in figures(summary) {
        json::write_line(&figures, out);
    }
}

pub fn write_csv(summary: &Summary, out: &mut Vec<u8>) {
    let mut writer = csv::Writer::from_writer(out);
    for figures in figures(summary) {
        writer.serialize(figures).expect("plain data always goes into a Vec");
    }
}
