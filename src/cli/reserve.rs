//! What `--reserve` prints.

use std::io::Write;

use anyhow::Result;

use super::Streams;
use super::answers::{Answers, Renderer, Sink};
use super::job::{Job, JobFlags, Queue};
use super::placer::{Answered, Placer};
use super::plan_flags::Order;
use crate::model::Network;
use crate::report::reservations::PlacementRows;
use crate::report::text::Page;

/// Text is printed in tables of this many rows, so that a long run shows results as it goes.
const ROWS_IN_A_TABLE: usize = 500;

pub fn place_and_print(
    job: &mut Job,
    queue: Queue,
    order: Option<Order>,
    renderer: &Renderer,
    sink: &mut Sink,
) -> Result<Placer> {
    let (mut placer, mut rows) = (Placer::default(), PlacementRows::default());
    let describe = |answered: &Answered, remarks| {
        let (mut answers, mut row) = (Answers::default(), PlacementRows::default());
        answers.printout = remarks;
        renderer.render(answered, &mut answers);
        match answered {
            _ if !renderer.is_tabular => {}
            Ok(computation) => row.add(&computation.report()),
            Err(invalid) if renderer.lists_invalid => row.add_invalid(invalid),
            Err(_) => {}
        }
        (answers, row)
    };
    let ending = placer.place_all(job, queue, order, describe, |job, (mut answers, row)| {
        rows.append(row);
        if rows.count() == ROWS_IN_A_TABLE {
            rows.write(&mut Page::new(&renderer.look, &mut answers.printout.out));
        }
        sink.take(job, answers)
    });
    // The rows before a fault in the file are still printed.
    let mut last = Answers::default();
    rows.write(&mut Page::new(&renderer.look, &mut last.printout.out));
    sink.take(job, last)?;
    ending.map(|()| placer)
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
