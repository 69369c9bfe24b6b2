//! What `simulate` has measured: a row for each load and procedure.

use serde::Serialize;

use super::csv::Row;
use super::text::Column::{Left, Right};
use super::text::{Page, Table, Tone};
use super::{json, words};
use crate::model::{Choice, Micros, Network};
use crate::study::traffic::{Design, Series, SteadyState};

const CSV_COLUMNS: &str = "algo,load,arrivals,blocking,blocking_ci,bandwidth_blocking,stale,\
    setup_us,setup_ci_us,setup_p99_us,mean_messages,busiest_pce,busiest_pce_utilization,saturated,\
    replications,warm_up";

pub struct TrafficReport<'a> {
    pub network: &'a Network,
    pub design: Design,
    /// For each load, those of the same procedures in the same order.
    pub series: &'a [Series],
}

/// One row, as every format gives it. A saturated one has no figures but the busiest PCE's.
#[derive(Serialize)]
pub struct Figures<'a> {
    pub algo: &'static str,
    pub load: f64,
    pub arrivals: u64,
    pub blocking: Option<f64>,
    pub blocking_ci: Option<f64>,
    pub bandwidth_blocking: Option<f64>,
    pub stale: Option<f64>,
    pub setup_us: Option<f64>,
    pub setup_ci_us: Option<f64>,
    pub setup_p99_us: Option<u64>,
    pub mean_messages: Option<f64>,
    pub busiest_pce: Option<&'a str>,
    pub busiest_pce_utilization: f64,
    pub saturated: bool,
    pub replications: u32,
    pub warm_up: u64,
}

fn rounded(value: f64, digits: i32) -> f64 {
    (value * 10f64.powi(digits)).round() / 10f64.powi(digits)
}

impl<'a> TrafficReport<'a> {
    pub fn figures(&self, series: &Series) -> Figures<'a> {
        let (steady, busiest) = (series.steady_state(), series.busiest());
        let figure = |digits, of: fn(&SteadyState) -> Option<f64>| {
            steady.as_ref().and_then(of).map(|value| rounded(value, digits))
        };
        Figures {
            algo: series.procedure.keyword(),
            load: series.load,
            arrivals: self.design.arrivals,
            blocking: figure(9, |it| Some(it.blocking.mean)),
            blocking_ci: figure(9, |it| it.blocking.margin),
            bandwidth_blocking: figure(9, |it| it.bandwidth_blocking),
            stale: figure(9, |it| Some(it.stale)),
            setup_us: figure(2, |it| Some(it.set_up.mean)),
            setup_ci_us: figure(2, |it| it.set_up.margin),
            setup_p99_us: steady.as_ref().map(|it| it.set_up_p99.0),
            mean_messages: figure(2, |it| Some(it.messages)),
            busiest_pce: busiest.map(|(pce, _)| self.network.speaker_name(pce)),
            busiest_pce_utilization: busiest.map_or(0.0, |(_, share)| rounded(share, 9)),
            saturated: steady.is_none(),
            replications: self.design.replications,
            warm_up: self.design.warm_up(series.load),
        }
    }

    fn rows(&self) -> impl Iterator<Item = Figures<'a>> {
        self.series.iter().map(|series| self.figures(series))
    }

    pub fn write_json(&self, out: &mut Vec<u8>) {
        self.rows().for_each(|row| json::write_line(&row, out));
    }

    pub fn write_csv(&self, out: &mut Vec<u8>) {
        Row::of(CSV_COLUMNS.split(',')).write(out);
        for it in self.rows() {
            let mut row = Row::default();
            row.plain(it.algo).plain(it.load).plain(it.arrivals);
            row.optional(it.blocking).optional(it.blocking_ci);
            row.optional(it.bandwidth_blocking).optional(it.stale);
            row.optional(it.setup_us).optional(it.setup_ci_us).optional(it.setup_p99_us);
            row.optional(it.mean_messages).text(it.busiest_pce.unwrap_or_default());
            row.plain(it.busiest_pce_utilization).plain(it.saturated);
            row.plain(it.replications).plain(it.warm_up).write(out);
        }
    }

    /// What was run, in one sentence.
    pub fn method(&self) -> String {
        let Design { holding, ted_delay, arrivals, replications, seed, .. } = self.design;
        let warm_ups = || self.series.iter().map(|it| self.design.warm_up(it.load));
        let warm_up = match [warm_ups().min(), warm_ups().max()].map(Option::unwrap_or_default) {
            [least, most] if least < most => format!("{least} to {most}"),
            [only, _] => only.to_string(),
        };
        let late = match ted_delay {
            Micros::ZERO => String::new(),
            delay => format!(", TEDs {delay} late"),
        };
        format!(
            "{} of {} after a warm-up of {warm_up}; mean holding time {holding}{late}, seed {seed}",
            words::counted(replications as usize, "replication"),
            words::counted(arrivals as usize, "arrival"),
        )
    }

    /// Two tables with the same rows, as one would not fit the page.
    pub fn write_text(&self, page: &mut Page) {
        let [load, procedure, margin] = [Right("Load"), Left("Procedure"), Right("+/-")];
        let mut blocking = Table::new([
            load,
            procedure,
            Right("Blocked"),
            margin,
            Right("Bandwidth"),
            Right("Stale"),
        ]);
        let mut set_up = Table::new([
            load,
            procedure,
            Right("Mean"),
            margin,
            Right("99%"),
            Right("Msgs"),
            Right("Busy"),
            Left("Busiest PCE"),
        ]);
        let shown = |value: Option<f64>, digits: usize, unit: &str| {
            value.map(|value| format!("{value:.digits$}{unit}")).unwrap_or_default()
        };
        let percent = |share: Option<f64>| shown(share.map(|it| it * 100.0), 3, "%");
        let millis = |micros: Option<f64>| shown(micros.map(|it| it / 1e3), 2, "");
        for it in self.rows() {
            let tone = if it.saturated { Tone::Warning } else { Tone::Plain };
            let or_saturated = |cell| if it.saturated { "saturated".to_owned() } else { cell };
            let cells = [
                it.load.to_string(),
                it.algo.into(),
                or_saturated(percent(it.blocking)),
                percent(it.blocking_ci),
                percent(it.bandwidth_blocking),
                percent(it.stale),
            ];
            blocking.row(tone, cells);
            let cells = [
                it.load.to_string(),
                it.algo.into(),
                or_saturated(millis(it.setup_us)),
                millis(it.setup_ci_us),
                millis(it.setup_p99_us.map(|it| it as f64)),
                shown(it.mean_messages, 1, ""),
                shown(Some(it.busiest_pce_utilization * 100.0), 1, "%"),
                it.busiest_pce.unwrap_or_default().into(),
            ];
            set_up.row(tone, cells);
        }
        page.line(Tone::Plain, &self.method());
        page.section("Blocking");
        page.table(&blocking);
        page.section("Set-up time in ms, and the work of the PCEs");
        page.table(&set_up);
        page.blank();
        let legend = "Load: in Erlangs. +/-: half the 95% confidence interval. Stale: the path had \
                      gone when its answer came. Busy: how much of the time that PCE computes.";
        page.detail(Tone::Faint, legend);
        if self.rows().any(|it| it.saturated) {
            let remark = "Saturated: the busiest PCE cannot keep up, so there is no steady state.";
            page.detail(Tone::Warning, remark);
        }
    }
}
