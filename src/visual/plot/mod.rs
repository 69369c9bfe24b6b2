//! The plots of `plot` and `simulate`: what each procedure pays as one quantity changes.

mod axis;
mod chart;

use self::chart::{Chart, Column, Mark, Panel};
use crate::report::comparison::summary::{Figures, figures};
use crate::report::csv::Row;
use crate::report::traffic::{self, TrafficReport};
use crate::study::summary::Summary;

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
        let has_all_paths = |it: &Figures| it.ok + it.refused == it.requests;
        let panel = |(title, figure): Measure| {
            // A procedure has no mark where it refuses the request, or has no cost to show.
            let mark = |it| {
                Some(Mark { value: figure(&it)?, margin: None, is_filled: has_all_paths(&it) })
            };
            let marks =
                self.samples.iter().map(|sample| figures(&sample.summary).map(mark).collect());
            Panel { title, marks: marks.collect() }
        };
        let column = |it: &Sample| Column { label: it.value.clone(), number: it.number };
        let tallies = self.samples.iter().take(1).flat_map(|it| &it.summary.tallies);
        let mut all = self.samples.iter().flat_map(|sample| figures(&sample.summary));
        let remark = "A hollow marker: the procedure found no path for some request.";
        let chart = Chart {
            quantity: self.quantity.clone(),
            columns: self.samples.iter().map(column).collect(),
            procedures: tallies.map(|&(procedure, _)| procedure).collect(),
            panels: MEASURES.map(panel).into(),
            remarks: Vec::from_iter(all.any(|it| !has_all_paths(&it)).then(|| remark.into())),
        };
        chart.svg()
    }
}

/// Blocking and set-up time against load, as SVG.
pub fn traffic(report: &TrafficReport) -> String {
    let loads: Vec<_> = report.series.chunk_by(|a, b| a.load == b.load).collect();
    let panel = |title, scale: f64, estimate: fn(traffic::Figures) -> [Option<f64>; 2]| {
        let mark = |series| {
            let [value, margin] = estimate(report.figures(series)).map(|it| Some(it? * scale));
            Some(Mark { value: value?, margin, is_filled: true })
        };
        Panel { title, marks: loads.iter().map(|row| row.iter().map(mark).collect()).collect() }
    };
    let mut remarks = vec![format!("{}.", report.method())];
    if report.design.replications > 1 {
        remarks.push("The bars are 95% confidence intervals.".into());
    }
    if report.series.iter().any(|it| it.steady_state().is_none()) {
        remarks.push("A procedure has no marker at a load that saturates one of its PCEs.".into());
    }
    let column = |load: f64| Column { label: load.to_string(), number: Some(load) };
    let chart = Chart {
        quantity: "load (Erlangs)".into(),
        columns: loads.iter().map(|row| column(row[0].load)).collect(),
        procedures: loads.iter().take(1).flat_map(|row| *row).map(|it| it.procedure).collect(),
        panels: vec![
            panel("Blocking (%)", 100.0, |it| [it.blocking, it.blocking_ci]),
            panel("Set-up time (ms)", 1e-3, |it| [it.setup_us, it.setup_ci_us]),
        ],
        remarks,
    };
    chart.svg()
}
