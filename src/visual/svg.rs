//! A still picture for slides: for each request a heading, the map and its legend.

use std::io::{self, Write};

use super::picture::geometry::{Point, point, px};
use super::picture::legend::{self, SAMPLE_WIDTH};
use super::picture::lettering::{shortened, visible, width, xml};
use super::picture::paint::paint;
use super::picture::{DARK_STYLE, MOST_REQUESTS, Picture, STYLE, caption, load};
use crate::model::Network;
use crate::report::Report;

const MARGIN: f64 = 18.0;
const LEAST_WIDTH: f64 = 640.0;

/// Draws the reports' paths, one panel below another. After reservations, the loads come first.
pub fn write(reports: &[Report], out: &mut dyn Write) -> io::Result<()> {
    let mut sheet = Sheet::default();
    if let Some(network) = reports.first().map(|it| it.network).filter(|it| it.ledger.has_changed())
    {
        sheet.panel(&Picture::of_loads(network, reports), None, load::TITLE, load::SUMMARY);
    }
    for report in reports.iter().take(MOST_REQUESTS) {
        let picture = Picture::new(report.network, &[*report]);
        sheet.panel(&picture, Some(report), &caption::title(report), &caption::summary(report));
    }
    if let Some(remark) = caption::requests_left_out(reports.len()) {
        sheet.paragraph("remark", 12.0, &remark);
    }
    sheet.write(&reports.first().map(caption::title).unwrap_or_default(), out)
}

/// Draws the topology alone.
pub fn write_network(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    let (mut sheet, title) = (Sheet::default(), caption::network_title(network));
    sheet.panel(&Picture::new(network, &[]), None, title, &caption::network_summary(network));
    sheet.write(title, out)
}

/// Elements stacked from the top down.
#[derive(Default)]
struct Sheet {
    markup: String,
    /// Of all that is on it so far.
    size: Point,
}

impl Sheet {
    fn panel(&mut self, picture: &Picture, report: Option<&Report>, title: &str, summary: &str) {
        let painting = paint(picture, report);
        if self.size.y > 0.0 {
            self.size.y += 2.0 * MARGIN;
        }
        self.size.x = self.size.x.max(painting.bounds.size().x).max(LEAST_WIDTH);
        self.paragraph("heading", 20.0, &shortened(title, 200));
        self.paragraph("summary", 14.0, summary);
        let corner = point((self.size.x - painting.bounds.size().x) / 2.0, self.size.y + 8.0);
        self.put(corner - painting.bounds.min, &painting.markup);
        self.size.y = corner.y + painting.bounds.size().y + 4.0;
        self.legend(legend::entries(picture, &painting, report));
        self.paragraph("remark", 12.0, &legend::remarks(picture, &painting, report).join(" "));
    }

    fn put(&mut self, at: Point, markup: &str) {
        self.markup += &format!("<g transform=\"translate({at})\">{markup}</g>\n");
    }

    fn words(&mut self, class: &str, at: Point, size: f64, words: &str) {
        let (x, y, words) = (px(at.x), px(at.y), xml(words));
        let text =
            format!(r#"<text class="{class}" x="{x}" y="{y}" font-size="{size}">{words}</text>"#);
        self.markup += &format!("<g class=\"caption\">{text}</g>\n");
    }

    fn paragraph(&mut self, class: &str, size: f64, text: &str) {
        let text = visible(text);
        let letter = width(&text, size) / text.chars().count().max(1) as f64;
        for line in textwrap::wrap(&text, (self.size.x / letter.max(1.0)) as usize) {
            if !line.is_empty() {
                self.words(class, point(0.0, self.size.y + size * 1.05), size, &line);
                self.size.y += size * 1.4;
            }
        }
    }

    fn legend(&mut self, entries: Vec<legend::Entry>) {
        const ROW: f64 = 24.0;
        let mut x = f64::INFINITY;
        for entry in entries {
            let length = SAMPLE_WIDTH + 6.0 + width(&entry.meaning, 13.0);
            if x + length > self.size.x {
                (x, self.size.y) = (0.0, self.size.y + ROW);
            }
            let middle = point(x, self.size.y - ROW / 2.0);
            self.put(middle, &format!(r#"<g class="map sample">{}</g>"#, entry.sample));
            self.words("meaning", middle + point(SAMPLE_WIDTH + 6.0, 4.5), 13.0, &entry.meaning);
            x += length + 12.0;
        }
    }

    fn write(&self, title: &str, out: &mut dyn Write) -> io::Result<()> {
        let [width, height] = [self.size.x, self.size.y].map(|side| (side + 2.0 * MARGIN).ceil());
        let size = format!(r#"width="{width}" height="{height}""#);
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {height}" role="img">"#
        )?;
        writeln!(out, "<title>{}</title>", xml(title))?;
        writeln!(
            out,
            "<style>\n{STYLE}@media (prefers-color-scheme: dark) {{\n{DARK_STYLE}}}\n</style>"
        )?;
        writeln!(out, r#"<rect class="paper" {size} fill="white"/>"#)?;
        writeln!(out, "<g transform=\"translate({MARGIN} {MARGIN})\">\n{}</g>\n</svg>", self.markup)
    }
}
