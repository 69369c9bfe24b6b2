//! Puts answers on the streams as they come, with a progress bar for long runs.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use super::Exit;
use crate::report::words::terminal_safe;
use crate::report::{InvalidRequest, Status};

/// A run that ends sooner than this shows no bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(500);

/// What some consecutive requests have to print.
#[derive(Default)]
pub struct Printout {
    pub out: Vec<u8>,
    /// Lines for standard error, each with how much of `out` comes before it.
    asides: Vec<(usize, String)>,
    exit: Exit,
    /// Steps of progress.
    pub steps: u64,
}

impl Printout {
    pub fn count(&mut self, status: Status) {
        self.exit = self.exit.worse(match status {
            Status::Ok | Status::Refused => Exit::Success,
            Status::NoPath => Exit::NoPath,
            Status::Error => Exit::ProtocolError,
            Status::Invalid => Exit::BadInput,
        });
    }

    pub fn aside(&mut self, line: &str) {
        self.asides.push((self.out.len(), terminal_safe(line).into_owned()));
    }

    pub fn complain(&mut self, invalid: &InvalidRequest) {
        self.count(Status::Invalid);
        self.aside(&format!("error: {}", invalid.message));
    }
}

pub struct Printer<'a> {
    stdout: &'a mut (dyn Write + Send),
    stderr: &'a mut (dyn Write + Send),
    /// What starts each answer, and is left off the first.
    separator: &'static str,
    progress: Option<Progress>,
    exit: Exit,
}

impl<'a> Printer<'a> {
    pub fn new(
        stdout: &'a mut (dyn Write + Send),
        stderr: &'a mut (dyn Write + Send),
        separator: &'static str,
    ) -> Self {
        Self { stdout, stderr, separator, progress: None, exit: Exit::Success }
    }

    /// From now on a bar shows progress toward `length` steps, if that takes a while.
    pub fn show_progress(&mut self, length: Option<u64>, stdout_is_terminal: bool) {
        self.progress = Some(Progress::new(length, stdout_is_terminal));
    }

    /// Starts the bar again for a further stage, if there is a bar.
    pub fn restart_progress(&mut self, length: u64) {
        if let Some(progress) = self.progress.take() {
            self.show_progress(Some(length), progress.shares_screen);
        }
    }

    /// Writes and flushes, so that a program that waits for one answer gets it.
    pub fn print(&mut self, printout: &Printout) -> io::Result<()> {
        self.exit = self.exit.worse(printout.exit);
        let Some(progress) = self.progress.take() else {
            return self.write(printout);
        };
        let is_on_screen = progress.shares_screen && !printout.out.is_empty();
        let written = if is_on_screen || !printout.asides.is_empty() {
            progress.bar.suspend(|| self.write(printout))
        } else {
            self.write(printout)
        };
        self.progress = Some(progress.advanced(printout.steps));
        written
    }

    fn write(&mut self, printout: &Printout) -> io::Result<()> {
        let mut done = 0;
        if !printout.out.is_empty() {
            let separator = std::mem::take(&mut self.separator);
            if printout.out.starts_with(separator.as_bytes()) {
                done = separator.len();
            }
        }
        for (position, line) in &printout.asides {
            let end = done.max(*position);
            self.stdout.write_all(&printout.out[done..end])?;
            self.stdout.flush()?;
            done = end;
            // Results still matter when nobody reads the remarks.
            let _ = self.stderr.write_all(format!("{line}\n").as_bytes());
        }
        self.stdout.write_all(&printout.out[done..])?;
        self.stdout.flush()
    }

    /// Clears the bar, and gives the exit code of all that was printed.
    pub fn finish(self) -> Exit {
        self.exit
    }
}

struct Progress {
    bar: ProgressBar,
    /// `None` once the bar is shown.
    began: Option<Instant>,
    shares_screen: bool,
}

impl Progress {
    fn new(length: Option<u64>, shares_screen: bool) -> Self {
        let template = match length {
            Some(_) => "{wide_bar} {human_pos}/{human_len}, {eta} left",
            None => "{spinner} {human_pos} requests in {elapsed}",
        };
        let bar = ProgressBar::with_draw_target(length, ProgressDrawTarget::hidden())
            .with_style(ProgressStyle::with_template(template).expect("the templates are valid"))
            .with_finish(ProgressFinish::AndClear);
        Self { bar, began: Some(Instant::now()), shares_screen }
    }

    fn advanced(mut self, steps: u64) -> Self {
        if self.began.take_if(|began| began.elapsed() > PROGRESS_DELAY).is_some() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.inc(steps);
        self
    }
}
