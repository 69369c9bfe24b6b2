//! The flags that choose a procedure's variant, and those that change the PCEs for one run.

mod scope;

use anyhow::{Context, Result, bail};
use clap::Args;
pub use scope::ScopedFlags;

use super::flag_values::keyword;
use crate::input::{Names, parse_choice, parse_duration, parse_latency, parse_positive};
use crate::model::{
    CodePoints, Confidentiality, Health, Latency, Micros, Network, PceConfig, Procedure,
    ReverseLinks, Selector, SequenceSearch, Settings, Speaker, Stitch, Support, Trigger,
};

const PROCEDURE: &str = "Procedure";
const FAULTS: &str = "Timing and faults (PCE is a PCE's name, or that of a domain it serves)";

#[derive(Debug, Args)]
#[command(next_help_heading = PROCEDURE)]
pub struct ProcedureFlags {
    /// Without `domains`: the parent's first sequence that has a path (default), all of them in turn,
    /// or the best, which gives the cheapest path in the network
    #[arg(long, value_name = "WHICH", value_parser = keyword::<SequenceSearch>())]
    pub sequence: Option<SequenceSearch>,
    /// Give up after this many domain sequences [default: 1000]
    #[arg(long, value_name = "N", value_parser = parse_positive::<u32>)]
    max_sequences: Option<u32>,
    /// DRPC: who joins the trees: middle (default), a domain, a PCE, or dynamic (where they meet)
    #[arg(long, value_name = "WHERE")]
    stitch: Option<String>,
    /// DRPC: who picks the path from the VSPG [default: stitcher]
    #[arg(long, value_name = "WHO", value_parser = keyword::<Selector>())]
    select: Option<Selector>,
    /// DRPC: how the destination PCE is started [default: relay]
    #[arg(long, value_name = "HOW", value_parser = keyword::<Trigger>())]
    trigger: Option<Trigger>,
    /// FSPC: expand all of a domain's candidates before moving on
    #[arg(long)]
    expand_domain: bool,
    /// Bidirectional BRPC: carry reverse links in the VSPT (method 1, default) or apart (method 2)
    #[arg(long, value_name = "HOW", value_parser = keyword::<ReverseLinks>())]
    reverse_links: Option<ReverseLinks>,
    /// Resolve path keys and loose hops by asking their PCEs
    #[arg(long)]
    expand_keys: bool,
    /// Accept no loose hop: leave the O flag of the request clear
    #[arg(long)]
    strict: bool,
    /// Steps that one PCE may spend on a search that can blow up [default: 10000000]
    #[arg(long, value_name = "N", value_parser = parse_positive::<u64>)]
    work_limit: Option<u64>,
    /// The numbers of the drafts' extensions: as drafted, or colliding with nothing [default: draft, but safe over TCP]
    #[arg(long, value_name = "SET", value_parser = keyword::<CodePoints>())]
    codepoints: Option<CodePoints>,
    /// Encode every message, and give its receiver only what it decodes
    #[arg(long)]
    wire: bool,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = FAULTS)]
pub struct FaultFlags {
    /// How long a message travels: 100us, 5ms, or `delay` for the least delay through the network
    #[arg(long, value_name = "TIME", value_parser = parse_latency)]
    pub latency: Option<Latency>,
    /// How long a PCE computes, unless it states its own time
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub processing: Option<Micros>,
    /// What a computation takes on top of that, for each link of the TED that it runs on
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub processing_per_link: Option<Micros>,
    /// How long a silent peer is waited for
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    timeout: Option<Micros>,
    /// No session with this PCE comes up
    #[arg(long, value_name = "PCE")]
    down: Vec<String>,
    /// This PCE never answers
    #[arg(long, value_name = "PCE")]
    silent: Vec<String>,
    /// This PCE knows the procedure, but does not support it
    #[arg(long, value_name = "PCE")]
    unsupported: Vec<String>,
    /// This PCE does not know the procedure
    #[arg(long, value_name = "PCE")]
    unrecognized: Vec<String>,
    /// This PCE hides its inner hops; HOW is path-key (default), loose or none
    #[arg(long, value_name = "PCE[=HOW]")]
    confidential: Vec<String>,
}

impl ProcedureFlags {
    pub fn code_points_or(&self, default: CodePoints) -> CodePoints {
        self.codepoints.unwrap_or(default)
    }

    pub fn settings(&self, network: &Network, names: &Names) -> Result<Settings> {
        let default = Settings::default();
        let stitch = self.stitch.as_deref().map(|text| stitcher(text, network, names));
        Ok(Settings {
            sequence_search: self.sequence,
            max_sequences: self.max_sequences.unwrap_or(default.max_sequences),
            stitch: stitch.transpose().context("--stitch")?.unwrap_or(default.stitch),
            selector: self.select.unwrap_or(default.selector),
            trigger: self.trigger.unwrap_or(default.trigger),
            expand_domain: self.expand_domain,
            reverse_links: self.reverse_links.unwrap_or(default.reverse_links),
            expand_keys: self.expand_keys,
            work_limit: self.work_limit.unwrap_or(default.work_limit),
            strict: self.strict,
            wire: self.wire,
            code_points: self.code_points_or(default.code_points),
            ..default
        })
    }
}

fn stitcher(text: &str, network: &Network, names: &Names) -> Result<Stitch> {
    if text.eq_ignore_ascii_case("middle") {
        return Ok(Stitch::Middle);
    } else if text.eq_ignore_ascii_case("dynamic") {
        return Ok(Stitch::Dynamic);
    } else if let Ok(domain) = names.domain(network, text) {
        return Ok(Stitch::Domain(domain));
    }
    match names.speaker(network, text) {
        Ok(Speaker::Pce(pce)) => Ok(Stitch::Pce(pce)),
        Ok(_) => bail!("the parent sees no tree, so it cannot stitch; name a domain or its PCE"),
        Err(unknown) => bail!("{unknown} (`middle` and `dynamic` also work)"),
    }
}

impl FaultFlags {
    /// Changes `network` as the flags say, for a run of `procedures`.
    pub fn apply(
        &self,
        network: &mut Network,
        names: &Names,
        procedures: &[Procedure],
    ) -> Result<()> {
        let timing = &mut network.timing;
        timing.latency = self.latency.unwrap_or(timing.latency);
        timing.processing = self.processing.unwrap_or(timing.processing);
        timing.processing_per_link = self.processing_per_link.unwrap_or(timing.processing_per_link);
        timing.timeout = self.timeout.unwrap_or(timing.timeout);
        if self.timeout == Some(Micros::ZERO) {
            bail!("--timeout must be longer than 0");
        }
        let healths =
            [("--silent", &self.silent, Health::Silent), ("--down", &self.down, Health::Down)];
        for (flag, texts, health) in healths {
            for text in texts {
                config(network, names, text).context(flag)?.health = health;
            }
        }
        let supports = [
            ("--unsupported", &self.unsupported, Support::Unsupported),
            ("--unrecognized", &self.unrecognized, Support::Unrecognized),
        ];
        for (flag, texts, support) in supports {
            for text in texts {
                let overrides = procedures.iter().map(|&procedure| (procedure, support));
                config(network, names, text).context(flag)?.procedures.extend(overrides);
            }
        }
        self.confidential
            .iter()
            .try_for_each(|text| hide(network, names, text))
            .context("--confidential")
    }
}

fn config<'a>(network: &'a mut Network, names: &Names, text: &str) -> Result<&'a mut PceConfig> {
    Ok(match names.speaker(network, text)? {
        Speaker::Pce(pce) => &mut network.pces[pce.index()],
        Speaker::Parent | Speaker::Pcc | Speaker::Flat => &mut network.parent,
    })
}

fn hide(network: &mut Network, names: &Names, text: &str) -> Result<()> {
    // A name may itself hold an equals sign.
    let (name, how) = match text.rsplit_once('=') {
        Some((name, how)) if names.speaker(network, text).is_err() => (name, parse_choice(how)?),
        _ => (text, Confidentiality::PathKey),
    };
    let config = config(network, names, name)?;
    if config.domains.is_empty() {
        bail!("the parent serves no domain, so it has nothing to hide; name a domain or its PCE");
    }
    config.confidential = how;
    Ok(())
}
