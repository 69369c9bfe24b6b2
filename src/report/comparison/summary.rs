//! The procedures side by side over many requests.

use super::*;

/// Sums are whole numbers, so that they do not depend on how requests fall among threads.
#[derive(Debug, Default)]
pub struct Summary {
    tallies: Vec<(Procedure, Tally)>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Tally {
    ok: u64,
    no_path: u64,
    error: u64,
    refused: u64,
    /// Answers that cost no more than `flat`'s.
    optimal: u64,
    /// Answers that can be set against `flat`'s. Each counts alike, as their metrics may differ.
    compared: u64,
    excess_ppm: i128,
    worst_excess_ppm: Option<i128>,
    messages: u128,
    bytes: u128,
    pces: u128,
    time_us: u128,
}

/// One procedure's figures, as JSON and CSV give them.
#[derive(Serialize)]
struct Figures {
    algo: &'static str,
    requests: u64,
    ok: u64,
    no_path: u64,
    error: u64,
    refused: u64,
    optimal: u64,
    mean_excess_percent: Option<f64>,
    worst_excess_percent: Option<f64>,
    mean_messages: Option<f64>,
    mean_bytes: Option<f64>,
    mean_pces: Option<f64>,
    mean_time_us: Option<f64>,
}

impl Tally {
    fn of(comparison: &Comparison, report: &Report) -> Self {
        let (stats, excess) = (&report.outcome.stats, comparison.excess(report));
        let share = excess
            .zip(comparison.reference)
            .and_then(|(excess, flat)| parts_per_million(excess, flat));
        Self {
            ok: (report.status() == Status::Ok).into(),
            no_path: (report.status() == Status::NoPath).into(),
            error: (report.status() == Status::Error).into(),
            refused: 0,
            optimal: excess.is_some_and(|excess| excess <= 0).into(),
            compared: share.is_some().into(),
            excess_ppm: share.unwrap_or(0),
            worst_excess_ppm: share,
            messages: stats.messages.into(),
            bytes: report.total_bytes() as u128,
            pces: stats.pces.into(),
            time_us: stats.time.0.into(),
        }
    }

    fn add(&mut self, other: Self) {
        self.ok += other.ok;
        self.no_path += other.no_path;
        self.error += other.error;
        self.refused += other.refused;
        self.optimal += other.optimal;
        self.compared += other.compared;
        self.excess_ppm += other.excess_ppm;
        self.worst_excess_ppm = self.worst_excess_ppm.max(other.worst_excess_ppm);
        self.messages += other.messages;
        self.bytes += other.bytes;
        self.pces += other.pces;
        self.time_us += other.time_us;
    }

    fn figures(&self, procedure: Procedure) -> Figures {
        let ran = self.ok + self.no_path + self.error;
        let rounded = |value: f64| (value * 100.0).round() / 100.0;
        let mean = |sum: u128| (ran > 0).then(|| rounded(sum as f64 / ran as f64));
        Figures {
            algo: procedure.keyword(),
            requests: ran + self.refused,
            ok: self.ok,
            no_path: self.no_path,
            error: self.error,
            refused: self.refused,
            optimal: self.optimal,
            mean_excess_percent: self
                .excess_ppm
                .checked_div(self.compared.into())
                .map(percent)
                .map(rounded),
            worst_excess_percent: self.worst_excess_ppm.map(percent).map(rounded),
            mean_messages: mean(self.messages),
            mean_bytes: mean(self.bytes),
            mean_pces: mean(self.pces),
            mean_time_us: mean(self.time_us),
        }
    }
}

impl Summary {
    pub fn count(&mut self, comparison: &Comparison) {
        for (procedure, entry) in &comparison.entries {
            let tally = match entry {
                Ok(report) => Tally::of(comparison, report),
                Err(_) => Tally { refused: 1, ..Tally::default() },
            };
            self.add(*procedure, tally);
        }
    }

    pub fn merge(&mut self, other: Self) {
        for (procedure, tally) in other.tallies {
            self.add(procedure, tally);
        }
    }

    fn add(&mut self, procedure: Procedure, tally: Tally) {
        match self.tallies.iter_mut().find(|(known, _)| *known == procedure) {
            Some((_, sum)) => sum.add(tally),
            None => self.tallies.push((procedure, tally)),
        }
    }

    fn figures(&self) -> impl Iterator<Item = Figures> {
        self.tallies.iter().map(|(procedure, tally)| tally.figures(*procedure))
    }

    pub fn requests(&self) -> u64 {
        self.figures().next().map_or(0, |figures| figures.requests)
    }

    pub fn write_text(&self, page: &mut Page) {
        page.line(
            Tone::Heading,
            &format!("Summary of {}", words::counted(self.requests(), "request")),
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
        for figures in self.figures() {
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

    pub fn write_json(&self, out: &mut Vec<u8>) {
        for figures in self.figures() {
            json::write_line(&figures, out);
        }
    }

    pub fn write_csv(&self, out: &mut Vec<u8>) {
        let mut writer = csv::Writer::from_writer(out);
        for figures in self.figures() {
            writer.serialize(figures).expect("plain data always goes into a Vec");
        }
    }
}
