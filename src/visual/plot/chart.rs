//! Plots with a line for each procedure, two abreast in one SVG.

use super::axis::Axis;
use crate::model::{Choice, Procedure};
use crate::report::words::procedure_name;
use crate::visual::picture::geometry::{Point, point, px};
use crate::visual::picture::lettering::{shortened, width, xml};

const STYLE: &str = include_str!("plot.css");
/// The room for one plot with its labels, and the frame of its data within that.
const CELL: Point = point(480.0, 310.0);
const CORNER: Point = point(72.0, 36.0);
const FRAME: Point = point(380.0, 216.0);
const LEGEND_HEIGHT: f64 = 44.0;
const REMARK_HEIGHT: f64 = 26.0;
const FONT_SIZE: f64 = 14.0;

/// The outline of each procedure's marker, about the origin. They differ in size too, so that one
/// does not hide another of the same value.
const MARKERS: [&str; 6] = [
    "M-5.5 -5.5h11v11h-11z",
    "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0z",
    "M0 -6L5.5 4H-5.5z",
    "M0 -6L6 0L0 6L-6 0z",
    "M0 5L4.5 -3.5H-4.5z",
    "M-3 -3h6v6h-6z",
];

pub struct Chart {
    /// What changes from left to right.
    pub quantity: String,
    pub columns: Vec<Column>,
    pub procedures: Vec<Procedure>,
    pub panels: Vec<Panel>,
    /// Lines of text under the plots.
    pub remarks: Vec<String>,
}

/// One value of the quantity.
pub struct Column {
    pub label: String,
    /// `None` for a name.
    pub number: Option<f64>,
}

pub struct Panel {
    pub title: &'static str,
    /// By column, and then by procedure. A line breaks where it has no mark.
    pub marks: Vec<Vec<Option<Mark>>>,
}

#[derive(Clone, Copy)]
pub struct Mark {
    pub value: f64,
    /// How far its error bar reaches up and down.
    pub margin: Option<f64>,
    pub is_filled: bool,
}

impl Chart {
    pub fn svg(&self) -> String {
        let mut body = self.legend();
        for (index, panel) in self.panels.iter().enumerate() {
            let cell = point((index % 2) as f64 * CELL.x, (index / 2) as f64 * CELL.y);
            let at = cell + CORNER + point(0.0, LEGEND_HEIGHT);
            body += &format!("<g transform=\"translate({at})\">\n{}</g>\n", self.panel(panel));
        }
        let mut height = LEGEND_HEIGHT + self.panels.len().div_ceil(2) as f64 * CELL.y;
        for remark in &self.remarks {
            body += &text("start", point(CORNER.x, height + 12.0), remark);
            height += REMARK_HEIGHT;
        }
        let (wide, title) = (2.0 * CELL.x, xml(&self.quantity));
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{wide}" height="{height}" viewBox="0 0 {wide} {height}" font-size="{FONT_SIZE}" role="img">
<title>The procedures as {title} changes</title>
<style>
{STYLE}</style>
<rect width="{wide}" height="{height}" fill="white"/>
{body}</svg>
"#
        )
    }

    fn legend(&self) -> String {
        let (mut markup, mut x) = (String::new(), CORNER.x);
        for &procedure in &self.procedures {
            let (name, y) = (procedure_name(procedure), LEGEND_HEIGHT / 2.0);
            let line = format!("M{}h44", point(x, y));
            markup += &series(procedure, &line, "", &[(point(x + 22.0, y), true)]);
            markup += &text("start", point(x + 50.0, y + 5.0), name);
            x += 74.0 + width(name, FONT_SIZE);
        }
        markup
    }

    /// One plot, with the top left corner of its frame at the origin.
    fn panel(&self, Panel { title, marks }: &Panel) -> String {
        let numbers: Option<Vec<f64>> = self.columns.iter().map(|column| column.number).collect();
        let xs = numbers.unwrap_or_else(|| (0..self.columns.len()).map(|it| it as f64).collect());
        let mut columns: Vec<_> = xs.iter().copied().zip(self.columns.iter().zip(marks)).collect();
        columns.sort_by(|a, b| a.0.total_cmp(&b.0));
        let heights = |it: &Mark| [it.value, it.value + it.margin.unwrap_or(0.0)];
        let ys: Vec<f64> = marks.iter().flatten().flatten().flat_map(heights).collect();
        let (across, up) = (Axis::spanning(&xs), Axis::rounded(&ys));
        let place = |x, y| point(across.share(x) * FRAME.x, (1.0 - up.share(y)) * FRAME.y);

        let mut markup = text("start title", point(0.0, -14.0), &format!("{title}{}", up.remark()));
        for (tick, label) in up.ticks() {
            let y = px(place(columns[0].0, tick).y);
            markup += &format!("<path class=\"grid\" d=\"M0 {y}H{}\"/>\n", FRAME.x);
            markup += &text("end", point(-10.0, y + 5.0), &label);
        }
        markup += &format!("<path class=\"axis\" d=\"M0 0V{}H{}\"/>\n", FRAME.y, FRAME.x);
        let mut taken = f64::NEG_INFINITY;
        for &(x, (column, _)) in &columns {
            let (at, label) = (across.share(x) * FRAME.x, shortened(&column.label, 12));
            let half = width(&label, FONT_SIZE) / 2.0;
            if at - half > taken + 6.0 {
                markup += &format!("<path class=\"axis\" d=\"M{}v5\"/>\n", point(at, FRAME.y));
                markup += &text("middle", point(at, FRAME.y + 21.0), &label);
                taken = at + half;
            }
        }
        let caption = format!("{}{}", self.quantity, across.remark());
        markup += &text("middle", point(FRAME.x / 2.0, FRAME.y + 42.0), &caption);

        for (index, &procedure) in self.procedures.iter().enumerate() {
            let (mut line, mut bars, mut markers, mut pen) =
                (String::new(), String::new(), Vec::new(), 'M');
            for &(x, (_, marks)) in &columns {
                let Some(Mark { value, margin, is_filled }) = marks[index] else {
                    pen = 'M';
                    continue;
                };
                line += &format!("{}{}", std::mem::replace(&mut pen, 'L'), place(x, value));
                markers.push((place(x, value), is_filled));
                if let Some(margin) = margin {
                    let [top, foot] =
                        [value + margin, (value - margin).max(up.least())].map(|y| place(x, y));
                    bars += &format!("M{top}m-7 0h14m-7 0L{foot}m-7 0h14");
                }
            }
            markup += &series(procedure, &line, &bars, &markers);
        }
        markup
    }
}

/// A procedure's line, its error bars, and its markers, each with whether it is filled.
fn series(procedure: Procedure, line: &str, bars: &str, markers: &[(Point, bool)]) -> String {
    let index = Procedure::ALL.iter().position(|&it| it == procedure).unwrap_or_default();
    let outline = MARKERS[index % MARKERS.len()];
    let marker = |&(at, is_filled): &(Point, bool)| {
        let class = if is_filled { "marker" } else { "marker hollow" };
        format!(r#"<path class="{class}" transform="translate({at})" d="{outline}"/>"#)
    };
    let markers: String = markers.iter().map(marker).collect();
    let bars =
        if bars.is_empty() { String::new() } else { format!(r#"<path class="bars" d="{bars}"/>"#) };
    format!("<g class=\"{procedure}\"><path class=\"line\" d=\"{line}\"/>{bars}{markers}</g>\n")
}

fn text(class: &str, at: Point, words: &str) -> String {
    format!("<text class=\"{class}\" x=\"{}\" y=\"{}\">{}</text>\n", px(at.x), px(at.y), xml(words))
}
