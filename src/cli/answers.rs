//! Takes the answers of `compute` to its format, its capture and its picture.

use std::io::{self, Write};

use anyhow::{Context, Result, bail};

use super::job::Job;
use super::printer::{Printer, Printout};
use crate::api::Computation;
use crate::model::{Choice, Request, choice};
use crate::report::text::{self, Look, Page, Rows};
use crate::report::words::request_title;
use crate::report::{Capture, InvalidRequest, Report, Show, csv, ero, json};
use crate::sim::Outcome;
use crate::visual::{dot, html, mermaid, svg};

/// A picture holds all its requests at once.
pub const MOST_DRAWN: usize = 1_000;
pub const TEXT_SEPARATOR: &str =
    "\n================================================================================\n";

choice! {
    /// What `--format` chooses.
    Format {
        Text = "text",
        Json = "json",
        Csv = "csv",
        Ero = "ero",
        Mermaid = "mermaid",
        Dot = "dot",
        Svg = "svg",
        Html = "html",
    }
}

choice! {
    /// What `--show` chooses.
    Part { Path = "path", Trees = "trees", Trace = "trace", Stats = "stats", All = "all" }
}

pub type Draw = fn(&[Report], &mut dyn Write) -> io::Result<()>;

impl Format {
    /// The parts that it can show, and those that it does by default.
    pub fn parts(self) -> (&'static [Part], &'static [Part]) {
        use Part::{All, Path, Stats, Trace};
        match self {
            Self::Text => (Part::ALL, &[All]),
            Self::Json => (Part::ALL, &[Path, Stats]),
            Self::Csv => (&[Path, Stats], &[Path, Stats]),
            Self::Ero => (&[Path], &[Path]),
            Self::Mermaid => (&[Trace], &[All]),
            Self::Dot | Self::Svg => (&[], &[All]),
            Self::Html => (&[All], &[All]),
        }
    }

    /// What to print if `--show` names these `parts`.
    pub fn show(self, parts: &[Part]) -> Result<Show> {
        let (possible, default) = self.parts();
        if let Some(part) = parts.iter().find(|part| !possible.contains(part)) {
            bail!("--show {part} does not apply to --format {self}; text and json can show it");
        }
        let parts = if parts.is_empty() { default } else { parts };
        let has = |part| parts.contains(&part) || parts.contains(&Part::All);
        Ok(Show {
            path: has(Part::Path),
            trees: has(Part::Trees),
            trace: has(Part::Trace),
            stats: has(Part::Stats),
            labels: false,
        })
    }

    /// How it draws all the results at the end, if it is a picture.
    pub fn picture(self) -> Option<Draw> {
        match self {
            Self::Text | Self::Json | Self::Csv | Self::Ero => None,
            Self::Mermaid => Some(mermaid::write),
            Self::Dot => Some(dot::write),
            Self::Svg => Some(svg::write),
            Self::Html => Some(html::write),
        }
    }
}

pub type Pcap<'a> = Capture<&'a mut (dyn Write + Send)>;

/// What came of some consecutive requests.
#[derive(Default)]
pub struct Answers {
    pub printout: Printout,
    /// Only for a capture or a picture.
    kept: Vec<(Request, Outcome)>,
}

pub struct Renderer {
    pub format: Format,
    pub show: Show,
    pub rows: Rows,
    pub look: Look,
    /// Whether text marks the place of an invalid request, which standard error reports anyway.
    pub lists_invalid: bool,
    pub keeps: bool,
    /// Whether text is one row for each request, which `--reserve` then writes itself.
    pub is_tabular: bool,
}

impl Renderer {
    pub fn render(&self, answered: &Result<Computation, InvalidRequest>, answers: &mut Answers) {
        answers.printout.steps += 1;
        match answered {
            Ok(computation) => {
                self.write(&computation.report(), &mut answers.printout);
                if self.keeps {
                    answers.kept.push((computation.request.clone(), computation.outcome.clone()));
                }
            }
            Err(invalid) => self.write_invalid(invalid, &mut answers.printout),
        }
    }

    pub fn write(&self, report: &Report, printout: &mut Printout) {
        printout.count(report.status());
        let out = &mut printout.out;
        match self.format {
            Format::Text if self.is_tabular => {}
            Format::Text => {
                out.extend(TEXT_SEPARATOR.as_bytes());
                text::write(report, self.show, self.rows, &mut Page::new(&self.look, out));
            }
            Format::Json => json::write(report, self.show, out),
            Format::Csv => csv::write(report, self.show, out),
            Format::Ero => {
                ero::write(report, out);
                let failure = report.failure().map(|why| format!("{}: {why}", report.status()));
                let inexact = || report.why_inexact().map(|why| format!("not exact: {why}"));
                for remark in failure.or_else(inexact).into_iter().chain(report.note()) {
                    let title = request_title(report.network, report.request);
                    printout.aside(&format!("{title}: {remark}"));
                }
            }
            Format::Mermaid | Format::Dot | Format::Svg | Format::Html => {}
        }
    }

    fn write_invalid(&self, invalid: &InvalidRequest, printout: &mut Printout) {
        let out = &mut printout.out;
        match self.format {
            Format::Text if self.lists_invalid && !self.is_tabular => {
                out.extend(TEXT_SEPARATOR.as_bytes());
                text::write_invalid(invalid, &mut Page::new(&self.look, out));
            }
            Format::Json => json::write_invalid(invalid, out),
            Format::Csv => csv::write_invalid(invalid, self.show, out),
            _ => {}
        }
        printout.complain(invalid);
    }
}

/// Where answers go, in order.
pub struct Sink<'a, 'file> {
    pub printer: Printer<'a>,
    pub capture: Option<&'a mut Pcap<'file>>,
    /// `Some` for a picture.
    pub drawn: Option<Vec<(Request, Outcome)>>,
}

impl Sink<'_, '_> {
    pub fn take(&mut self, job: &Job, answers: Answers) -> Result<()> {
        self.printer.print(&answers.printout)?;
        if let Some(capture) = &mut self.capture {
            for (request, outcome) in &answers.kept {
                capture
                    .add(&job.context().report(request, outcome))
                    .context("cannot write the capture")?;
            }
        }
        if let Some(drawn) = &mut self.drawn {
            drawn.extend(answers.kept);
            if drawn.len() > MOST_DRAWN {
                bail!(
                    "a picture holds at most {MOST_DRAWN} requests; text, json and csv take any number"
                );
            }
        }
        Ok(())
    }
}
