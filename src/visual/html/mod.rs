//! The step-through page: one file that holds its style, its script and its data.
//!
//! All words and geometry are worked out here and embedded as JSON; the script only shows and
//! hides them.

mod allowance;
mod knowledge;
mod steps;
mod strokes;
mod sums;
mod work;

use std::io::{self, Write};

use serde::Serialize;

use self::allowance::Allowance;
use self::steps::Story;
use super::picture::geometry::{Rect, px};
use super::picture::lettering::{visible, xml};
use super::picture::paint::paint;
use super::picture::{DARK_STYLE, MOST_REQUESTS, Picture, STYLE, caption, legend};
use crate::model::{ArcId, LinkId, Network};
use crate::report::comparison::ComparisonReport;
use crate::report::words::request_title;
use crate::report::{Report, text};

const PAGE_STYLE: &str = include_str!("assets/page.css");
const BODY: &str = include_str!("assets/body.html");
const SCRIPTS: [&str; 8] = [
    include_str!("assets/dom.js"),
    include_str!("assets/camera.js"),
    include_str!("assets/labels.js"),
    include_str!("assets/map.js"),
    include_str!("assets/chart.js"),
    include_str!("assets/details.js"),
    include_str!("assets/compare.js"),
    include_str!("assets/page.js"),
];
const LIVE_STYLE: &str = include_str!("assets/live.css");
const LIVE_BODY: &str = include_str!("assets/live.html");
const LIVE_SCRIPT: &str = include_str!("assets/live.js");
/// The browser itself then refuses to fetch anything.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

/// One page for all the reports, which need `Detail::record`.
pub fn write(reports: &[Report], out: &mut dyn Write) -> io::Result<()> {
    PageData::of_reports(reports).write(out)
}

/// The procedures side by side. The outcomes need `Detail::record`.
pub fn write_comparison(comparisons: &[ComparisonReport], out: &mut dyn Write) -> io::Result<()> {
    let reports: Vec<Vec<Report>> = comparisons
        .iter()
        .map(|comparison| comparison.entries().filter_map(|(_, entry)| entry.ok()).collect())
        .collect();
    let requests: Vec<&[Report]> = reports.iter().map(Vec::as_slice).collect();
    let mut page = PageData::of_requests(Kind::Comparison, &requests);
    for (question, comparison) in page.requests.iter_mut().zip(comparisons) {
        let row = |(_, cells): (_, [String; 8])| cells.map(|cell| visible(&cell));
        question.table = comparison.rows().map(row).collect();
        question.remarks = comparison.remarks().iter().map(|remark| visible(remark)).collect();
    }
    page.write(out)
}

/// The topology alone.
pub fn write_network(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    PageData::of_network(network).write(out)
}

/// The page of `pcepath explore`. It holds no run, and may ask its own server for one.
pub fn live_page() -> String {
    let policy = format!("{POLICY}; connect-src 'self'");
    document("Explore", &policy, [LIVE_STYLE, LIVE_BODY, LIVE_SCRIPT])
}

#[derive(Serialize, Clone, Copy)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Topology,
    Steps,
    Comparison,
}

/// All that the script shows. `assets/types.d.ts` describes the same data for the script.
#[derive(Serialize)]
pub struct PageData {
    kind: Kind,
    title: String,
    remark: Option<String>,
    requests: Vec<Question>,
}

#[derive(Serialize, Default)]
struct Question {
    title: String,
    /// What the request asks beyond its end points.
    constraints: String,
    /// One for each procedure.
    runs: Vec<Run>,
    /// For a comparison: the rows of its table, and what the table has no room for.
    table: Vec<[String; 8]>,
    remarks: Vec<String>,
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
    /// By vertex and by edge: what a click on it picks, named as a flag would name it.
    nodes: Vec<Option<String>>,
    links: Vec<Option<PickedLink>>,
}

/// A link, with the attributes of its forward direction.
#[derive(Serialize)]
struct PickedLink {
    name: String,
    metric: String,
    igp_metric: String,
    delay: String,
    bandwidth: String,
}

impl PickedLink {
    fn new(network: &Network, link: LinkId) -> Self {
        let te = &network.link(link).forward;
        Self {
            name: network.link_name(link).into_owned(),
            metric: te.metric.to_string(),
            igp_metric: match network.routing(ArcId::forward(link)).is_in_igp {
                true => te.igp_metric.to_string(),
                false => "none".to_owned(),
            },
            delay: te.delay.to_string(),
            bandwidth: te.bandwidth.to_string(),
        }
    }
}

impl Map {
    fn new(picture: &Picture, report: Option<&Report>) -> Self {
        let (network, sketch, painting) =
            (picture.network, &picture.sketch, paint(picture, report));
        let view_box = |it: Rect| [it.min.x, it.min.y, it.size().x, it.size().y].map(px);
        let nodes = sketch.vertices.iter().map(|it| Some(network.node(it.node?).name.to_string()));
        let links = sketch.edges.iter().map(|it| Some(PickedLink::new(network, it.link()?)));
        Self {
            bounds: view_box(painting.bounds),
            focus: view_box(picture.focus().unwrap_or(painting.bounds)),
            legend: legend::entries(picture, &painting, report),
            remarks: legend::remarks(picture, &painting, report),
            markup: painting.markup,
            nodes: nodes.collect(),
            links: links.collect(),
        }
    }
}

impl PageData {
    /// The reports need `Detail::record`.
    pub fn of_reports(reports: &[Report]) -> Self {
        let requests: Vec<&[Report]> = reports.chunks(1).collect();
        Self::of_requests(Kind::Steps, &requests)
    }

    pub fn of_network(network: &Network) -> Self {
        let picture = Picture::new(network, &[]);
        let title = visible(caption::network_title(network));
        let run = Run {
            title: title.clone(),
            summary: caption::network_summary(network),
            map: Map::new(&picture, None),
            story: Story::of_topology(&picture),
        };
        let question = Question { title: title.clone(), runs: vec![run], ..Question::default() };
        Self { kind: Kind::Topology, title, remark: None, requests: vec![question] }
    }

    /// Each of `all` holds one request's reports, and none is empty.
    fn of_requests(kind: Kind, all: &[&[Report]]) -> Self {
        let drawn = &all[..all.len().min(MOST_REQUESTS)];
        let allowance = Allowance::for_one_of(drawn.iter().map(|reports| reports.len()).sum());
        let question = |reports: &&[Report]| {
            let Report { network, request, .. } = reports[0];
            let picture = Picture::new(network, reports);
            let run = |report: &Report| Run {
                title: visible(&caption::title(report)),
                summary: visible(&caption::summary(report)),
                map: Map::new(&picture, Some(report)),
                story: Story::of_report(&picture, report, allowance),
            };
            Question {
                title: visible(&request_title(network, request)),
                constraints: visible(&text::constraints(network, request)),
                runs: reports.iter().map(run).collect(),
                ..Question::default()
            }
        };
        let network = drawn.first().map(|reports| reports[0].network);
        Self {
            kind,
            title: visible(network.map_or("No request was answered", caption::network_title)),
            remark: caption::requests_left_out(all.len()),
            requests: drawn.iter().map(question).collect(),
        }
    }

    /// Writes it as one file that needs no other.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        // Inside a script element only `<` can end it or open a comment, and JSON can spell that.
        let data = serde_json::to_string(self)?.replace('<', r"\u003c");
        let data = format!("<script type=\"application/json\" id=\"data\">{data}</script>\n");
        let start = "openPage(JSON.parse(byId(\"data\").textContent));\n";
        out.write_all(document(&self.title, POLICY, ["", &data, start]).as_bytes())
    }
}

/// What every page has, and after it the style, the body and the script of one kind of page.
fn document(title: &str, policy: &str, [style, body, script]: [&str; 3]) -> String {
    let (title, scripts) = (xml(title), SCRIPTS.join("\n"));
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title} - pcepath</title>
<style>
{STYLE}{PAGE_STYLE}{style}</style>
<style id="dark-map" media="not all">
{DARK_STYLE}</style>
</head>
<body>
{BODY}{body}<script>
"use strict";
{scripts}
{script}</script>
</body>
</html>
"#
    )
}
