//! What the marks of a painting mean, and what it leaves out. Only marks in sight are listed.

use super::Picture;
use super::disclosure::Role;
use super::geometry::{Rect, point};
use super::load::BANDS;
use super::paint::{Painting, outline, route_class};
use super::routes::drawn_paths;
use super::sketch::Span;
use crate::model::{Goal, Metric};
use crate::report::Report;

pub const SAMPLE_WIDTH: f64 = 34.0;

#[derive(serde::Serialize)]
pub struct Entry {
    /// SVG elements that fit [`SAMPLE_WIDTH`] and are centred on `y` = 0.
    pub sample: String,
    pub meaning: String,
}

pub fn entries(picture: &Picture, painting: &Painting, report: Option<&Report>) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut add =
        |sample: String, meaning: &str| entries.push(Entry { sample, meaning: meaning.into() });
    let line = r#"<path d="M1 0H33"/>"#;
    let route =
        |class: String, hop: &str| format!(r#"<g class="{class}"><g class="{hop}">{line}</g></g>"#);

    let is_single = painting.routes.len() == 1;
    for (index, drawn) in painting.routes.iter().enumerate() {
        let name = match report.map(|report| report.request.goal) {
            Some(Goal::Tree(_)) => "tree".into(),
            _ if is_single => "path".into(),
            _ => format!("path #{}", index + 1),
        };
        let cost = super::caption::cost_words(drawn.cost, picture.metric);
        add(route(route_class(index, is_single), "hop"), &format!("{name}, {cost}"));
    }
    let spans = || painting.routes.iter().flat_map(|it| &it.strokes).map(|stroke| stroke.leg.span);
    let gap = || route(route_class(0, is_single), "hop gap");
    if spans().any(|span| matches!(span, Span::Hidden(_))) {
        add(gap(), "hops that a PCE hides");
    }
    if spans().any(|span| matches!(span, Span::Skipped(_))) {
        add(gap(), "hops not drawn");
    }

    for (role, meaning) in [(Role::Border, "boundary node"), (Role::Abr, "ABR, in several domains")]
    {
        if picture.sketch.vertices.iter().any(|vertex| vertex.role == role) {
            let side = if role == Role::Abr { 17.0 } else { 13.0 };
            let body = outline(role, Rect::centred(point(24.0, 0.0), point(side, side)));
            add(format!(r#"<g class="node boundary">{body}</g>"#), meaning);
        }
    }

    let links =
        || picture.sketch.edges.iter().filter_map(|edge| Some(picture.network.link(edge.link()?)));
    let number = match picture.metric {
        Metric::Te => Some("TE metric"),
        Metric::Igp => Some("IGP metric"),
        Metric::Delay => Some("delay"),
        Metric::Hops => None,
    };
    if let Some(number) = number.filter(|_| painting.markup.contains("label weight")) {
        let label = r#"<rect class="plate" x="9" y="-8" width="16" height="16" rx="7"/><text x="17" y="4" font-size="12">n</text>"#;
        add(format!(r#"<g class="link">{line}</g><g class="label weight">{label}</g>"#), number);
    }
    if links().any(|link| link.domain.is_none()) {
        add(format!(r#"<g class="link between">{line}</g>"#), "inter-domain link");
    }
    if links().any(|link| link.lan.is_some()) {
        add(format!(r#"<g class="link lan">{line}</g>"#), "across a LAN; its lines are one link");
    }
    if links().any(|link| link.reverse.is_none()) {
        let head = r#"<path class="head" d="M34 0L24 5V-5Z"/>"#;
        add(format!(r#"<g class="link">{line}{head}</g>"#), "one-way link");
    }
    for (index, band) in BANDS.iter().enumerate().filter(|_| picture.network.ledger.is_in_use()) {
        add(format!(r#"<g class="link load{index}">{line}</g>"#), band.meaning);
    }
    if painting.shows_unusable {
        add(format!(r#"<g class="link unusable">{line}</g>"#), "fails the constraints");
    }
    entries
}

/// Sentences on what is not in sight.
pub fn remarks(picture: &Picture, painting: &Painting, report: Option<&Report>) -> Vec<String> {
    let mut remarks: Vec<String> = picture.sketch.omission.iter().cloned().collect();
    if let Some(report) = report {
        let (drawn, all) = (drawn_paths(report).len(), report.answer_paths().count());
        if drawn < all {
            remarks.push(format!("The first {drawn} of {all} paths are drawn."));
        }
    }
    if picture.sketch.members.keys().any(|&domain| picture.disclosure.is_closed(domain)) {
        remarks.push("The inside of a confidential domain is not shown.".into());
    }
    if picture.is_map() {
        remarks.push("Nodes stand by their coordinates, with crowded places spread out.".into());
    }
    if painting.some_labels_dropped {
        remarks.push("Some names and metrics are left out for want of room.".into());
    }
    remarks
}
