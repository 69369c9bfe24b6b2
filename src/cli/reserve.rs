//! `--reserve`: places the requests in order. Each sees what the ones before it have left, so they
//! run on one thread.

use std::io::Write;

use anyhow::Result;

use super::Streams;
use super::answers::{Answers, Renderer, Sink};
use super::job::{Job, JobFlags, Pending, Queue};
use crate::api::Computation;
use crate::model::Network;
use crate::report::reservations::PlacementRows;
use crate::report::text::Page;
use crate::report::{InvalidRequest, Status, words};
use crate::study::full_link;
use crate::study::reservations::{self, Reservations};

/// Text is printed in tables of this many rows, so that a long run shows results and needs little
/// memory.
const ROWS_IN_A_TABLE: usize = 500;

/// Answers a request that is to be placed. If it is blocked, finds the link that is full.
pub fn answer<'j>(job: &'j Job, pending: &Pending) -> Result<Computation<'j>, InvalidRequest> {
    let mut computation = job.compute(pending)?;
    let Computation { request, outcome, .. } = &mut computation;
    reservations::check(request).map_err(|refusal| job.invalid(pending, &refusal))?;
    let (simulator, settings) = (&job.topology.simulator, &job.options.settings);
    outcome.full_link = full_link::find(simulator, request, settings, outcome);
    Ok(computation)
}

/// `will_save` says whether the placed requests are to be added to the job's `reserved`.
pub fn place_in_order(
    job: &mut Job,
    mut queue: Queue,
    renderer: &Renderer,
    sink: &mut Sink,
    will_save: bool,
) -> Result<Reservations> {
    let (mut reservations, mut rows) = (Reservations::default(), PlacementRows::default());
    let mut to_skip = job.already_placed.clone();
    let ending = loop {
        let pending = match (queue.take)(1).map(|mut taken| taken.pop()) {
            Ok(Some(pending)) => pending,
            ending => break ending,
        };
        let mut answers = Answers::default();
        // The topology's own requests are placed once. Any other may be meant as a further LSP.
        let is_own = job.is_as_listed(&pending);
        if is_own
            && let Ok(request) = job.resolve(&pending)
            && to_skip.remove(&request)
        {
            let title = words::request_title(job.network(), &request);
            let note = format!("note: {title} is already reserved, and is not placed again");
            answers.printout.aside(&note);
            answers.printout.steps += 1;
            sink.take(job, answers)?;
            continue;
        }
        let answered = answer(job, &pending);
        if !is_own && let Ok(computation) = &answered {
            job.warn_if_reserved(&computation.request, &mut answers.printout);
        }
        renderer.render(&answered, &mut answers);
        match &answered {
            _ if !renderer.is_tabular => {}
            Ok(computation) => rows.add(&computation.report()),
            Err(invalid) if renderer.lists_invalid => rows.add_invalid(invalid),
            Err(_) => {}
        }
        if rows.count() == ROWS_IN_A_TABLE {
            rows.write(&mut Page::new(&renderer.look, &mut answers.printout.out));
        }
        sink.take(job, answers)?;
        let Ok(Computation { request, outcome, .. }) = answered else { continue };
        reservations.place(&mut job.topology.simulator, &request, &outcome);
        if will_save && outcome.status() == Status::Ok && reservations::affects_links(&request) {
            job.reserved.extend(job.request(&pending).map(|written| written.spec));
        }
    };
    // The rows before a fault in the file are still printed.
    let mut last = Answers::default();
    rows.write(&mut Page::new(&renderer.look, &mut last.printout.out));
    sink.take(job, last)?;
    ending.map(|_| reservations)
}

/// Prints a summary of reservations, which is part of a text report and a remark beside any other.
pub fn print_summary(
    flags: &JobFlags,
    network: &Network,
    is_text: bool,
    streams: &mut Streams,
    write: impl FnOnce(&mut Page),
) -> Result<()> {
    let (stream, is_terminal): (&mut dyn Write, _) = match is_text {
        true => (streams.stdout, streams.stdout_is_terminal),
        false => (streams.stderr, streams.stderr_is_terminal),
    };
    let mut text = Vec::new();
    write(&mut Page::new(&flags.look(network, is_terminal), &mut text));
    stream.write_all(&text)?;
    Ok(stream.flush()?)
}
