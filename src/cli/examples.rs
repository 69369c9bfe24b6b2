//! `pcepath examples`: the files of topologies/, built into the binary.

use std::path::Path;

use anyhow::Result;
use clap::Args;

use super::{Exit, Streams};
use crate::input::unknown;
use crate::report::text::Column::Left;
use crate::report::text::{Look, Page, Table, Tone};

const PREFIX: &str = "example:";

const USAGE: &str = "\
Examples:
  pcepath examples                    list them
  pcepath examples mesh > net.yaml    start a topology of your own from one
  pcepath compute example:mesh        run one";

struct Example {
    name: &'static str,
    about: &'static str,
    text: &'static str,
}

macro_rules! examples {
    ($($name:literal: $about:literal,)+) => {
        &[$(Example {
            name: $name,
            about: $about,
            text: include_str!(concat!("../../topologies/", $name, ".yaml")),
        }),+]
    };
}

const EXAMPLES: &[Example] = examples! {
    "rfc5441-figure2": "BRPC's VSPT over three OSPF areas",
    "drpc-figure5": "DRPC's two trees, stitched into a VSPG",
    "long-chain": "Ten ASes in a row, where DRPC is the faster",
    "areas-in-ases": "Two ASes, each made of two areas",
    "per-domain-loses": "The nearest exit is not the best one",
    "mesh": "The shortest domain sequence is not the cheapest",
    "re-entry": "The best path leaves a domain and comes back",
    "inter-as-bidirectional": "An inter-AS link that is full in one direction",
    "confidential": "Path keys and loose hops",
    "hop-limit-trap": "A plain VSPT loses the best path within a bound",
    "diversity-trap": "The best path blocks every backup",
    "two-transits": "Protection across two providers, and dual-homed ends",
    "multipoint": "A tree to three leaves in two ASes",
    "segment-routing": "Label stacks across three providers",
    "geant": "GÉANT and five national research networks",
};

#[derive(Debug, Args)]
#[command(after_help = USAGE)]
pub struct ExamplesArgs {
    /// The example to print
    name: Option<String>,
}

pub fn run(args: &ExamplesArgs, streams: &mut Streams) -> Result<Exit> {
    let Some(name) = &args.name else {
        let mut table = Table::new([Left("Example"), Left("What it shows")]);
        for example in EXAMPLES {
            table.row(Tone::Plain, [example.name.into(), example.about.into()]);
        }
        let (look, mut out) = (Look::default(), Vec::new());
        let mut page = Page::new(&look, &mut out);
        page.table(&table);
        page.blank();
        page.line(
            Tone::Plain,
            "`pcepath examples NAME` prints one; `pcepath compute example:NAME` runs it.",
        );
        streams.stdout.write_all(&out)?;
        return Ok(Exit::Success);
    };
    streams.stdout.write_all(find(name.strip_prefix(PREFIX).unwrap_or(name))?.as_bytes())?;
    Ok(Exit::Success)
}

/// The example that `path` names as `example:NAME`, if it has that form.
pub fn named_by(path: &Path) -> Option<Result<&'static str>> {
    Some(find(path.to_str()?.strip_prefix(PREFIX)?))
}

fn find(name: &str) -> Result<&'static str> {
    let stem = name.strip_suffix(".yaml").unwrap_or(name);
    match EXAMPLES.iter().find(|example| example.name.eq_ignore_ascii_case(stem)) {
        Some(example) => Ok(example.text),
        None => {
            let cause = unknown("example", name, EXAMPLES.iter().map(|example| example.name));
            anyhow::bail!("{cause} (`pcepath examples` lists them)")
        }
    }
}
