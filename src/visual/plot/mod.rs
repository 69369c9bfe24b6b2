//! What each procedure pays as one quantity changes: four plots in one SVG, or their data as CSV.

mod axis;

use self::axis::Axis;
use super::picture::geometry::{Point, point, px};
use super::picture::lettering::{shortened, width, xml};
use crate::model::{Choice, Procedure};
use crate::report::comparison::summary::{Figures, figures};
use crate::report::csv::Row;
use crate::report::words::procedure_name;
use crate::study::summary::Summary;

const STYLE: &str = include_str!("plot.css");
/// The room for one plot with its labels, and the frame of its data within that.
const CELL: Point = point(480.0, 310.0);
const CORNER: Point = point(72.0, 36.0);
const FRAME: Point = point(380.0, 216.0);
const LEGEND_HEIGHT: f64 = 44.0;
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

/// A plot's title, and the figure that it shows.
type Measure = (&'static str, fn(&Figures) -> Option<f64>);

const MEASURES: [Measure; 4] = [
    ("Time to the answer (ms)", |it| it.mean_time_us.map(|micros| micros / 1e3)),
    ("Messages", |it| it.mean_messages),
    ("Bytes", |it| it.mean_bytes),
    ("Cost above the best path (%)", |it| it.mean_excess_percent),
];

pub struct Plot {
    /// What was varied.
    pub quantity: String,
    pub samples: Vec<Sample>,
}

pub struct Sample {
    /// As the user wrote it.
    pub value: String,
    /// The same in microseconds, bit/s or units; `None` for a name.
    pub number: Option<f64>,
    pub summary: Summary,
}

impl Plot {
    pub fn csv(&self) -> Vec<u8> {
        let mut out = Vec::new();
        let columns = "x,algo,requests,ok,refused,time_us,messages,bytes,excess_percent";
        Row::of([self.quantity.as_str()].into_iter().chain(columns.split(','))).write(&mut out);
        for sample in &self.samples {
            for it in figures(&sample.summary) {
                let mut row = Row::default();
                row.text(&sample.value).optional(sample.number).plain(it.algo);
                row.plain(it.requests).plain(it.ok).plain(it.refused);
                row.optional(it.mean_time_us).optional(it.mean_messages).optional(it.mean_bytes);
                row.optional(it.mean_excess_percent).write(&mut out);
            }
        }
        out
    }

    pub fn svg(&self) -> String {
        let mut body = self.legend();
        for (index, measure) in MEASURES.into_iter().enumerate() {
            let cell = point((index % 2) as f64 * CELL.x, (index / 2) as f64 * CELL.y);
            let at = cell + CORNER + point(0.0, LEGEND_HEIGHT);
            body += &format!("<g transform=\"translate({at})\">\n{}</g>\n", self.panel(measure));
        }
        let lacks_a_path = |it: Figures| it.ok + it.refused < it.requests;
        let mut height = LEGEND_HEIGHT + 2.0 * CELL.y;
        if self.samples.iter().any(|sample| figures(&sample.summary).any(lacks_a_path)) {
            let remark = "A hollow marker: the procedure found no path for some request.";
            body += &text("start", point(CORNER.x, height + 12.0), remark);
            height += 26.0;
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

    fn procedures(&self) -> impl Iterator<Item = Procedure> + '_ {
        self.samples.iter().take(1).flat_map(|it| &it.summary.tallies).map(|&(it, _)| it)
    }

    fn legend(&self) -> String {
        let (mut markup, mut x) = (String::new(), CORNER.x);
        for procedure in self.procedures() {
            let (name, y) = (procedure_name(procedure), LEGEND_HEIGHT / 2.0);
            let line = format!("M{}h44", point(x, y));
            markup += &series(procedure, &line, &[(point(x + 22.0, y), true)]);
            markup += &text("start", point(x + 50.0, y + 5.0), name);
            x += 74.0 + width(name, FONT_SIZE);
        }
        markup
    }

    /// One plot, with the top left corner of its frame at the origin.
    fn panel(&self, (title, figure): Measure) -> String {
        let numbers: Option<Vec<f64>> = self.samples.iter().map(|sample| sample.number).collect();
        let xs = numbers.unwrap_or_else(|| (0..self.samples.len()).map(|it| it as f64).collect());
        let mut columns: Vec<_> = xs.iter().copied().zip(&self.samples).collect();
        columns.sort_by(|a, b| a.0.total_cmp(&b.0));
        let all = self.samples.iter().flat_map(|sample| figures(&sample.summary));
        let ys: Vec<f64> = all.filter_map(|it| figure(&it)).collect();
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
        for &(x, sample) in &columns {
            let (at, label) = (across.share(x) * FRAME.x, shortened(&sample.value, 12));
            let half = width(&label, FONT_SIZE) / 2.0;
            if at - half > taken + 6.0 {
                markup += &format!("<path class=\"axis\" d=\"M{}v5\"/>\n", point(at, FRAME.y));
                markup += &text("middle", point(at, FRAME.y + 21.0), &label);
                taken = at + half;
            }
        }
        let caption = format!("{}{}", self.quantity, across.remark());
        markup += &text("middle", point(FRAME.x / 2.0, FRAME.y + 42.0), &caption);

        for (index, procedure) in self.procedures().enumerate() {
            let (mut line, mut markers, mut pen) = (String::new(), Vec::new(), 'M');
            for &(x, sample) in &columns {
                let own = figures(&sample.summary).nth(index);
                // The line breaks where a procedure refuses the request, or has no cost to show.
                match own.and_then(|it| Some((figure(&it)?, it.ok + it.refused == it.requests))) {
                    Some((y, has_all_paths)) => {
                        line += &format!("{}{}", std::mem::replace(&mut pen, 'L'), place(x, y));
                        markers.push((place(x, y), has_all_paths));
                    }
                    None => pen = 'M',
                }
            }
            markup += &series(procedure, &line, &markers);
        }
        markup
    }
}

/// A procedure's line, and its markers, each with whether it is filled.
fn series(procedure: Procedure, line: &str, markers: &[(Point, bool)]) -> String {
    let index = Procedure::ALL.iter().position(|&it| it == procedure).unwrap_or_default();
    let outline = MARKERS[index % MARKERS.len()];
    let marker = |&(at, is_filled): &(Point, bool)| {
        let class = if is_filled { "marker" } else { "marker hollow" };
        format!(r#"<path class="{class}" transform="translate({at})" d="{outline}"/>"#)
    };
    let markers: String = markers.iter().map(marker).collect();
    format!("<g class=\"{procedure}\"><path class=\"line\" d=\"{line}\"/>{markers}</g>\n")
}

fn text(class: &str, at: Point, words: &str) -> String {
    format!("<text class=\"{class}\" x=\"{}\" y=\"{}\">{}</text>\n", px(at.x), px(at.y), xml(words))
}
