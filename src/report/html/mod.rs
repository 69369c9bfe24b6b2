//! The step-through page: one file that holds its style, its script and its data.
//!
//! All words and geometry are worked out here and embedded as JSON; the script only shows and
//! hides them.

mod allowance;
mod knowledge;
mod steps;
mod strokes;
mod work;

use std::io::{self, Write};

use serde::Serialize;

use self::allowance::Allowance;
use self::steps::Story;
use super::Report;
use super::picture::geometry::{Rect, px};
use super::picture::lettering::{visible, xml};
use super::picture::paint::paint;
use super::picture::{DARK_STYLE, MOST_REQUESTS, Picture, STYLE, caption, legend};
use super::words::request_title;
use crate::model::Network;

const PAGE_STYLE: &str = include_str!("assets/page.css");
const BODY: &str = include_str!("assets/body.html");
const SCRIPTS: [&str; 6] = [
    include_str!("assets/dom.js"),
    include_str!("assets/map.js"),
    include_str!("assets/chart.js"),
    include_str!("assets/details.js"),
    include_str!("assets/compare.js"),
    include_str!("assets/page.js"),
];
/// The browser itself then refuses to fetch anything.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

/// One page for all the reports, which need `Detail::record`.
pub fn write(reports: &[Report], out: &mut dyn Write) -> io::Result<()> {
    let requests: Vec<&[Report]> = reports.chunks(1).collect();
    Page::of_requests(Kind::Steps, &requests).write(out)
}

/// The procedures side by side. Each inner list holds one request's reports, with `Detail::record`.
pub fn write_comparison(requests: &[Vec<Report>], out: &mut dyn Write) -> io::Result<()> {
    let requests: Vec<&[Report]> = requests.iter().map(Vec::as_slice).collect();
    Page::of_requests(Kind::Comparison, &requests).write(out)
}

/// The topology alone.
pub fn write_network(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    let picture = Picture::new(network, &[]);
    let title = visible(caption::network_title(network));
    let run = Run {
        title: title.clone(),
        summary: caption::network_summary(network),
        map: Map::new(&picture, None),
        story: Story::of_topology(&picture),
    };
    let requests = vec![Question { title: title.clone(), runs: vec![run] }];
    Page { kind: Kind::Topology, title, remark: None, requests }.write(out)
}

#[derive(Serialize, Clone, Copy)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Topology,
    Steps,
    Comparison,
}

#[derive(Serialize)]
struct Page {
    kind: Kind,
    title: String,
    remark: Option<String>,
    requests: Vec<Question>,
}

#[derive(Serialize)]
struct Question {
    title: String,
    /// One for each procedure.
    runs: Vec<Run>,
}

#[derive(Serialize)]
struct Run {
    title: String,
    summary: String,
    map: Map,
    #[serde(flatten)]
    story: Story,
}

#[derive(Serialize)]
struct Map {
    markup: String,
    /// Left, top, width and height.
    bounds: [f64; 4],
    /// Likewise, of the part that is shown first.
    focus: [f64; 4],
    legend: Vec<legend::Entry>,
    remarks: Vec<String>,
}

impl Map {
    fn new(picture: &Picture, report: Option<&Report>) -> Self {
        let painting = paint(picture, report);
        let view_box = |it: Rect| [it.min.x, it.min.y, it.size().x, it.size().y].map(px);
        Self {
            bounds: view_box(painting.bounds),
            focus: view_box(picture.focus().unwrap_or(painting.bounds)),
            legend: legend::entries(picture, &painting, report),
            remarks: legend::remarks(picture, &painting, report),
            markup: painting.markup,
        }
    }
}

impl Page {
    fn of_requests(kind: Kind, all: &[&[Report]]) -> Self {
        let answered = all.iter().filter(|reports| !reports.is_empty());
        let drawn: Vec<&[Report]> = answered.clone().take(MOST_REQUESTS).copied().collect();
        let runs: usize = drawn.iter().map(|reports| reports.len()).sum();
        let allowance = Allowance::for_one_of(runs);
        let question = |reports: &&[Report]| {
            let picture = Picture::new(reports[0].network, reports);
            let run = |report: &Report| Run {
                title: visible(&caption::title(report)),
                summary: visible(&caption::summary(report)),
                map: Map::new(&picture, Some(report)),
                story: Story::of_report(&picture, report, allowance),
            };
            let title = visible(&request_title(reports[0].network, reports[0].request));
            Question { title, runs: reports.iter().map(run).collect() }
        };
        let network = drawn.first().map(|reports| reports[0].network);
        Self {
            kind,
            title: visible(network.map_or("No request was answered", caption::network_title)),
            remark: caption::requests_left_out(answered.count()),
            requests: drawn.iter().map(question).collect(),
        }
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        // Inside a script element only `<` can end it or open a comment, and JSON can spell that.
        let data = serde_json::to_string(self)?.replace('<', r"\u003c");
        let (title, script) = (xml(&self.title), SCRIPTS.join("\n"));
        write!(
            out,
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="ReplyBody-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title} - pcepath</title>
<style>
{STYLE}{PAGE_STYLE}</style>
<style id="dark-map" media="not all">
{DARK_STYLE}</style>
</head>
<body>
{BODY}<script type="application/json" id="data">{data}</script>
<script>
"use strict";
{script}</script>
</body>
</html>
"#
        )
    }
}
